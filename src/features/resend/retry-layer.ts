import {
  type AttemptRecord,
  type AxiosAdapter,
  type AxiosPromise,
  type Call,
  checkOption,
  type InternalAxiosRequestConfig,
  resend,
  type Resend,
  type RezoError,
} from '../../core/index';
import { DURATION } from '../../runtime/rules/checks';
import { defineValue } from '../../runtime/properties';
import { TRANSIENT_STATUSES } from '../../runtime/rules/statuses';
import { type Budgets, countsOf, takeRetry } from './budget';
import { RETRY_CHECK, warnOfUnknownKeys } from './checks';
import { isOwnCount } from './ownership';
import { saysNotToRetry } from './should-retry';
import type { RetryOptions } from './types';
import { declinedWaits, DEFAULT_MAX_WAIT, statedWait, tooLongAdvice } from './wait-time';

const DEFAULT_MAX_DELAY = 30_000;

function optionsOf({ retry }: InternalAxiosRequestConfig): RetryOptions {
  if (typeof retry === 'number') return { limit: retry };
  return typeof retry === 'object' ? retry : {};
}

function retriesStatus(status: number, config: InternalAxiosRequestConfig): boolean {
  const { retryOn, retryStatusCodes } = optionsOf(config);
  if (retryOn?.includes(status)) return true;
  if (retryStatusCodes) return retryStatusCodes.includes(status);
  // A `retryOn` of methods alone says nothing about statuses; an empty one asks for none.
  if (retryOn && (retryOn.length === 0 || retryOn.some((entry) => typeof entry === 'number'))) return false;
  return TRANSIENT_STATUSES.includes(status);
}

function retriesMethod(method: string, config: InternalAxiosRequestConfig, isIdempotent: boolean): boolean {
  const { methods, retryOn } = optionsOf(config);
  const named = [...(methods ?? []), ...(retryOn ?? []).filter((entry) => typeof entry === 'string')];
  if (!methods && named.length === 0) return isIdempotent;
  return named.some((name) => name.toLowerCase() === method.toLowerCase());
}

function retriesFailure(
  error: RezoError,
  attempt: number,
  config: InternalAxiosRequestConfig,
): boolean | Promise<boolean> {
  const options = optionsOf(config);
  const condition = options.condition ?? options.retryCondition;
  const { retryOn, retryStatusCodes } = options;
  // A condition takes the place of the defaults. What the program has set must hold as well.
  const listsStatuses =
    retryStatusCodes || retryOn?.length === 0 || retryOn?.some((entry) => typeof entry === 'number');
  let isCovered: boolean;
  if (error.isTimeout) isCovered = options.retryOnTimeout ?? true;
  else if (error.isNetworkError) isCovered = options.retryOnNetworkError ?? true;
  else if (!error.response) isCovered = Boolean(condition || error.isRetryable === true);
  else isCovered = (condition && !listsStatuses) || retriesStatus(error.response.status, config);
  return isCovered && (!condition || condition(error, attempt));
}

function backoffDelay(attempt: number, config: InternalAxiosRequestConfig): number {
  const options = optionsOf(config);
  const { backoff } = options;
  const first = options.delay ?? 1000;
  const longest = options.maxDelay ?? DEFAULT_MAX_DELAY;
  if (typeof backoff === 'function') {
    const chosen = backoff(attempt, first);
    // A missing result would pass the check.
    checkOption('The result of retry.backoff', chosen ?? NaN, DURATION, config);
    return Math.min(chosen, longest);
  }
  const growth =
    backoff === 'linear' ? attempt : (typeof backoff === 'number' ? backoff : 2) ** (attempt - 1);
  // Capped before the jitter too, or clients that have reached the cap would all come back together.
  const jittered = Math.min(first && first * growth, longest) * (0.9 + Math.random() * 0.2);
  return Math.min(Math.round(jittered), longest);
}

/** Sends a failed request again, after a delay that grows with each attempt. */
export function retryFailures(
  config: InternalAxiosRequestConfig,
  next: AxiosAdapter,
  call: Call<Budgets | undefined>,
): AxiosPromise {
  if (isOwnCount(config, call.interceptors)) return next(config);
  checkOption('retry', config.retry, RETRY_CHECK, config);
  checkOption('maxWaitTime', config.maxWaitTime, DURATION, config);
  if (typeof config.retry === 'object') warnOfUnknownKeys(config.retry);
  const { resends } = call;
  // A resend of a call that has been retried does not earn the budget anything.
  if (optionsOf(config).budget && resends.count === 0) countsOf(call, config).add(1, 0);

  const decline = (advice: string): undefined => void (call.advice = advice);
  async function decide(
    error: RezoError,
    attempt: number,
    record?: AttemptRecord,
  ): Promise<Resend | undefined> {
    if (saysNotToRetry(error)) return undefined;
    const options = optionsOf(config);
    const { onRetry, onRetryExhausted, budget } = options;
    const { method = 'get' } = config;
    // No server can have acted on what was never sent.
    if (record?.delivery !== 'unsent' && !retriesMethod(method, config, call.isIdempotent))
      return decline(`add ${method.toUpperCase()} to retry.methods if it is safe to repeat`);
    // Progress starts the count for the limit and the backoff again.
    if (record?.madeProgress) resends.count = 0;
    if (resends.count >= (options.limit ?? options.retries ?? 3)) {
      decline('raise retry.limit or retry.delay');
      if (onRetryExhausted && (await retriesFailure(error, attempt, config)))
        await onRetryExhausted(error, attempt);
      return undefined;
    }

    const { response } = error;
    const declined = response && declinedWaits.get(response);
    const asked = response ? Math.max(declined ?? 0, statedWait(response) ?? 0) : 0;
    // Coming back early would only be refused again, so a wait that is too long ends the call.
    if (asked > (config.maxWaitTime ?? Math.max(DEFAULT_MAX_WAIT, options.maxDelay ?? 0))) {
      if (declined === undefined && retriesStatus(response!.status, config))
        defineValue(error, 'suggestion', tooLongAdvice(asked));
      return undefined;
    }
    if (asked === Infinity || !(await retriesFailure(error, attempt, config)))
      return decline('widen retry.retryOn, retry.condition or their like to cover this failure');
    if (budget && !takeRetry(countsOf(call, config), budget))
      return decline('try later, as retry.budget is spent for this origin');

    resends.count += 1;
    const delay = Math.max(asked, backoffDelay(resends.count, config));
    const prepare = async (): Promise<void> => {
      for (const hook of [onRetry ?? [], config.hooks?.beforeRetry ?? []].flat())
        await hook(error, attempt, delay);
    };
    return { delay, prepare };
  }
  return resend({ name: 'retry', purpose: 'for a retry', isFailure: retriesStatus, decide }, config, next);
}
