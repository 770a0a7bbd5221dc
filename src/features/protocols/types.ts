import type { WrittenResponse } from '../../core/index';

/** What the transport of a protocol gets. */
export interface ProtocolRequest {
  /** The whole URL, with the params. */
  url: string;
  /** The HTTP method. */
  method: string;
  /** The headers to send. */
  headers: Record<string, string | string[]>;
  /** The bytes to send, if the request has a body. */
  body: AsyncIterable<Uint8Array> | undefined;
  /** Aborts when the request is cancelled, times out or fails. */
  signal: AbortSignal;
}

/** What the transport of a protocol returns: a `Response`, or `{ status, statusText, headers, body }`. */
export interface ProtocolResponse extends WrittenResponse {}

/**
 * Sends the requests of one protocol. It is a function that does one exchange, or an object with a `request`
 * function like that of `node:http`.
 */
export type ProtocolTransport =
  | ((request: ProtocolRequest) => ProtocolResponse | Promise<ProtocolResponse>)
  | {
      /** Starts a request, as `request` of `node:http` does. */
      request(...args: never[]): unknown;
    };

/** Which URLs a client takes. */
export interface ProtocolOptions {
  /** The protocol, such as `'https'`, for a URL that names none, such as `example.com/path` or `localhost:8080`. */
  defaultProtocol?: string;
  /** Lets a GET or HEAD read a regular file by its `file:` URL. A redirect never does. @default false */
  allowFileUrls?: boolean;
  /**
   * Your own transports by protocol, colon included. One can also replace the transport of `http:` or `https:`.
   * Interceptors, retry, timeouts and limits work as usual. A redirect never leads to a protocol of your own.
   *
   * @example
   * protocols: { 'app:': ({ url }) => ({ body: JSON.stringify({ url }) }) }
   */
  protocols?: Record<string, ProtocolTransport>;
}
