import { badOption, unknownOption } from '../errors/failures';
import type { StandardSchema } from '../../features/checksum/types';
import type { BearerOptions } from '../../features/hooks/types';
import type { RequestConfig } from '../types/config';
import { checkRetryOptions } from '../../features/resend/checks';

type Expectation = [takes: string, accepts: (value: never) => boolean];

const { hasOwnProperty } = Object.prototype;
const isFunction = (value: unknown): boolean => typeof value === 'function';
const isObject = (value: unknown): boolean => typeof value === 'object';
const isText = (value: unknown): boolean => typeof value === 'string';
const isDuration = (value: unknown): boolean => typeof value === 'number' && value >= 0;

const BOOLEAN: Expectation = ['true or false', (value) => typeof value === 'boolean'];
const TEXT: Expectation = ['a string', isText];
const DURATION: Expectation = ['a number of milliseconds', isDuration];
// axios's own options are checked only for what could never work: it takes numeric strings, and any
// falsy value as "unset".
const FUNCTION: Expectation = ['a function', (value) => !value || isFunction(value)];
const NUMBER: Expectation = ['a number', (value) => !value || !Number.isNaN(Number(value))];
const TRANSFORMS: Expectation = [
  'a function or an array of functions',
  (value: unknown) => (Array.isArray(value) ? value.every(isFunction) : isFunction(value)),
];

/** Passes, with axios's warning. */
function misspelt(wrong: string, right: string): Expectation {
  const warn = (): boolean => {
    console.warn(`${wrong} is likely a misspelling of ${right}`);
    return true;
  };
  return ['', warn];
}

const EXPECTATIONS = new Map<string, Expectation>(
  Object.entries<Expectation>({
    baseURL: ['a string or a URL', (value: unknown) => !value || isText(value) || value instanceof URL],
    baseUrl: misspelt('baseUrl', 'baseURL'),
    withXsrfToken: misspelt('withXsrfToken', 'withXSRFToken'),
    timeout: ['a number of milliseconds', (value: string) => !value || !Number.isNaN(parseInt(value, 10))],
    timeouts: ['an object', isObject],
    maxRedirects: NUMBER,
    maxContentLength: NUMBER,
    maxBodyLength: NUMBER,
    validateStatus: FUNCTION,
    beforeRedirect: FUNCTION,
    onUploadProgress: FUNCTION,
    onDownloadProgress: FUNCTION,
    maxRate: [
      'bytes a second, or [upload, download]',
      (value: unknown) => [value].flat().every(NUMBER[1] as never),
    ],
    lookup: FUNCTION,
    dnsLookup: FUNCTION,
    transformRequest: TRANSFORMS,
    transformResponse: TRANSFORMS,
    transitional: ['an object', isObject],
    responseType: ['a string', (value) => !value || isText(value)],
    paramsSerializer: ['a function or an object', (value) => isFunction(value) || isObject(value)],
    formSerializer: [
      "an object, 'urlencoded' or 'formdata'",
      (value) => isObject(value) || value === 'urlencoded' || value === 'formdata',
    ],
    signal: [
      'an AbortSignal',
      (value: AbortSignal) => !value || isFunction(value.addEventListener) || value.aborted,
    ],
    cancelToken: ['a CancelToken', (value: { subscribe: unknown }) => !value || isFunction(value.subscribe)],
    sensitiveHeaders: [
      'an array of strings',
      (value: unknown) => Array.isArray(value) && value.every(isText),
    ],
    redirectHeaders: [
      "an object of 'always', 'same-site' or 'never'",
      (value: object) =>
        isObject(value) && Object.values(value).every((rule) => /^(always|same-site|never)$/.test(rule)),
    ],
    redirectReferer: BOOLEAN,
    protocols: [
      "an object of transports by protocol, such as { 'app:': send }",
      (value: object) =>
        isObject(value) &&
        Object.entries(value).every(
          ([name, each]) => /^[a-z][a-z\d+.-]*:$/.test(name) && isFunction(each?.request ?? each),
        ),
    ],
    defaultProtocol: [
      "a protocol such as 'https'",
      (value) => isText(value) && /^[a-z][a-z\d+.-]*(:|:\/\/)?$/i.test(value),
    ],
    allowFileUrls: BOOLEAN,
    checksum: ['an object', isObject],
    schema: ['a Standard Schema', (value: StandardSchema) => isFunction(value['~standard']?.validate)],
    bigint: BOOLEAN,
    http2: BOOLEAN,
    stealth: [
      "false or a profile (import { chrome } from 'rezo/stealth')",
      (value: { disguise: unknown } | false) => value === false || isFunction(value.disguise),
    ],
    dnsCache: ['true, false or an object', (value) => typeof value === 'boolean' || isObject(value)],
    hooks: ['an object', isObject],
    bearer: [
      '{ token, refresh } or false',
      (value: BearerOptions | false) =>
        value === false ||
        (isObject(value) &&
          (value.token == null || isText(value.token) || isFunction(value.token)) &&
          (value.refresh == null || isFunction(value.refresh))),
    ],
    useProxyManager: BOOLEAN,
    followRedirects: BOOLEAN,
    keepAlive: BOOLEAN,
    keepAliveMsecs: DURATION,
    rejectUnauthorized: BOOLEAN,
    contentType: TEXT,
    encoding: TEXT,
  }),
);

const HOOKS = new Set(['beforeRequest', 'afterResponse', 'beforeRetry', 'onRateLimitWait', 'beforeError']);
const HOOK_LIST: Expectation = [
  'an array of functions',
  (value: unknown) => Array.isArray(value) && value.every(isFunction),
];
const TIMEOUTS = new Set(['connect', 'response', 'idle', 'total']);
const TRANSITIONAL = new Set([
  'advertiseZstdAcceptEncoding',
  'clarifyTimeoutError',
  'encodeBasicAuthUsername',
  'forcedJSONParsing',
  'legacyInterceptorReqResOrdering',
  'silentJSONParsing',
  'validateStatusUndefinedResolves',
]);

function check(name: string, value: unknown, [takes, accepts]: Expectation, config: RequestConfig): void {
  if (value != null && !accepts(value as never)) throw badOption(name, takes, value, config);
}

function checkGroup(
  config: RequestConfig,
  name: 'timeouts' | 'transitional' | 'hooks',
  keys: Set<string>,
  each: Expectation,
): void {
  const group = config[name] as Record<string, unknown> | undefined;
  if (!group) return;
  for (const key in group) {
    if (!hasOwnProperty.call(group, key)) continue;
    // axios names a flag of `transitional` without its group.
    if (!keys.has(key)) throw unknownOption(name === 'transitional' ? key : `${name}.${key}`, config);
    if (!each[1](group[key] as never)) check(`${name}.${key}`, group[key], each, config);
  }
}

/** Looks only at the options that are present. Unknown ones belong to plugins, and pass. */
export function validateOptions(config: RequestConfig): void {
  for (const name in config) {
    const expectation = EXPECTATIONS.get(name);
    if (expectation) check(name, config[name as keyof RequestConfig], expectation, config);
  }
  checkGroup(config, 'transitional', TRANSITIONAL, BOOLEAN);
  checkGroup(config, 'timeouts', TIMEOUTS, DURATION);
  checkGroup(config, 'hooks', HOOKS, HOOK_LIST);
  if (config.retry || config.waitOnStatus) checkRetryOptions(config);
}
