import type { WrittenResponse } from '../../core/index';

/** What the transport of a protocol gets. */
export interface ProtocolRequest {
  /** With the params. */
  url: string;
  method: string;
  headers: Record<string, string | string[]>;
  body: AsyncIterable<Uint8Array> | undefined;
  /** Aborts when the request is cancelled, times out or fails. */
  signal: AbortSignal;
}

/** What the transport of a protocol returns. */
export interface ProtocolResponse extends WrittenResponse {}

/** A function that does one exchange, or an object with the `request` of `node:http`. */
export type ProtocolTransport =
  | ((request: ProtocolRequest) => ProtocolResponse | Promise<ProtocolResponse>)
  | { request(...args: never[]): unknown };

/** Which URLs a client takes. */
export interface ProtocolOptions {
  /** For a URL that names none, such as `example.com/path`. */
  defaultProtocol?: string;
  /** Lets a request read a `file:` URL. A redirect never does. */
  allowFileUrls?: boolean;
  /** Transports by protocol, colon included. */
  protocols?: Record<string, ProtocolTransport>;
}
