/* oxlint-disable no-explicit-any -- the signatures of axios's cancellation types */
import type { AxiosRequestConfig } from './config';

/** An `AbortSignal`, or anything like one. */
export interface GenericAbortSignal {
  /** Whether the signal has aborted. */
  readonly aborted: boolean;
  /** Adds a listener for the `abort` event. */
  addEventListener?: (...args: any) => any;
  /** Removes such a listener. */
  removeEventListener?: (...args: any) => any;
  /** A function that is called when the signal aborts. */
  onabort?: ((...args: any) => any) | null;
}

/** The reason that a request was cancelled. */
export interface Cancel {
  /** The message that the canceller gave. */
  message: string | undefined;
}

/** The function that cancels a `CancelToken`. */
export type Canceler = (message?: string, config?: AxiosRequestConfig, request?: any) => void;

/** axios's older way to cancel requests. Prefer an `AbortSignal`. */
export interface CancelToken {
  /** Why the token was cancelled, once it has been. */
  reason?: Cancel;
  /** Resolves with the reason when the token is cancelled. */
  promise: Promise<Cancel>;
  /** Calls `listener` when the token is cancelled, or at once if it already is. */
  subscribe(listener: (reason: any) => void): void;
  /** Removes a listener. */
  unsubscribe(listener: (reason: any) => void): void;
  /** Throws the reason if the token has been cancelled. */
  throwIfRequested(): void;
  /** Returns a signal that aborts when the token is cancelled. */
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
  /**
   * Milliseconds until the final response headers, and then of silence in the body. The default, 0, means no
   * limit.
   */
  timeout?: number;
  /** The message of a timeout error. */
  timeoutErrorMessage?: string;

  /** Cancels the request when it aborts. */
  signal?: GenericAbortSignal;
  /** axios's older way to cancel the request. */
  cancelToken?: CancelToken | undefined;
}
