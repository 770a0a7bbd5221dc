/* oxlint-disable no-explicit-any -- the signatures of axios's cancellation types */
import type { AxiosRequestConfig } from './config';

/** An `AbortSignal`, or anything like one. */
export interface GenericAbortSignal {
  readonly aborted: boolean;
  addEventListener?: (...args: any) => any;
  removeEventListener?: (...args: any) => any;
  onabort?: ((...args: any) => any) | null;
}

export interface Cancel {
  message: string | undefined;
}

/** The function that cancels a `CancelToken`. */
export type Canceler = (message?: string, config?: AxiosRequestConfig, request?: any) => void;

export interface CancelToken {
  reason?: Cancel;
  promise: Promise<Cancel>;
  subscribe(listener: (reason: any) => void): void;
  unsubscribe(listener: (reason: any) => void): void;
  throwIfRequested(): void;
  toAbortSignal(): AbortSignal;
}

/** Limits in milliseconds. Only `total` counts time spent waiting for a queue slot or a pooled socket. */
export interface Timeouts {
  /** Name lookup, connection, proxy tunnel and TLS, together. */
  connect?: number;
  /** From the last byte sent to the response headers. */
  response?: number;
  /** Silence while the response body is awaited. */
  idle?: number;
  /** The whole call: queue, retries, waits and body. */
  total?: number;
}

/** Where a request is. A timeout error reports it as `phase`. */
export type Phase = 'queue' | 'connect' | 'proxy' | 'tls' | 'response' | 'body';

/** When a request gives up. */
export interface TimingOptions {
  /** Milliseconds until the final response headers, and then of silence in the body. */
  timeout?: number;
  /** The message of a timeout error. */
  timeoutErrorMessage?: string;

  /** Cancels the request when it aborts. */
  signal?: GenericAbortSignal;
  /** axios's older way to cancel the request. */
  cancelToken?: CancelToken | undefined;
}
