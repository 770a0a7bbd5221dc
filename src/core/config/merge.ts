import { flattenHeaders, mergeHeaders } from '../headers/merge';
import { isPlainObject } from '../../runtime/kinds';
import { CONTEXT } from '../call/context';
import type { AxiosRequestConfig, RequestConfig } from '../types/config';

type Options = Record<PropertyKey, unknown>;
type Rule = (base: unknown, over: unknown) => unknown;

const { hasOwnProperty } = Object.prototype;
const DEEPEST_COPY = 200;

interface Walk {
  ancestors: object[];
  /** Kept from the first cycle on: the paths through a web of references are beyond counting. */
  seen?: Set<object>;
}

/** A cycle, or nesting past reason, is shared and not copied: the serializer that meets it reports it. */
function mayEnter(value: object, walk: Walk): boolean {
  if (walk.ancestors.includes(value) || walk.ancestors.length === DEEPEST_COPY) {
    walk.seen ??= new Set();
    return false;
  }
  if (walk.seen?.has(value)) return false;
  walk.seen?.add(value);
  return true;
}

/** Copies plain objects and arrays, so that nothing done to the result reaches the source. */
function copy(value: unknown, walk?: Walk): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.slice();
  if (!isPlainObject(value) || (walk && !mayEnter(value, walk))) return value;
  // Spreading defines keys, so one named `__proto__` stays data and sets no prototype.
  const result: Options = { ...value };
  for (const key in result) {
    if (typeof result[key] !== 'object' || !hasOwnProperty.call(result, key)) continue;
    (walk ??= { ancestors: [] }).ancestors.push(value);
    result[key] = copy(result[key], walk);
    walk.ancestors.pop();
  }
  return result;
}

function mergeDeeply(base: unknown, over: unknown, walk?: Walk): unknown {
  if (!isPlainObject(base) || !isPlainObject(over)) return copy(over, walk);
  if (walk && !mayEnter(over, walk)) return over;
  // A literal that starts with a spread and then grows costs Node 20 a new hidden class each time.
  const result: Options = { __proto__: Object.prototype, ...base, ...over };
  for (const key in result) {
    if (typeof result[key] !== 'object' || !hasOwnProperty.call(result, key)) continue;
    const inBoth = Object.hasOwn(base, key) && Object.hasOwn(over, key);
    (walk ??= { ancestors: [] }).ancestors.push(over);
    result[key] = mergeDeeply(inBoth ? (base as Options)[key] : undefined, result[key], walk);
    walk.ancestors.pop();
  }
  return result;
}

const replace: Rule = (_base, over) => copy(over);

/** `retry: 5` changes only the limit, and either spelling of an option overrides the other. */
const mergeRetry: Rule = (base, over) => {
  if (!isPlainObject(base)) return copy(over);
  if (over === true) return copy(base);
  const own = (typeof over === 'number' ? { limit: over } : over) as Options;
  if (!isPlainObject(own)) return over;
  const inherited: Options = { ...base };
  for (const twins of [
    ['limit', 'retries'],
    ['condition', 'retryCondition'],
  ]) {
    if (twins.some((name) => own[name] !== undefined)) for (const name of twins) delete inherited[name];
  }
  return mergeDeeply(inherited, own);
};

/** A hook that is already there is not added again, so a config that is sent twice runs each hook once. */
const appendHooks: Rule = (base, over) => {
  if (!isPlainObject(over)) return over;
  const merged = copy(isPlainObject(base) ? base : {}) as Options;
  for (const [name, hooks] of Object.entries(over)) {
    if (hooks === undefined || NEVER_COPIED.has(name)) continue;
    const inherited = own(merged, name);
    merged[name] = Array.isArray(hooks) ? [...new Set([inherited ?? [], hooks].flat())] : hooks;
  }
  return merged;
};

/** How a request's value meets a default. Any other option is merged deeply, and arrays are replaced. */
const RULES = new Map<PropertyKey, Rule>([
  ...['paramsSerializer', 'transport', 'httpAgent', 'httpsAgent'].map((key) => [key, replace] as const),
  // An object that stands for a service or holds state is shared even if it is written as a literal.
  ...['jar', 'queue', 'proxyManager', 'bearer', 'schema', 'signal', 'cancelToken'].map(
    (key) => [key, (_base: unknown, over: unknown) => over] as const,
  ),
  ['retry', mergeRetry],
  ['hooks', appendHooks],
  ['protocols', (base, over) => (isPlainObject(over) ? { ...(base as object), ...over } : over)],
]);

