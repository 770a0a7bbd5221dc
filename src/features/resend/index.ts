import { contextOf, ensureContext } from '../../core/call/context';
import type { InterceptorLists } from '../../core/feature/feature';
import { checkOption, closedGroup } from '../../core/config/checks';
import { copy, mergeDeeply } from '../../core/config/merge';
import { feature } from '../../core/feature/assemble';
import type { RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { isPlainObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { destroy, type DestroyTypes } from '../destroy/index';
import { errorDetails } from '../error-details/index';
import { responseDetails } from '../response-details/index';
import type { BudgetState } from './budget';
import { checkWaitOptions, RETRY_CHECK, WAIT_CHECKS } from './checks';
import { isOwnCount } from './ownership';
import type { RetryOptions, WaitOptions } from './types';

export type { RetryOptions, WaitTimeSource } from './types';

export interface RetryTypes extends FeatureTypes {
  options: {
    /** Sends a failed request again. A number is the `limit`. */
    retry?: boolean | number | RetryOptions;
  } & Pick<WaitOptions, 'maxWaitTime'>;
  members: DestroyTypes['members'];
}

export interface RateLimitTypes extends FeatureTypes {
  options: WaitOptions;
  members: DestroyTypes['members'];
}

const loadRetry = lazy<typeof import('./retry-layer')>(() => require('./retry-layer'));
const loadRateLimit = lazy<typeof import('./rate-limit-layer')>(() => require('./rate-limit-layer'));

/** `retry: 5` changes only the limit, and either spelling of an option overrides the other. */
function mergeRetry(base: unknown, over: unknown): unknown {
  if (!isPlainObject(base)) return copy(over);
  if (over === true) return copy(base);
  const own = (typeof over === 'number' ? { limit: over } : over) as Record<string, unknown>;
  if (!isPlainObject(own)) return over;
  const inherited = { ...base };
  for (const aliases of [
    ['limit', 'retries'],
    ['condition', 'retryCondition'],
  ]) {
    if (aliases.some((name) => own[name] !== undefined)) for (const name of aliases) delete inherited[name];
  }
  return mergeDeeply(inherited, own);
}

declare module '../../core/call/context' {
  interface CallContext {
    /** `retry` holds the count of one of the program's interceptors. */
    hasOwnCount?: boolean;
  }
}

function attachRetry(config: RequestConfig, _state: undefined, interceptors: InterceptorLists): void {
  if (!config.retry) return;
  const context = ensureContext(config);
  context.hasOwnCount = isOwnCount(config, interceptors);
  if (context.hasOwnCount) return;
  checkOption('retry', config.retry, RETRY_CHECK, config);
  checkWaitOptions(config);
}

/** Holds the counts. `retry` cannot, because a bare `Axios` skips the features that have state. */
function retryBudget(): Feature {
  return feature<FeatureTypes, BudgetState>({
    name: 'retryBudget',
    setUp: ({ parent, origin }) => (origin === 'extend' && parent) || {},
  });
}

/** Adds the `retry` option, which sends a failed request again. */
export function retry(option: boolean | number | RetryOptions | null = true): Feature<RetryTypes> {
  checkOption('retry', option, RETRY_CHECK);
  return feature({
    name: 'retry',
    requires: [errorDetails(), responseDetails(), destroy(), retryBudget()],
    options: { retry: { merge: mergeRetry } },
    defaults: { retry: option },
    attach: attachRetry,
    layers: [
      {
        stage: 'resend',
        when: (config) => config.retry && !contextOf(config)?.hasOwnCount,
        run: (config, next) => loadRetry().retryFailures(config, next),
      },
    ],
  });
}

/**
 * Waits when the server says that a rate limit is reached. It takes what `waitOnStatus` takes, or an object
 * of the wait options.
 */
export function rateLimitWait(
  option: boolean | number[] | WaitOptions | null = true,
): Feature<RateLimitTypes> {
  const defaults = isPlainObject(option) ? { waitOnStatus: true, ...option } : { waitOnStatus: option };
  checkOption('rateLimitWait', defaults, closedGroup(WAIT_CHECKS));
  return feature({
    name: 'rateLimitWait',
    requires: [errorDetails(), responseDetails(), destroy()],
    defaults,
    attach: (config) => void (config.waitOnStatus && checkWaitOptions(config)),
    layers: [
      {
        stage: 'pause',
        when: (config) => config.waitOnStatus,
        run: (config, next) => loadRateLimit().waitOutRateLimits(config, next),
      },
    ],
  });
}

/** @internal */
export { checkWaitOptions } from './checks';
/** @internal */
export { isFinal, toRezoError } from './failures';
/** @internal */
export { isRateLimit } from './rate-limit-layer';
/** @internal */
export { type Resend, resend } from './resend';
/** @internal */
export { readWait, statedQuotas, DEFAULT_WAIT, DEFAULT_MAX_WAIT } from './wait-time';
