import { badOption } from '../../core/errors/failures';
import { isObject } from '../../runtime/kinds';
import type { RequestConfig } from '../../core/types/config';

/** What an option takes, in words and as a test. */
type Rule = [takes: string, accepts: (value: unknown) => boolean];

const isAmount = (value: unknown): value is number => typeof value === 'number' && value >= 0;
const isCount = (value: unknown): boolean => isAmount(value) && Math.floor(value) === value;
const isStatus = (value: unknown): boolean =>
  isCount(value) && (value as number) >= 100 && (value as number) < 1000;
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const isFunction = (value: unknown): boolean => typeof value === 'function';
/** A status written as text would otherwise pass for a method, and silently turn retry off. */
const isMethod = (value: unknown): boolean => typeof value === 'string' && /^[a-z]/i.test(value);
const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isListOf = (value: unknown, accepts: Rule[1]): boolean => Array.isArray(value) && value.every(accepts);

const COUNT: Rule = ['a whole number, 0 or more', isCount];
const TIME: Rule = ['a number of milliseconds, 0 or more', isAmount];
const BOOLEAN: Rule = ['a boolean', isBoolean];
const FUNCTION: Rule = ['a function', isFunction];

const RETRY: Rule = [
  'a boolean, a whole number or an object',
  (value) => isBoolean(value) || isCount(value) || (isObject(value) && !Array.isArray(value)),
];
const WAIT_ON_STATUS: Rule = [
  'a boolean or an array of statuses',
  (value) => isBoolean(value) || isListOf(value, isStatus),
];
const WAIT_TIME_SOURCE: Rule = [
  "'retry-after', { header }, { body } or a function",
  (value) =>
    value === 'retry-after' || isFunction(value) || (isObject(value) && isName(value.header ?? value.body)),
];

const RETRY_RULES = new Map<string, Rule>(
  Object.entries<Rule>({
    limit: COUNT,
    retries: COUNT,
    delay: TIME,
    maxDelay: TIME,
    backoff: [
      "a multiplier, 'exponential', 'linear' or a function",
      (value) => isAmount(value) || value === 'exponential' || value === 'linear' || isFunction(value),
    ],
    retryOn: [
      'an array of statuses and methods',
      (value) => isListOf(value, (item) => isStatus(item) || isMethod(item)),
    ],
    retryStatusCodes: ['an array of statuses', (value) => isListOf(value, isStatus)],
    methods: ['an array of methods', (value) => isListOf(value, isMethod)],
    retryOnTimeout: BOOLEAN,
    retryOnNetworkError: BOOLEAN,
    condition: FUNCTION,
    retryCondition: FUNCTION,
    onRetry: FUNCTION,
    onRetryExhausted: FUNCTION,
  }),
);

function check(
  config: RequestConfig,
  name: string,
  value: unknown,
  rule: Rule | undefined,
  prefix = '',
): void {
  if (value != null && rule && !rule[1](value)) throw badOption(prefix + name, rule[0], value, config);
}

/** Rejects a mistyped option on the first request, rather than on the first failure. */
export function checkRetryOptions(config: RequestConfig): void {
  const { retry } = config;
  check(config, 'retry', retry, RETRY);
  if (isObject(retry))
    for (const name in retry) check(config, name, retry[name], RETRY_RULES.get(name), 'retry.');
  check(config, 'waitOnStatus', config.waitOnStatus, WAIT_ON_STATUS);
  check(config, 'waitTimeSource', config.waitTimeSource, WAIT_TIME_SOURCE);
  check(config, 'maxWaitTime', config.maxWaitTime, TIME);
  check(config, 'maxWaitAttempts', config.maxWaitAttempts, COUNT);
  check(config, 'defaultWaitTime', config.defaultWaitTime, TIME);
}
