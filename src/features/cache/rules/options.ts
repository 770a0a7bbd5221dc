import {
  type Check,
  type Checks,
  checkOption,
  closedGroup,
  eachOf,
  FUNCTION,
  isAmount,
  isBoolean,
  isFunction,
  isListOf,
  isText,
  type RequestConfig,
} from '../../../core/index';
import { warnOfOption } from '../../../runtime/host/warn';
import { hasOwn } from '../../../runtime/properties';
import { KEYS, meantKey, MODE } from './keys';
import type { CacheStore } from './types';

const AMOUNT: Check = { takes: 'a number from 0 up', accepts: isAmount };

export const TAGS: Check = { takes: 'an array of strings', accepts: (tags) => isListOf(tags, isText) };

const RULES: Checks = {
  ttl: AMOUNT,
  maxAge: AMOUNT,
  methods: {
    takes: "an array of 'GET', 'HEAD' and 'POST'",
    accepts: (methods) => isListOf(methods, (each) => isText(each) && /^(get|head|post)$/i.test(`${each}`)),
  },
  staleIfError: { takes: 'true, false or milliseconds', accepts: (it) => isBoolean(it) || isAmount(it) },
  tags: TAGS,
  key: FUNCTION,
};

export const CLIENT_CHECK: Check = /* @__PURE__ */ closedGroup({
  ...RULES,
  ...eachOf('maxEntries maxSize', AMOUNT),
  store: {
    takes: 'an object with get, set and delete',
    accepts: (store?: CacheStore) => [store?.get, store?.set, store?.delete].every(isFunction),
  },
});

export const REQUEST_CHECK: Check = /* @__PURE__ */ closedGroup({ ...RULES, mode: MODE });

/** A checked copy of the options. A key that is misspelt or misplaced is left out, with a warning. */
export function readOptions<Options>(given: Options & object, check: Check, config?: RequestConfig): Options {
  const options = Object.create(null);
  for (const [key, value] of Object.entries(given)) {
    if (hasOwn(check.fields!, key)) options[key] = value;
    else if (!KEYS.includes(key)) warnOfOption(`rezo ignores cache.${key}. Did you mean ${meantKey(key)}?`);
    else warnOfOption(`rezo ignores cache.${key} here. Give it to a ${config ? 'new client' : 'request'}.`);
  }
  checkOption('cache', options, check, config);
  return options;
}
