import { isObject, isPlainObject, isUrlSearchParams } from '../../runtime/kinds';
import { RezoError } from '../errors/rezo-error';
import { appendFields, readOption } from '../forms/fields';
import type { CustomParamsSerializer, ParamsSerializerOptions } from '../types/forms';

export type ParamsSerializer = ParamsSerializerOptions | CustomParamsSerializer;

const NEEDS_ESCAPING = /[^\w!$'()*,.:~-]/;

/** Escapes a name or a value for a query string, as axios does. */
export function encodeReadably(value: unknown): string {
  const text = `${value}`;
  if (!NEEDS_ESCAPING.test(text)) return text;
  // Spaces are common, and a replacement without a callback is several times quicker.
  return encodeURIComponent(text)
    .replace(/%20/g, '+')
    .replace(/%(?:2[4C]|3A)/g, decodeURIComponent);
}

/** What a custom `encode` is handed as the default encoder. It escapes more than the real default. */
function encodeStrictly(value: unknown): string {
  return encodeURIComponent(`${value}`).replace(/%20|[!'()~]/g, (found) =>
    found === '%20' ? '+' : `%${found.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** The usual case, without the walker. Undefined if any value is an object. */
function encodeFlat(params: Record<string, unknown>): string | undefined {
  let query = '';
  for (const name of Object.keys(params)) {
    const value = params[name];
    if (isObject(value)) return undefined;
    if (value === undefined || value === null) continue;
    query += `${query && '&'}${encodeReadably(name.trim())}=${encodeReadably(value)}`;
  }
  return query;
}

export function customEncoder(
  options: ParamsSerializerOptions | undefined,
): ((value: unknown) => string) | undefined {
  const custom = readOption(options, 'encode');
  return custom ? (value) => custom(value, encodeStrictly) : undefined;
}

export function cycleError(): Error {
  return new RezoError('Circular reference detected in params', RezoError.ERR_BAD_OPTION_VALUE);
}

/** The query string for `params`, without the question mark. */
export function serializeParams(params: unknown, serializer?: ParamsSerializer | null): string {
  const flat = !serializer && isPlainObject(params) ? encodeFlat(params) : undefined;
  if (flat !== undefined) return flat;

  const options = typeof serializer === 'function' ? { serialize: serializer } : (serializer ?? undefined);
  const serialize = readOption(options, 'serialize');
  if (serialize) return serialize(params as object, options);
  if (isUrlSearchParams(params)) return params.toString();

  const escape = customEncoder(options) ?? encodeReadably;
  const pairs: string[] = [];
  const append = (name: string, value: unknown): number => pairs.push(`${escape(name)}=${escape(value)}`);
  appendFields(params, { append }, options, cycleError);
  return pairs.join('&');
}
