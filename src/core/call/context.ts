import type { ClientCache } from '../../features/cache/storage/client-cache';
import type { AxiosPromise } from '../types/response';
import type { TraceFact } from '../../features/trace/types';
import type { CookieContext } from '../../features/cookies/rules/options';
import type { Middleware } from '../../features/hooks/types';
import type { AxiosAdapter, RequestConfig } from '../types/config';

/**
 * What the client, the layers and the adapter share during one call. It rides on the config, the only
 * argument of an adapter, under a symbol that survives spreading. Most calls never need one.
 */
export interface CallContext {
  cache?: ClientCache;
  cookies?: CookieContext;
  /** Keeps the call from settling until its cookies are on disk. */
  holdOutcome?: (outcome: AxiosPromise) => AxiosPromise;
  /** Aborts when `timeouts.total` runs out or the caller cancels, with the error to reject with. */
  deadline?: AbortSignal;
  /** Rate-limit waits so far: retries do not renew that budget. */
  waits?: number;
  /** The client's remembered name lookups, for `dnsCache`. */
  dnsEntries?: Map<string, unknown>;
  /** The latest streamed body is not the bytes that Content-Length counts, as it was decompressed. */
  lengthUnknown?: boolean;
  middleware?: readonly Middleware[];
  /** Set while someone watches the call. */
  trace?: (fact: TraceFact) => void;
  /** Calls of the adapter so far. */
  attempts?: number;
  /** The client's waits in progress, each as the function that cancels it. */
  sleepers?: Set<() => void>;
}

export const CONTEXT: unique symbol = Symbol('rezo.context');

type WithContext = RequestConfig & { [CONTEXT]?: CallContext };

export function contextOf(config: RequestConfig): CallContext | undefined {
  return (config as WithContext)[CONTEXT];
}

export function ensureContext(config: RequestConfig): CallContext {
  return ((config as WithContext)[CONTEXT] ??= {});
}

/**
 * A transfer's own step around each attempt, inside every layer. A body that it reads there is part of the
 * attempt, so retry, the total timeout and the queue treat a cut body as they treat a failed request.
 */
export const RECEIVER: unique symbol = Symbol('rezo.receiver');

export type Receiver = (config: RequestConfig, next: AxiosAdapter) => AxiosPromise;

export function receiverOf(config: RequestConfig): Receiver | undefined {
  return (config as { [RECEIVER]?: Receiver })[RECEIVER];
}
