// Nothing here depends on `instanceof`: under Jest and in frames, values come from another realm.
import { hasOwn, memberOf } from './properties';

/** The built-in name of a value's kind, such as `Date` or `FileList`. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === 'object' && value !== null;
}

/** For an option that takes one value or several. `[value].flat()` costs twenty times as much. */
export function listOf<T>(value: T | readonly T[]): readonly T[] {
  return Array.isArray(value) ? value : [value as T];
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype && prototype !== Object.prototype && Object.getPrototypeOf(prototype)) return false;
  // Reading is by far the quicker, and nearly always settles it.
  if (!value[Symbol.toStringTag] && !value[Symbol.iterator]) return true;
  return !hasOwn(value, Symbol.toStringTag) && !hasOwn(value, Symbol.iterator);
}

/** An iterator on `Object.prototype` does not count. */
export function isIterable(value: unknown): value is Iterable<unknown> {
  return isObject(value) && memberOf(value, Symbol.iterator) !== undefined;
}

/** A standard FormData, or a form of the `form-data` package. */
export function isFormData(value: unknown): value is { append(name: string, value: unknown): unknown } {
  if (!isObject(value) || typeof value.append !== 'function' || isPlainObject(value)) return false;
  // Old versions of form-data name themselves only through toString().
  if (kindOf(value) === 'FormData' || String(value) === '[object FormData]' || 'getParts' in value)
    return true;
  // A simulated DOM's has no name at all. The global comes last, because reading it makes Node load its fetch.
  return (
    kindOf(value) === 'Object' && typeof FormData === 'function' && (value as object) instanceof FormData
  );
}

/** A FormData whose entries can be read, which those of the `form-data` package cannot. */
export function isStandardFormData(value: unknown): value is FormData {
  return isFormData(value) && isIterable(value);
}

/** A standard FormData or React Native's: the forms that a runtime encodes by itself. */
export function isWebForm(value: unknown): value is FormData {
  return isFormData(value) && ('getParts' in value || isIterable(value));
}

/** A Blob or a File. */
export function isBlob(value: unknown): value is Blob {
  const kind = isObject(value) && value[Symbol.toStringTag];
  return kind === 'Blob' || kind === 'File';
}

export function isNodeStream(value: unknown): value is NodeJS.ReadableStream {
  return isObject(value) && typeof memberOf(value, 'pipe') === 'function';
}

export function isWebStream(value: unknown): value is ReadableStream<Uint8Array> {
  return isObject(value) && value[Symbol.toStringTag] === 'ReadableStream';
}

export function isArrayBuffer(value: unknown): value is ArrayBuffer {
  return isObject(value) && value[Symbol.toStringTag] === 'ArrayBuffer';
}

export function isTextOrBytes(value: unknown): value is string | ArrayBuffer | ArrayBufferView {
  return typeof value === 'string' || ArrayBuffer.isView(value) || isArrayBuffer(value);
}

export function isUrlSearchParams(value: unknown): value is URLSearchParams {
  return isObject(value) && value[Symbol.toStringTag] === 'URLSearchParams';
}

/** Exactly the bytes of a view, not its whole backing buffer. */
export function bytesOf(value: ArrayBuffer | ArrayBufferView): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}
