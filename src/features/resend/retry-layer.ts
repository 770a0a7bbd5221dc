import { ensureContext } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { parseEarly } from '../../core/config/transforms';
import { badOption, TRANSIENT_STATUSES } from '../../core/errors/failures';
import type { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { isIdempotent } from '../../core/url/methods';
import { callHooks } from '../hooks/index';
import { countsOf, takeRetry } from './budget';
import { warnOfUnknownKeys } from './checks';
import { resend, type Resend, type ResendPolicy } from './resend';
import type { RetryOptions } from './types';
import { declinedWaits, DEFAULT_MAX_WAIT, retryAfter, tooLongAdvice } from './wait-time';

declare module '../../core/call/context' {
  interface CallContext {
    /** The latest attempt failed, but the next can build on it, as with a download that is continued. */
    madeProgress?: boolean;
    /** The attempts before the latest that made progress. */
    forgivenAttempts?: number;
    /** A header that makes this request safe to repeat, whatever its method, as long as it has a value. */
    idempotencyHeader?: string;
  }
}

const DEFAULT_MAX_DELAY = 30_000;

/** How many attempts count toward the limit and the backoff. Progress starts the count again. */
function countedAttempts(attempt: number, config: RequestConfig): number {
  const context = ensureContext(config);
  if (context.madeProgress) context.forgivenAttempts = attempt - 1;
  context.madeProgress = false;
  return attempt - (context.forgivenAttempts ?? 0);
}

function optionsOf({ retry }: RequestConfig): RetryOptions {
  if (typeof retry === 'number') return { limit: retry };
  return typeof retry === 'object' ? retry : {};
}

function retriesStatus(status: number, config: RequestConfig): boolean {
  const { retryOn, retryStatusCodes } = optionsOf(config);
  if (retryOn?.includes(status)) return true;
  if (retryStatusCodes) return retryStatusCodes.includes(status);
  // A `retryOn` of methods alone says nothing about statuses; an empty one asks for none.
  if (retryOn && (retryOn.length === 0 || retryOn.some((entry) => typeof entry === 'number'))) return false;
  return TRANSIENT_STATUSES.includes(status);
}

function retriesMethod(method: string, config: RequestConfig): boolean {
  const { methods, retryOn } = optionsOf(config);
  const named = [...(methods ?? []), ...(retryOn ?? []).filter((entry) => typeof entry === 'string')];
  const keyHeader = ensureContext(config).idempotencyHeader;
  if (!methods && named.length === 0)
    return isIdempotent(method) || Boolean(keyHeader && config.headers.get(keyHeader));
  return named.some((name) => name.toLowerCase() === method.toLowerCase());
}

/** Callbacks see the response's data as the caller would. */
function withParsedData(error: RezoError): RezoError {
  if (error.response) parseEarly(error.response);
  return error;
}

function retriesFailure(
  error: RezoError,
  attempt: number,
  config: RequestConfig,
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
  return isCovered && (!condition || condition(withParsedData(error), attempt));
}

function backoffDelay(attempt: number, config: RequestConfig): number {
  const options = optionsOf(config);
  const { backoff } = options;
  const first = options.delay ?? 1000;
  const longest = options.maxDelay ?? DEFAULT_MAX_DELAY;
  if (typeof backoff === 'function') {
    const chosen = backoff(attempt, first);
    if (typeof chosen === 'number' && chosen >= 0) return Math.min(chosen, longest);
    throw badOption('The result of retry.backoff', 'a number of milliseconds', chosen, config);
  }
  const growth =
    backoff === 'linear' ? attempt : (typeof backoff === 'number' ? backoff : 2) ** (attempt - 1);
  // Capped before the jitter too, or clients that have reached the cap would all come back together.
  const jittered = Math.min(first && first * growth, longest) * (0.9 + Math.random() * 0.2);
  return Math.min(Math.round(jittered), longest);
}

async function decide(error: RezoError, attempt: number, config: RequestConfig): Promise<Resend | undefined> {
  const options = optionsOf(config);
  const { onRetry, onRetryExhausted } = options;
  const { method = 'get' } = config;
  const context = ensureContext(config);
  if (!retriesMethod(method, config)) {
    context.retryAdvice = `add ${method.toUpperCase()} to retry.methods if it is safe to repeat`;
    return undefined;
  }
  const counted = countedAttempts(attempt, config);
  if (counted > (options.limit ?? options.retries ?? 3)) {
    context.retryAdvice = 'raise retry.limit or retry.delay';
    if (onRetryExhausted && (await retriesFailure(error, attempt, config)))
      await onRetryExhausted(withParsedData(error), attempt);
    return undefined;
  }

  const { response } = error;
  const asked = response ? Math.max(declinedWaits.get(response) ?? 0, retryAfter(response) ?? 0) : 0;
  // Coming back early would only be refused again, so a wait that is too long ends the call.
  if (asked > (config.maxWaitTime ?? Math.max(DEFAULT_MAX_WAIT, options.maxDelay ?? 0))) {
    context.resendAdvice ??= tooLongAdvice(asked);
    return undefined;
  }
  context.retryAdvice = 'widen retry.retryOn, retry.condition or their like to cover this failure';
  if (asked === Infinity || !(await retriesFailure(error, attempt, config))) return undefined;
  if (options.budget && !takeRetry(config, options.budget)) {
    context.retryAdvice = 'try later, as retry.budget is spent for this origin';
    return undefined;
  }

  const delay = Math.max(asked, backoffDelay(counted, config));
  const hooks = [onRetry ?? [], config.hooks?.beforeRetry ?? []].flat();
  return {
    delay,
    prepare: () => hooks.length > 0 && callHooks(hooks, withParsedData(error), attempt, delay),
  };
}

const policy: ResendPolicy = { name: 'retry', purpose: 'for a retry', isFailure: retriesStatus, decide };

/** Sends a failed request again, after a delay that grows with each attempt. */
export const retryFailures: Layer = (config, next) => {
  if (typeof config.retry === 'object') warnOfUnknownKeys(config.retry);
  if (optionsOf(config).budget) countsOf(config).add(1, 0);
  return resend(policy, config, next);
};
