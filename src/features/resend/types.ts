import type { RezoError } from '../../core/errors/rezo-error';
import type { RezoResponse } from '../../core/types/response';

type RetryCondition = (error: RezoError, attempt: number) => boolean | Promise<boolean>;

/** Over ten seconds, an origin gets at most `min` retries plus `ratio` times its calls. */
export interface RetryBudget {
  /** Default 0.2. */
  ratio?: number;
  /** Default 10. */
  min?: number;
}

export interface RetryOptions {
  /** Attempts after the first. Default 3. */
  limit?: number;
  /** Another name for `limit`. */
  retries?: number;
  /** Milliseconds before the first retry. Default 1000. */
  delay?: number;
  /** A multiplier, a named strategy, or a function that gives the delay. Default 2. */
  backoff?: number | 'exponential' | 'linear' | ((attempt: number, delay: number) => number);
  /** Default 30,000. */
  maxDelay?: number;
  /** Numbers are statuses, strings are methods. */
  retryOn?: (number | string)[];
  retryStatusCodes?: number[];
  methods?: string[];
  retryOnTimeout?: boolean;
  retryOnNetworkError?: boolean;
  /** Limits the retries of all the client's calls together. `false` lifts the client's for one call. */
  budget?: RetryBudget | false;
  condition?: RetryCondition;
  /** Another name for `condition`. */
  retryCondition?: RetryCondition;
  onRetry?: (error: RezoError, attempt: number, delay: number) => unknown;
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
  waitTimeSource?: WaitTimeSource;
  /** Default 60,000. */
  maxWaitTime?: number;
  /** Default 3. */
  maxWaitAttempts?: number;
  /** Default 1000. */
  defaultWaitTime?: number;
}
