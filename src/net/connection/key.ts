import { asBuffer } from '../../runtime/buffer';
import { loadCrypto } from '../../runtime/builtins';
import { memoized } from '../../runtime/bounded-map';

const DIGESTS_KEPT = 512;

const identities = new WeakMap<object, string>();
let identityCount = 0;

/** Plain data is compared by content, since each request has its own copy. Other objects are compared by identity. */
export function keyOf(value: unknown): string {
  if (typeof value === 'string') return value.length > 256 ? digestOfText(value) : `${value.length}"${value}`;
  if (Object(value) !== value) return String(value);
  if (value instanceof URL) return keyOf(value.href);
  if (Array.isArray(value)) return `[${value.map(keyOf)}]`;
  // Bytes are read each time, because a program may fill the same Buffer with another certificate.
  if (ArrayBuffer.isView(value)) return digestOfText(asBuffer(value).toString('latin1'));
  const object = value as object;
  const prototype = Object.getPrototypeOf(object);
  if (prototype === null || Object.getPrototypeOf(prototype) === null) {
    let key = '{';
    for (const name of Object.keys(object)) key += `${name}:${keyOf(object[name as never])},`;
    return `${key}}`;
  }
  let identity = identities.get(object);
  if (!identity) {
    identity = `#${++identityCount}`;
    identities.set(object, identity);
  }
  return identity;
}

/** Whether a part of this key was compared by identity. */
export function hasIdentity(key: string): boolean {
  return key.includes('#') && /[:,[]#\d/.test(key);
}

/** A list of authorities can run to hundreds of kilobytes. */
export const digestOfText: (text: string) => string = memoized(DIGESTS_KEPT, digest);

export function digest(content: string): string {
  return loadCrypto().createHash('sha256').update(content).digest('base64');
}
