import { isObject, isPlainObject } from '../../runtime/kinds';
import { hasOwn } from '../../runtime/properties';
import { AxiosHeaders, isAxiosHeaders, propertyFor, toFields } from './axios-headers';
import { findName, isAbsent, toStoredValue, toWireValue } from './syntax';

type Fields = Record<string, unknown>;

const NO_FIELDS: Fields = {};
const BUCKET_NAMES = new Set(
  'common delete get head link options patch post purge put query unlink'.split(' '),
);

function fieldsOf(source: unknown): Fields {
  return isObject(source) || typeof source === 'string' ? toFields(source) : NO_FIELDS;
}

/** Tells a bucket from a header that has a method's name, such as `Link`. */
function isBucket(value: unknown): boolean {
  // Each request asks this of a dozen object literals, which the second test settles quickly.
  return value == null || value.constructor === Object || isPlainObject(value) || isAxiosHeaders(value);
}

/** Sets a header in `headers`, whose keys are `names`, under its first spelling. */
function put(headers: AxiosHeaders, names: string[], spelling: string, value: unknown): void {
  const name = spelling.trim();
  if (!name) return;
  let key = findName(names, name);
  if (key === undefined) names.push((key = propertyFor(name)));
  headers[key] = toStoredValue(value);
}

/** Merges a bucket into `fields`, by exact spelling. Usually only one has entries, and nothing is copied. */
function addBucket(fields: Fields, bucket: unknown): Fields {
  if (!isObject(bucket) || !isBucket(bucket)) return fields;
  if (fields === NO_FIELDS) return bucket;
  return Object.keys(bucket).length === 0 ? fields : Object.assign({}, fields, bucket);
}

/**
 * The headers of one request. From weakest to strongest: the `common` bucket, the method's bucket,
 * flat defaults, the request's own. The result shares nothing with either argument.
 */
export function flattenHeaders(defaults: unknown, own: unknown, method: string): AxiosHeaders {
  const headers = new AxiosHeaders();
  // `null`, `false` and the like take the place of the defaults.
  if (!own && own !== undefined) return headers;
  const base = fieldsOf(defaults);
  const over = fieldsOf(own);
  const baseNames = Object.keys(base);
  const overNames = Object.keys(over);
  const names: string[] = [];

  let shared = NO_FIELDS;
  for (const bucket of ['common', method]) {
    const inherited = hasOwn(base, bucket) ? base[bucket] : undefined;
    const overName = findName(overNames, bucket);
    // Two plain buckets add up; otherwise the request's takes the place of the default one.
    if (overName === undefined || (isPlainObject(inherited) && isPlainObject(over[overName]))) {
      shared = addBucket(shared, inherited);
    }
    if (overName !== undefined) shared = addBucket(shared, over[overName]);
  }
  for (const name of Object.keys(shared)) {
    const earlier = findName(names, name);
    if (earlier === undefined || headers[earlier] !== false) put(headers, names, name, shared[name]);
  }

  // `false` in a bucket suppresses the header, even if another spelling or a flat header sets it.
  const suppressed = names.filter((name) => headers[name] === false);
  for (const name of baseNames) {
    const overName = findName(overNames, name);
    const value = overName === undefined ? base[name] : over[overName];
    if (!isBucketEntry(name, value, method)) put(headers, names, name, value);
  }
  for (const name of overNames) {
    if (findName(baseNames, name) !== undefined) continue;
    if (!isBucketEntry(name, over[name], method)) put(headers, names, name, over[name]);
  }
  for (const name of suppressed) headers[name] = false;
  return headers;
}

function isBucketEntry(name: string, value: unknown, method: string): boolean {
  return (BUCKET_NAMES.has(name) || name === method) && isBucket(value);
}

/** Adds copies of the fields of `source`. With `names`, the keys of `merged`, a name keeps its first spelling. */
function addFields(merged: Fields, source: Fields, names?: string[]): Fields {
  for (const name of Object.keys(source)) {
    if (name === '__proto__') continue;
    const value = source[name];
    const known = names && findName(names, name);
    const key = known ?? name;
    if (known === undefined) names?.push(key);
    if (isPlainObject(value)) {
      const earlier = hasOwn(merged, key) && merged[key];
      // Buckets keep every spelling, since `delete defaults.headers.common.Name` needs its own.
      merged[key] = addFields(isPlainObject(earlier) ? earlier : {}, value);
    } else merged[key] = Array.isArray(value) ? [...value] : value;
  }
  return merged;
}

/** The `headers` of two configs as one plain object, with copies of their buckets. */
export function mergeHeaders(base: unknown, over: unknown): Fields | null | undefined {
  const last = over === undefined ? base : over;
  if (!last) return last as null | undefined;
  const names: string[] = [];
  return addFields(addFields({}, fieldsOf(base), names), fieldsOf(over), names);
}

/** What a transport sends: no absent header, and no character that a header cannot carry. */
export function toWireHeaders(headers: AxiosHeaders): Record<string, string | string[]> {
  const wire: Record<string, string | string[]> = {};
  const names = Object.keys(headers);
  for (const name of names) {
    const value: unknown = headers[name];
    // Assigning to a property can leave two spellings of a name; the later one counts.
    if (isAbsent(value) || findName(names, name) !== name) continue;
    wire[name] = Array.isArray(value) ? value.map(toWireValue) : toWireValue(value);
  }
  return wire;
}

/**
 * Wraps what a transport received, whose names are already distinct and values clean. Assigning a name such as `get`
 * calls the setter of that method, which stores it as a header.
 */
export function fromWireHeaders(raw: Record<string, string | string[] | undefined>): AxiosHeaders {
  return Object.assign(new AxiosHeaders(), raw);
}
