/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { AxiosResponseHeaders, RawAxiosResponseHeaders } from '../headers/types';
import type { InternalAxiosRequestConfig } from './config';

/** A 3xx that was followed. */
export interface Redirect {
  /** The URL that answered with it. */
  url: string;
  /** The status code, such as 302. */
  status: number;
  /** The headers of that response, with its Location. */
  headers: AxiosResponseHeaders;
}

/** Milliseconds spent in each phase. A phase that did not happen, or that the transport cannot see, is 0. */
export interface Timings {
  /** Waiting in the queue. */
  queue: number;
  /** Looking up the host name. */
  dns: number;
  /** Opening the connection. */
  connect: number;
  /** The TLS handshake. */
  tls: number;
  /** Waiting for the response to start. */
  firstByte: number;
  /** Reading the body. */
  download: number;
  /** All the phases, from start to end. */
  total: number;
}

/** What features add to a response. All are computed on access, and none is enumerable. */
export interface ResponseExtras {}

/**
 * Every response that a client gives has `headers.get`, but a program may write one with plain headers. Only a
 * member of type `any` can be both left out and called.
 */
interface MayHaveGet {
  /** Returns the value of a header, whatever the case of its name. */
  get?: any;
}

/** What a request resolves with. */
export interface AxiosResponse<T = any, D = any, H = {}, P = any> extends Partial<ResponseExtras> {
  /** The HTTP status code. */
  status: number;
  /** The text that the server sent with the status. */
  statusText: string;
  /** The response headers. Read one with `get(name)`, or as a property under its name in lower case. */
  headers: (H & RawAxiosResponseHeaders & MayHaveGet) | AxiosResponseHeaders;
  /** The body, in the form that `responseType` asks for. */
  data: T;
  /** The config of the request. */
  config: InternalAxiosRequestConfig<D, P>;
  /** The adapter's own request object. */
  request?: any;
  /** Whole milliseconds that the call took, without its interceptors and transforms. */
  duration?: number;
}

/** What a server sent is always text. As in axios's types, `null` stands for a missing header. */
interface ReceivedHeaders {
  /** Returns the value of a header, whatever the case of its name. Only Set-Cookie gives a list. */
  get(name: 'set-cookie' | 'Set-Cookie'): string[] | null;
  get(name: string): string | null;
}

/** Named here so that the compiler works it out once, and not for each type of `data`. */
type SharedField = Exclude<keyof AxiosResponse, 'headers' | keyof ResponseExtras>;

/** The response of rezo's own clients, on which fields such as `finalUrl` and `timings` are always present. */
export interface RezoResponse<T = any, D = any, P = any>
  extends Pick<AxiosResponse<T, D, {}, P>, SharedField>, ResponseExtras {
  /** The response headers. Read one with `get(name)`, or as a property under its name in lower case. */
  headers: ReceivedHeaders & AxiosResponseHeaders;
}

/** A promise of a response. */
export type AxiosPromise<T = any, D = any, P = any> = Promise<AxiosResponse<T, D, {}, P>>;

/** A response that a program has written out. */
export interface WrittenResponse {
  /** The HTTP status code. @default 200 */
  status?: number;
  /** The text beside the status. */
  statusText?: string;
  /** The response headers. */
  headers?: Record<string, string | string[] | undefined> | Headers;
  /** The body, as it would come from a server. */
  body?: string | Uint8Array | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array> | null;
}
