import type { RezoError } from '../errors/rezo-error';
import type { AxiosResponse } from '../types/response';
import type { Phase } from '../types/timing';

/**
 * How an attempt or an exchange ended.
 * - `unsent`: no server got it.
 * - `cached`: the cache or a step answered in the server's place.
 * - `unanswered`: a server may have got it, and no answer came.
 * - `answered`: the server answered, with any status.
 */
export type Delivery = 'unsent' | 'cached' | 'unanswered' | 'answered';

/** One try of a call, with all its redirects. */
export interface AttemptRecord {
  /** Its place among the attempts of the call, from 1. */
  readonly number: number;
  /** Whether a server got it. This is final once the attempt has ended. */
  readonly delivery: Delivery;
  /** Its response, of any status. */
  readonly response?: AxiosResponse;
  /** What it failed with. */
  readonly error?: unknown;
  /** Set this if the attempt failed but the next can build on it. `retry` then starts its count again. */
  madeProgress?: boolean;
}

/** How the part of a call that a step wraps has ended. */
export interface Ending {
  /** Whether a server got the request, and answered it. */
  delivery: Delivery;
  /** Why it failed. For a `hop` or a `wire` step, no status is a failure. */
  error?: RezoError;
  /** Whether the exchange went through a proxy. Only a `wire` step is told. */
  isProxied?: boolean;
}

/** What a step knows of its call. `Shared` is what the feature's `setUp` returns. */
export interface Call<Shared = unknown, State = Record<string, unknown>> {
  /** The feature's state for the client. */
  readonly shared: Shared;
  /** The feature's state for this call. It starts empty, and all the feature's steps see it. */
  readonly state: Partial<State>;
  /** The feature's state in the call whose config this one sends again, as an interceptor may. */
  readonly earlier: Partial<State> | undefined;
  /** A count for the feature's resends. It goes on when an interceptor sends a failed call again. */
  readonly resends: {
    /** It starts at 0. Add to it yourself, and compare it with your limit. */
    count: number;
  };
  /** `baseURL` and `url` joined, without the params. */
  readonly address: string;
  /** Whether the request is safe to send twice: by its method, or by a value in `idempotencyHeader`. */
  readonly isIdempotent: boolean;
  /** Aborts when the call is cancelled or `timeouts.total` ends. Its reason is the error to reject with. */
  readonly signal: AbortSignal;
  /** The attempts so far. */
  readonly attempts: readonly AttemptRecord[];
  /** The attempt that the step is part of. A layer has none. */
  readonly attempt: AttemptRecord | undefined;
  /** What sends the request. Hop steps run only on a built-in adapter. With `none`, a hook has answered. */
  readonly adapter: 'built-in' | 'own' | 'none';
  /** The client's interceptors. One that was ejected leaves a null. */
  readonly interceptors: Record<
    'request' | 'response',
    {
      /** The interceptors, in the order in which they were added. */
      handlers?: ({
        /** The interceptor's handler for errors, if it has one. */
        rejected?: unknown;
      } | null)[];
    }
  >;
  /** Set this to the name of a header whose value makes the request safe to repeat, whatever its method. */
  idempotencyHeader: string | undefined;
  /** Set this to what would have let the call be sent again. It completes `error.suggestion`. */
  advice: string | undefined;
  /**
   * In an attempt step: runs `work`, such as a wait for a turn, only if the request is going to leave the process.
   * Await the result. Where the cache may answer, `work` runs later, inside `next`.
   */
  beforeSending(work: () => void | PromiseLike<unknown>): void | PromiseLike<unknown>;
  /**
   * Hears of `queue`, `connect`, `proxy`, `tls`, `response` and `body` as they begin: for the exchange in a `wire`
   * step, and for the whole call in the others.
   */
  onPhase(listener: (phase: Phase) => void): void;
  /** Hears once that what the step wraps has ended. A streamed body is part of it. */
  onEnd(listener: (ending: Ending) => void): void;
}
