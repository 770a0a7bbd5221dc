import {
  type AxiosDefaults,
  isStream,
  resolveConfig,
  type RezoRequestConfig,
  toBytes,
} from '../../../core/index';
import { isArrayBuffer, isBlob, isIterable, isObject, isPlainObject } from '../../../runtime/kinds';
import { toUrl } from '../call/page-origin';

export const BODY_OPTIONS = ['data', 'body', 'json', 'form', 'formData', 'multipart'] as const;

const ids = new WeakMap<object, number>();
let lastId = 0;

/** Identifies a Blob or a stream, whose content cannot be compared. */
function idOf(body: object): number {
  if (!ids.has(body)) ids.set(body, ++lastId);
  return ids.get(body)!;
}

function comparable(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (!isObject(value) || Array.isArray(value) || isPlainObject(value)) return value;
  if (isArrayBuffer(value) || ArrayBuffer.isView(value)) return toBytes(value).join();
  if (isBlob(value) || isStream(value)) return idOf(value);
  return isIterable(value) ? Array.from(value) : value;
}

/** Equal for two requests that ask the same. A cursor may be in the URL, a header or the body. */
export function requestKey(address: string, request: RezoRequestConfig): string {
  const url = toUrl(address);
  const { method, headers } = resolveConfig({ defaults: {} as AxiosDefaults }, request);
  const bodies = BODY_OPTIONS.map((name) => request[name]);
  // A param that `next` replaces may move to the end.
  const query = url.search.slice(1).split('&').sort();
  return JSON.stringify([method, url.origin, url.pathname, query, headers, bodies], comparable);
}

/** Two FNV-style hashes and the length, so that a long run need not keep its pages. */
function hashOf(text: string): string {
  let [first, second] = [0x811c9dc5, 0];
  for (let index = 0; index < text.length; index += 1) {
    first = Math.imul(first ^ text.charCodeAt(index), 0x01000193);
    second = Math.imul(second ^ (second >>> 15) ^ text.charCodeAt(index), 0x5bd1e995);
  }
  return [first, second, text.length].join();
}

/**
 * Equal for two pages with the same items. The rest of a body often differs, by a timing or a request id, so it
 * is compared only if the items are the program's own objects, which may not show their content.
 */
export function contentKey(items: unknown[], body: unknown): string {
  const isData = (item: unknown): boolean =>
    Object(item) !== item || isPlainObject(item) || Array.isArray(item);
  for (const content of items.every(isData) ? [items, body] : [body]) {
    try {
      return hashOf(JSON.stringify([content], comparable));
    } catch {
      // It has a cycle.
    }
  }
  return String(idOf(items));
}
