import { flattenHeaders, isStream, type RezoRequestConfig, toBytes } from '../../../core/index';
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
  const method = String(request.method || 'get').toLowerCase();
  // A param that `next` replaces may move to the end.
  const query = url.search.slice(1).split('&').sort().join('&');
  const headers = request.headers && flattenHeaders(undefined, request.headers, method);
  const parts = [
    headers && Object.keys(headers).length > 0 ? headers : undefined,
    ...BODY_OPTIONS.map((name) => request[name]),
  ];
  const rest = parts.some((part) => part != null) ? JSON.stringify(parts, comparable) : '';
  return `${method} ${url.origin}${url.pathname}?${query} ${rest}`;
}

/** What ends each piece of a hash. No character has these codes, so two pieces cannot pass for one. */
const [TEXT, LIST, FIELDS, OTHER] = [0x10000, 0x10001, 0x10002, 0x10003];

/** Two FNV-style hashes, so that a long run need not keep its pages. */
class Hash {
  #first = 0x811c9dc5 | 0;
  #second = 0;
  readonly #ancestors: unknown[] = [];

  /** Walks the data itself, because writing it as JSON first costs more than parsing the page did. */
  add(value: unknown): this {
    if (Array.isArray(value)) {
      this.#addText(String(value.length), LIST);
      this.#addEach(value, value);
    } else if (isPlainObject(value) && typeof value.toJSON !== 'function') {
      const keys = Object.keys(value);
      this.#addText(String(keys.length), FIELDS);
      for (const key of keys) this.#addText(key);
      this.#addEach(value, Object.values(value));
    } else if (typeof value === 'string') {
      this.#addText(value);
    } else {
      this.#addText(String(isObject(value) ? JSON.stringify(value, comparable) : value), OTHER);
    }
    return this;
  }

  toString(): string {
    return `${this.#first},${this.#second}`;
  }

  #addEach(owner: object, values: unknown[]): void {
    if (this.#ancestors.includes(owner)) throw new TypeError('The page has a cycle');
    this.#ancestors.push(owner);
    for (const value of values) this.add(value);
    this.#ancestors.pop();
  }

  #addText(text: string, kind: number = TEXT): void {
    let first = this.#first;
    let second = this.#second;
    for (let index = 0; index <= text.length; index += 1) {
      const code = index < text.length ? text.charCodeAt(index) : kind;
      first = Math.imul(first ^ code, 0x01000193);
      second = Math.imul(second ^ (second >>> 15) ^ code, 0x5bd1e995);
    }
    this.#first = first;
    this.#second = second;
  }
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
      return String(new Hash().add(content));
    } catch {
      // It has a cycle.
    }
  }
  return String(idOf(items));
}
