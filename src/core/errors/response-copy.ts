import { isArrayBuffer, isBlob, isNodeStream, isObject, isWebStream, kindOf } from '../../runtime/kinds';
import type { Masker } from '../secrets/mask';
import { maskObject } from '../secrets/mask-object';
import type { AxiosResponse } from '../types/response';

/** A server chooses how deep its body is, and a logger must not run out of stack. */
const MAX_DEPTH = 100;

/** Bytes and streams have no useful JSON, and the error of a request may lead back to this response. */
function isLeftOut(value: object): boolean {
  if (ArrayBuffer.isView(value) || isArrayBuffer(value) || isBlob(value)) return true;
  return isNodeStream(value) || isWebStream(value) || (kindOf(value) === 'Error' && 'isAxiosError' in value);
}

/** A copy that `JSON.stringify` cannot fail on. */
function toPlain(given: unknown, ancestors: unknown[] = []): unknown {
  if (typeof given === 'bigint') return String(given);
  if (typeof given === 'function' || typeof given === 'symbol') return undefined;
  if (!isObject(given)) return given;
  if (ancestors.length > MAX_DEPTH || ancestors.includes(given) || isLeftOut(given)) return undefined;
  const inner = (item: unknown): unknown => toPlain(item, [...ancestors, given]);
  try {
    const value: unknown = typeof given.toJSON === 'function' ? given.toJSON() : given;
    if (value !== given) return inner(value);
    if (/^(Number|String|Boolean|BigInt)$/.test(kindOf(given))) return inner(given.valueOf());
    if (Array.isArray(given) || given instanceof Set) return Array.from(given, (item) => inner(item) ?? null);
    return Object.fromEntries(Object.entries(given).map(([name, item]) => [name, inner(item)]));
  } catch {
    // A getter or a `toJSON` of the program has thrown. That must not hide the error that is being logged.
    return undefined;
  }
}

/** What `serializeErrorResponse` adds to the JSON of an error. */
export function copyResponse({ status, statusText, headers, data }: AxiosResponse, masker: Masker): object {
  const fields = { statusText, headers: toPlain(headers), data: toPlain(data) };
  return { status, ...(maskObject(fields, masker, true) as object) };
}
