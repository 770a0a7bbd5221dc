import type { RezoError, RezoResponse } from '../../core/index';

type RetryCondition = (error: RezoError, attempt: number) => boolean | Promise<boolean>;

/**
 * In ten seconds, an origin gets at most `min` retries plus `ratio` times its calls. Counts expire in steps
 * of one second, so one can last up to eleven seconds.
 */
export interface RetryBudget {
  /** Retries allowed for each call. @default 0.2 */
  ratio?: number;
  /** Retries that are always allowed. @default 10 */
  min?: number;
}

/**
 * Which failures are retried, how often, and after what delay. An unknown key is ignored, with one warning.
 *
 * `condition`, `onRetry` and `onRetryExhausted` may be async. If one throws, the call fails with that error.
 * They see a JSON body already parsed, unless you have replaced the default `transformResponse`. Your own
 * transforms run only once, on the last response.
 */
export interface RetryOptions {
  /** The most attempts after the first. @default 3 */
  limit?: number;
  /** Another name for `limit`. */
  retries?: number;
  /** Milliseconds before the first retry. @default 1000 */
  delay?: number;
  /**
   * How the delay grows: a multiplier, `'exponential'` (the same as 2), `'linear'`, or a function that
   * returns milliseconds. Each delay varies at random by up to 10%, so that clients do not all come back
   * together. A function's result is not varied.
   * @default 2
   */
  backoff?: number | 'exponential' | 'linear' | ((attempt: number, delay: number) => number);
  /**
   * The longest delay that `backoff` can give, in milliseconds. A server may ask for a longer one, up to
   * `maxWaitTime`. If you have not set `maxWaitTime`, a `maxDelay` above its default takes its place.
   * @default 30000
   */
  maxDelay?: number;
  /**
   * `retryStatusCodes` and `methods` in one list: numbers are statuses, and strings are methods. `[]` retries
   * no status.
   */
  retryOn?: (number | string)[];
  /**
   * The statuses to retry. One is retried even if `validateStatus` accepts it, and the call then resolves
   * with the last response.
   * @default [408, 429, 500, 502, 503, 504]
   */
  retryStatusCodes?: number[];
  /**
   * The methods to retry once a server may have got the request. A request that was never sent is retried
   * whatever its method.
   * @default ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE', 'TRACE', 'QUERY']
   */
  methods?: string[];
  /** Whether to retry after `timeout`, or after any of `timeouts` except `total`. @default true */
  retryOnTimeout?: boolean;
  /** Whether to retry a refused, reset or cut connection, or a failed DNS lookup. @default true */
  retryOnNetworkError?: boolean;
  /**
   * Limits the retries that all the client's calls together send to one origin. Every call that has a budget
   * counts toward the origin of its URL, whether it fails or not. `false` leaves a call out. There is no
   * budget by default.
   */
  budget?: RetryBudget | false;
  /**
   * Decides whether to retry, in place of the default statuses. The method, and any other key that you set,
   * must still allow the retry.
   */
  condition?: RetryCondition;
  /** Another name for `condition`. */
  retryCondition?: RetryCondition;
  /**
   * Called before each delay, which is in milliseconds. `attempt` is the number of the attempt that failed,
   * from 1.
   */
  onRetry?: (error: RezoError, attempt: number, delay: number) => unknown;
  /**
   * Called when only `limit` prevents another retry, so not when the budget is used up. `totalAttempts`
   * includes the first attempt.
   */
  onRetryExhausted?: (error: RezoError, totalAttempts: number) => unknown;
}

/**
 * Where a rate-limit response states its wait.
 *
 * - `'retry-after'`: the first of `Retry-After-Ms`, `X-Ms-Retry-After-Ms`, `Retry-After` and
 *   `X-RateLimit-Retry-After`, or else the time at which the quota resets.
 * - `{ header }`: only that header.
 * - `{ body }`: a path in a JSON body, such as `error.retry_after`, read before `transformResponse` runs. A
 *   `stream` response is not read, and gets `defaultWaitTime`.
 * - A function: it returns seconds. `null` or `undefined` gives `defaultWaitTime`.
 *
 * A header or field may hold:
 *
 * - A number of seconds. It means milliseconds if the name says so, as `retry_after_ms` does.
 * - A duration, such as `6m0s`, `20ms`, `30 seconds` or `00:00:05`.
 * - A Unix time in seconds or milliseconds, an HTTP date, or an ISO 8601 date. If your clock differs from the
 *   response's `Date` header by more than 2 seconds, the server's clock is used.
 */
export type WaitTimeSource =
  | 'retry-after'
  | {
      /** The name of the header. */
      header: string;
    }
  | {
      /** The path of the field, with dots between its parts. */
      body: string;
    }
  | ((response: RezoResponse) => number | null | undefined);

/** When a call waits for a rate limit to end, and for how long. */
export interface WaitOptions {
  /**
   * The statuses after which a call waits and is sent again, even if `validateStatus` accepts them. `true`
   * means 429. Off by default.
   */
  waitOnStatus?: boolean | number[];
  /** Where the response states its wait. @default 'retry-after' */
  waitTimeSource?: WaitTimeSource;
  /**
   * The longest wait, in milliseconds. If the server asks for more, the call ends at once with that response,
   * and is not retried.
   * @default 60000
   */
  maxWaitTime?: number;
  /** The most waits in one call. A retry does not reset the count. @default 3 */
  maxWaitAttempts?: number;
  /** Milliseconds to wait when the response states no wait. It is cut to `maxWaitTime`. @default 1000 */
  defaultWaitTime?: number;
}
