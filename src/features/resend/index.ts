import { checkOption, defineFeature, type Feature } from '../../core/index';
import { closedGroup } from '../../runtime/rules/checks';
import { isPlainObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { destroy } from '../basics/index';
import { responseDetails } from '../response-details/index';
import type { Budgets } from './budget';
import { RETRY_CHECK, WAIT_CHECKS } from './checks';
import type { RetryOptions, WaitOptions } from './types';

export type { RetryOptions, WaitTimeSource } from './types';

/** `destroy` comes with both features. */
type DestroyTypes = ReturnType<typeof destroy> extends Feature<infer Types> ? Types : never;

/** What `retry()` adds to a client. */
export interface RetryTypes extends DestroyTypes {
  /** The options that it adds. */
  options: {
    /**
     * Sends a request again after a failure that may pass. `true` takes the defaults, and a number is the
     * `limit`. Off by default.
     */
    retry?: boolean | number | RetryOptions;
  } & Pick<WaitOptions, 'maxWaitTime'>;
}

/** What `rateLimitWait()` adds to a client. */
export interface RateLimitTypes extends DestroyTypes {
  /** The options that it adds. */
  options: WaitOptions;
}

const loadRetry = lazy<typeof import('./retry-layer')>(() => require('./retry-layer'));
const loadRateLimit = lazy<typeof import('./rate-limit-layer')>(() => require('./rate-limit-layer'));

/** `retry: 5` changes only the limit, and either spelling of an option overrides the other. */
function mergeRetry(
  base: unknown,
  over: unknown,
  usually: (base: unknown, over: unknown) => unknown,
): unknown {
  if (!isPlainObject(base)) return usually(undefined, over);
  if (over === true) return usually(undefined, base);
  const own = (typeof over === 'number' ? { limit: over } : over) as Record<string, unknown>;
  if (!isPlainObject(own)) return over;
  const inherited = { ...base };
  for (const aliases of [
    ['limit', 'retries'],
    ['condition', 'retryCondition'],
  ]) {
    if (aliases.some((name) => own[name] !== undefined)) for (const name of aliases) delete inherited[name];
  }
  return usually(inherited, own);
}

/** Adds the `retry` option, which sends a failed request again. */
export function retry(option: boolean | number | RetryOptions | null = true): Feature<RetryTypes> {
  checkOption('retry', option, RETRY_CHECK);
  return defineFeature<RetryTypes, Budgets | undefined>({
    name: 'retry',
    requires: [responseDetails(), destroy()],
    options: { retry: { merge: mergeRetry } },
    defaults: { retry: option },
    setUp: ({ parent, origin }) => (origin === 'extend' && parent) || {},
    when: (config) => config.retry,
    layer: (config, next, call) => loadRetry().retryFailures(config, next, call),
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
  return defineFeature({
    name: 'rateLimitWait',
    requires: [responseDetails(), destroy()],
    defaults,
    when: (config) => config.waitOnStatus,
    layer: (config, next, call) => loadRateLimit().waitOutRateLimits(config, next, call),
  });
}

/** @internal */
export { checkWaitOptions } from './checks';
/** @internal */
export { isRateLimit } from './rate-limit-layer';
/** @internal */
export { guessWait, readWait, statedWait, tooLongAdvice, DEFAULT_MAX_WAIT, DEFAULT_WAIT } from './wait-time';
/** @internal */
export { statedQuotas } from './quotas';
/** @internal */
export { isOwnCount } from './ownership';
/** @internal */
export { saysNotToRetry } from './should-retry';
