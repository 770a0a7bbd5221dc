import { checkOption, type InternalAxiosRequestConfig } from '../../core/index';
import {
  BOOLEAN,
  type Check,
  type Checks,
  COUNT,
  DURATION,
  eachOf,
  FUNCTION,
  isAmount,
  isBoolean,
  isCount,
  isFunction,
  isListOf,
  isText,
} from '../../runtime/rules/checks';
import { isObject, isPlainObject } from '../../runtime/kinds';
import { warnOfOption } from '../../runtime/host/warn';
import { hasOwn } from '../../runtime/properties';

const isStatus = (value: unknown): boolean => isCount(value) && value >= 100 && value < 1000;
/** A status written as text would otherwise pass for a method, and silently turn retry off. */
const isMethod = (value: unknown): boolean => typeof value === 'string' && /^[a-z]/i.test(value);

export const RETRY_CHECK: Check = {
  takes: 'a boolean, a whole number or an object',
  accepts: (value) =>
    !value || isBoolean(value) || isCount(value) || (isObject(value) && !Array.isArray(value)),
  fields: {
    ...eachOf('limit retries', COUNT),
    ...eachOf('delay maxDelay', DURATION),
    ...eachOf('retryOnTimeout retryOnNetworkError', BOOLEAN),
    ...eachOf('condition retryCondition onRetry onRetryExhausted', FUNCTION),
    budget: {
      takes: '{ ratio, min } or false',
      accepts: (value) => value === false || isPlainObject(value),
      fields: { ratio: { takes: 'a number, 0 or more', accepts: isAmount }, min: COUNT },
      isClosed: true,
    },
    backoff: {
      takes: "a multiplier, 'exponential', 'linear' or a function",
      accepts: (value) =>
        isAmount(value) || value === 'exponential' || value === 'linear' || isFunction(value),
    },
    retryOn: {
      takes: 'an array of statuses and methods',
      accepts: (value) => isListOf(value, (item) => isStatus(item) || isMethod(item)),
    },
    retryStatusCodes: { takes: 'an array of statuses', accepts: (value) => isListOf(value, isStatus) },
    methods: { takes: 'an array of methods', accepts: (value) => isListOf(value, isMethod) },
  },
};

/** A warning and no error, because programs keep their own counters in this object. */
export function warnOfUnknownKeys(options: object): void {
  const known = RETRY_CHECK.fields!;
  for (const key of Object.keys(options)) {
    if (!hasOwn(known, key))
      warnOfOption(`rezo ignores retry.${key}. The keys of retry are ${Object.keys(known).join(', ')}.`);
  }
}

export const WAIT_CHECKS: Checks = {
  waitOnStatus: {
    takes: 'a boolean or an array of statuses',
    accepts: (value) => isBoolean(value) || isListOf(value, isStatus),
  },
  waitTimeSource: {
    takes: "'retry-after', { header }, { body } or a function",
    accepts: (value: unknown) =>
      value === 'retry-after' ||
      isFunction(value) ||
      (isObject(value) && isText((value.header ?? value.body) || undefined)),
  },
  maxWaitTime: DURATION,
  maxWaitAttempts: COUNT,
  defaultWaitTime: DURATION,
};

/** These are checked only on a request that may wait. On any other, the program may use the names for itself. */
export function checkWaitOptions(config: InternalAxiosRequestConfig): void {
  for (const name of Object.keys(WAIT_CHECKS))
    checkOption(name, config[name as never], WAIT_CHECKS[name], config);
}