/** These describe one request. */
const NEVER_INHERITED: string[] = ['url', 'method', 'data', 'body', 'json', 'form', 'formData', 'multipart'];
const NEVER_COPIED = new Set<PropertyKey>(['__proto__', 'constructor', 'prototype', CONTEXT]);
const NOT_FROM_DEFAULTS = new Set<PropertyKey>([...NEVER_INHERITED, ...NEVER_COPIED]);
const HAS_OWN_PROPERTY: PropertyDescriptor = { value: hasOwnProperty, writable: true, configurable: true };

/**
 * Without a prototype, nothing added to `Object.prototype` can pose as an option. V8 would make a slow
 * dictionary of `Object.create(null)`, and of an object that is filled key by key rather than assigned to.
 */
function configFrom(first: object, second?: object): Options {
  const empty = Object.defineProperty(Object.setPrototypeOf({}, null), 'hasOwnProperty', HAS_OWN_PROPERTY);
  return Object.assign(empty, first, second);
}

function own(options: Options, key: PropertyKey): unknown {
  return hasOwnProperty.call(options, key) ? options[key] : undefined;
}

function keysOf(options: Options): PropertyKey[] {
  const symbols = Object.getOwnPropertySymbols(options);
  if (symbols.length === 0) return Object.keys(options);
  return Reflect.ownKeys({ ...options });
}

/** Every option but `headers`, which the callers merge in their own ways. */
function mergeOptions(base: Options, over: Options): Options {
  const changes: Options = {};
  for (const key of keysOf(over)) {
    const value = over[key];
    if (value === undefined || key === 'headers' || NEVER_COPIED.has(key)) continue;
    const inherited = NOT_FROM_DEFAULTS.has(key) ? undefined : own(base, key);
    changes[key] = (RULES.get(key) ?? mergeDeeply)(inherited, value);
  }
  const merged = configFrom(base, changes);
  for (const key of keysOf(base)) {
    const value = base[key];
    const isDropped = value === undefined || NOT_FROM_DEFAULTS.has(key);
    if ((typeof value !== 'object' && !isDropped) || key === 'headers' || Object.hasOwn(changes, key))
      continue;
    if (isDropped) delete merged[key];
    else merged[key] = (RULES.get(key) ?? replace)(undefined, value);
  }
  if (hasOwnProperty.call(over, 'validateStatus') && over.validateStatus === undefined) {
    const { transitional } = merged as AxiosRequestConfig;
    if (transitional?.validateStatusUndefinedResolves !== false) merged.validateStatus = undefined;
  }
  return merged;
}

/* oxlint-disable no-explicit-any -- the signature of axios's mergeConfig */
export function mergeConfig<D = any, P = any>(
  base: AxiosRequestConfig<D, P> | undefined,
  over: AxiosRequestConfig<D, P> | undefined,
): AxiosRequestConfig<D, P> {
  const [first, second] = [(base || {}) as Options, (over || {}) as Options];
  const merged = mergeOptions(first, second);
  const headers = mergeHeaders(own(first, 'headers'), own(second, 'headers'));
  if (headers !== undefined) merged.headers = headers;
  return merged;
}
/* oxlint-enable no-explicit-any */

/** The config of one call: as `mergeConfig`, with the method settled and its headers flattened. */
export function mergeRequest(defaults: object, request: object): RequestConfig {
  const [base, over] = [defaults as Options, request as Options];
  const merged = mergeOptions(base, over);
  const method = String(merged.method || own(base, 'method') || 'get').toLowerCase();
  if (typeof merged.paramsSerializer === 'function')
    merged.paramsSerializer = { serialize: merged.paramsSerializer };
  if (merged.allowAbsoluteUrls === undefined) merged.allowAbsoluteUrls = true;
  merged.method = method;
  merged.headers = flattenHeaders(own(base, 'headers'), own(over, 'headers'), method);
  return merged as unknown as RequestConfig;
}

/** An interceptor may return an ordinary object, whose prototype would then be read for options. */
export function withoutPrototype(config: RequestConfig): RequestConfig {
  return Object.getPrototypeOf(config) === null ? config : (configFrom(config) as unknown as RequestConfig);
}
