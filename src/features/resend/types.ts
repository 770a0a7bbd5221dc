import type { RezoError, RezoResponse } from '../../core/index';

type RetryCondition = (error: RezoError, attempt: number) => boolean | Promise<boolean>;

/** Over ten seconds, an origin gets at most `min` retries plus `ratio` times its calls. */
export interface RetryBudget {
  /** Retries allowed for each call. @default 0.2 */
  ratio?: number;
  /** Retries that are always allowed. @default 10 */
  min?: number;
}

/** Which failures are retried, how often, and after what delay. */
export interface RetryOptions {
  /** Attempts after the first. @default 3 */
  limit?: number;
  /** Another name for `limit`. */
  retries?: number;
  /** Milliseconds before the first retry. @default 1000 */
  delay?: number;
  /** A multiplier, a named strategy, or a function that gives the delay. @default 2 */
  backoff?: number | 'exponential' | 'linear' | ((attempt: number, delay: number) => number);
  /** The longest delay that `backoff` can give, in milliseconds. @default 30000 */
  maxDelay?: number;
  /** Numbers are statuses, strings are methods. */
  retryOn?: (number | string)[];
  /** The statuses to retry. */
  retryStatusCodes?: number[];
  /** The methods to retry. */
  methods?: string[];
  /** Whether to retry after a timeout. */
  retryOnTimeout?: boolean;
  /** Whether to retry after a network error. */
  retryOnNetworkError?: boolean;
  /** Limits the retries of all the client's calls together. `false` lifts the client's for one call. */
  budget?: RetryBudget | false;
  /** Decides whether to retry, in place of the default statuses. */
  condition?: RetryCondition;
  /** Another name for `condition`. */
  retryCondition?: RetryCondition;
  /** Called before each delay. */
  onRetry?: (error: RezoError, attempt: number, delay: number) => unknown;
  /** Called when only `limit` prevents another retry. */
  onRetryExhausted?: (error: RezoError, totalAttempts: number) => unknown;
}

/** Where a rate-limit response states its wait. A function returns seconds, or nothing for the default. */
export type WaitTimeSource =
  | 'retry-after'
  | { header: string }
  | { body: string }
  | ((response: RezoResponse) => number | null | undefined);

export interface WaitOptions {
  /** Statuses to wait out; `true` means 429. */
  waitOnStatus?: boolean | number[];
  /** Where the response states its wait. */
  waitTimeSource?: WaitTimeSource;
  /** The longest wait, in milliseconds. @default 60000 */
  maxWaitTime?: number;
  /** The most waits in one call. @default 3 */
  maxWaitAttempts?: number;
  /** Milliseconds to wait when the response states no wait. @default 1000 */
  defaultWaitTime?: number;
}
