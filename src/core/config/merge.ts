import { isPlainObject } from '../../runtime/kinds';
import { defineValue, hasOwn } from '../../runtime/properties';
import { emptyConfig } from '../call/context';
import { flattenHeaders, mergeHeaders } from '../headers/merge';
import type { AxiosRequestConfig, RequestConfig } from '../types/config';
import type { OptionTable } from './options';

type Options = Record<PropertyKey, unknown>;

const { hasOwnProperty } = Object.prototype;
const DEEPEST_COPY = 200;

interface Walk {
  ancestors: object[];
  /** Set once a cycle is found. Without it, an object with many cross-references would take exponential time. */
  seen?: Set<object>;
}

/** A cycle, or very deep nesting, is shared and not copied. The serializer reports it later. */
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
export function copy(value: unknown, walk?: Walk): unknown {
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

export function mergeDeeply(base: unknown, over: unknown, walk?: Walk): unknown {
  if (!isPlainObject(base) || !isPlainObject(over)) return copy(over, walk);
  if (walk && !mayEnter(over, walk)) return over;
  // The explicit prototype keeps this fast: on Node 20, a literal that starts with a spread is slow to extend.
  const result: Options = { __proto__: Object.prototype, ...base, ...over };
  for (const key in result) {
    if (typeof result[key] !== 'object' || !hasOwnProperty.call(result, key)) continue;
    const inBoth = hasOwn(base, key) && hasOwn(over, key);
    (walk ??= { ancestors: [] }).ancestors.push(over);
    result[key] = mergeDeeply(inBoth ? (base as Options)[key] : undefined, result[key], walk);
    walk.ancestors.pop();
  }
  return result;
}

const NEVER_COPIED = new Set<PropertyKey>(['__proto__', 'constructor', 'prototype']);

function configFrom(first: object, second?: object): Options {
  return Object.assign(defineValue(emptyConfig(), 'hasOwnProperty', hasOwnProperty), first, second);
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
function mergeOptions(options: OptionTable, base: Options, over: Options): Options {
  const changes: Options = {};
  for (const key of keysOf(over)) {
    const value = over[key];
    if (value === undefined || key === 'headers' || NEVER_COPIED.has(key)) continue;
    const option = options.get(key);
    const inherited = option?.isPerRequest ? undefined : own(base, key);
    changes[key] = option?.merge
      ? option.merge(inherited, value, mergeDeeply)
      : mergeDeeply(inherited, value);
  }
  const merged = configFrom(base, changes);
  for (const key of keysOf(base)) {
    const value = base[key];
    const option = options.get(key);
    const isDropped = value === undefined || option?.isPerRequest || NEVER_COPIED.has(key);
    if ((typeof value !== 'object' && !isDropped) || key === 'headers' || hasOwn(changes, key)) continue;
    if (isDropped) delete merged[key];
    else merged[key] = option?.merge ? option.merge(undefined, value, mergeDeeply) : copy(value);
  }
  if (hasOwnProperty.call(over, 'validateStatus') && over.validateStatus === undefined) {
    const { transitional } = merged as AxiosRequestConfig;
    if (transitional?.validateStatusUndefinedResolves !== false) merged.validateStatus = undefined;
  }
  return merged;
}

export function mergeConfigs(
  options: OptionTable,
  base: object | undefined,
  over: object | undefined,
): AxiosRequestConfig {
  const [first, second] = [(base || {}) as Options, (over || {}) as Options];
  const merged = mergeOptions(options, first, second);
  const headers = mergeHeaders(own(first, 'headers'), own(second, 'headers'));
  if (headers !== undefined) merged.headers = headers;
  return merged;
}

/** The config of one call: as `mergeConfigs`, with the method settled and its headers flattened. */
export function mergeRequest(options: OptionTable, defaults: object, request: object): RequestConfig {
  const [base, over] = [defaults as Options, request as Options];
  const merged = mergeOptions(options, base, over);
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
