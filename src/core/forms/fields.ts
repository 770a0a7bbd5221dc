import { isArrayBuffer, isObject, isPlainObject, isStandardFormData, kindOf } from '../../runtime/kinds';
import { hasOwn } from '../../runtime/properties';
import { isAsyncIterable } from '../../runtime/streams/chunks';
import { withReason } from '../errors/reasons';
import { RezoError } from '../errors/rezo-error';
import type { FormDataVisitorHelpers, GenericFormData, SerializerOptions } from '../types/forms';
import { acceptsBlobs, copyBytes } from './form-data';
import { visitorPredicates } from './visitor-predicates';

type Key = string | number;
type Path = Key[] | null | undefined;

export const MAX_DEPTH = 100;

let predicates: object | undefined;

/** Reads an option, but ignores a value that comes from a polluted `Object.prototype`. */
export function readOption<Options extends object, Name extends keyof Options>(
  options: Options | null | undefined,
  name: Name,
): Options[Name] | undefined {
  const value = options?.[name];
  if (value === undefined || hasOwn(options!, name)) return value;
  return value === ({} as Options)[name] ? undefined : value;
}

export function checkDepth(subject: 'Object' | 'FormData field', depth: number, maxDepth: number): void {
  if (depth <= maxDepth) return;
  const message = `${subject} is too deeply nested (${depth} levels). Max depth: ${maxDepth}`;
  const error = new RezoError(message, 'ERR_FORM_DATA_DEPTH_EXCEEDED');
  throw withReason(error, subject === 'Object' ? 'deepObject' : 'deepFieldName');
}

export function isVisitable(value: unknown): boolean {
  return Array.isArray(value) || isPlainObject(value);
}

function withoutBrackets(key: Key): string {
  const name = String(key);
  return name.endsWith('[]') ? name.slice(0, -2) : name;
}

function fieldName(path: Path, key: Key, dots: boolean | undefined): string {
  // A key of a top-level array stays a number: custom encoders see it as one.
  if (!path) return key as string;
  const [first, ...rest] = [...path, key].map(withoutBrackets);
  return first + rest.map((name) => (dots ? `.${name}` : `[${name}]`)).join('');
}

/** The items of a top-level value that is sent as one repeated field. */
function listItems(value: object, key: Key): unknown[] | undefined {
  const isMarked = String(key).endsWith('[]') || kindOf(value) === 'FileList';
  if (Array.isArray(value)) return isMarked || !value.some(isVisitable) ? value : undefined;
  const list = value as ArrayLike<unknown>;
  return isMarked && typeof list.length === 'number' ? Array.from(list) : undefined;
}

function toJson(value: object, maxDepth: number): string {
  const depths = new Map<unknown, number>();
  return JSON.stringify(value, function (this: unknown, _key: string, member: unknown) {
    if (isObject(member)) {
      const depth = (depths.get(this) ?? 0) + 1;
      checkDepth('Object', depth, maxDepth);
      depths.set(member, depth);
    }
    return member;
  });
}

function createHelpers(
  form: GenericFormData,
  options: SerializerOptions | undefined,
  maxDepth: number,
): FormDataVisitorHelpers {
  const dots = readOption(options, 'dots');
  const indexes = readOption(options, 'indexes');
  const metaTokens = readOption(options, 'metaTokens');

  function convertValue(value: unknown): unknown {
    if (value === null) return '';
    if (typeof value === 'boolean') return String(value);
    if (!isObject(value)) return value;
    const kind = kindOf(value);
    if (kind === 'Date') return (value as unknown as Date).toISOString();
    if (kind === 'Blob' && !isStandardFormData(form) && !acceptsBlobs(form)) {
      throw new RezoError('Blob is not supported. Use a Buffer instead.');
    }
    // A standard FormData would send the text "[object Object]".
    if (isAsyncIterable(value) && isStandardFormData(form)) {
      throw new RezoError('A stream is not supported by this FormData. Use a Blob instead.');
    }
    if (!isArrayBuffer(value) && !ArrayBuffer.isView(value)) return value;
    return isStandardFormData(form) ? new (readOption(options, 'Blob') ?? Blob)([value]) : copyBytes(value);
  }

  function appendList(name: string, items: unknown[]): void {
    items.forEach((item, index) => {
      if (item === undefined || item === null) return;
      const field = indexes === true ? fieldName([name], index, dots) : indexes === null ? name : `${name}[]`;
      form.append(field, convertValue(item));
    });
  }

  function defaultVisitor(value: unknown, key: Key, path: Path): boolean {
    // React Native's FormData takes a file as a plain `{ uri }` object.
    const isNativeFile = 'getParts' in form && isObject(value) && value.uri !== undefined;
    if (isObject(value) && !path && !isNativeFile) {
      if (typeof key === 'string' && key.endsWith('{}')) {
        form.append(metaTokens || metaTokens === undefined ? key : key.slice(0, -2), toJson(value, maxDepth));
        return false;
      }
      const items = listItems(value, key);
      if (items) {
        appendList(withoutBrackets(key), items);
        return false;
      }
    }
    if (isVisitable(value) && !isNativeFile && !isAsyncIterable(value as object)) return true;
    form.append(fieldName(path, key, dots), convertValue(value));
    return false;
  }

  return { defaultVisitor, convertValue, isVisitable };
}

/** Appends every leaf of `source` to `form`, under a name that spells its path. */
export function appendFields(
  source: unknown,
  form: GenericFormData,
  options?: SerializerOptions,
  cycleError = (path: Key[]): Error => new Error(`Circular reference detected in ${path.join('.')}`),
): void {
  if (!isObject(source)) throw new TypeError('target must be an object');
  const maxDepth = readOption(options, 'maxDepth') ?? MAX_DEPTH;
  const helpers = createHelpers(form, options, maxDepth);
  const visitor = readOption(options, 'visitor') || helpers.defaultVisitor;
  if (typeof visitor !== 'function') throw new TypeError('visitor must be a function');
  if (visitor !== helpers.defaultVisitor) Object.assign(helpers, (predicates ??= visitorPredicates()));
  const ancestors = new Set<unknown>();

  function walk(parent: Record<Key, unknown>, path?: Key[]): void {
    checkDepth('Object', ancestors.size, maxDepth);
    if (ancestors.has(parent)) throw cycleError(path!);
    ancestors.add(parent);
    for (const key of Array.isArray(parent) ? parent.keys() : Object.keys(parent)) {
      const value = parent[key];
      if (value === undefined || value === null) continue;
      const name = typeof key === 'string' ? key.trim() : key;
      // At the top level, visitors get `undefined` for the path from axios, whatever its types say.
      if (visitor.call(form, value, name, path as Key[], helpers) === true && isObject(value)) {
        walk(value, [...(path ?? []), key]);
      }
    }
    ancestors.delete(parent);
  }

  walk(source);
}
