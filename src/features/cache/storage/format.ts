import { after, type Awaitable } from '../../../runtime/awaitable';
import { hashOf } from '../../../runtime/hash/hash';
import type { Stamps, StoredHead } from '../rules/entry';

// The format of a user's `store`: JSON text, under keys that are hashes.

const VERSION = 1;
/** Of a tag's token, and of a record with tags. A reader of version 1 knows no tags, and must take it for a miss. */
const TAGGED_VERSION = 2;
/** The name of a value's last member, whose text the checksum is made of. */
const CONTENT = '"content":';
/** The most milliseconds for which a store is asked to keep a value. */
export const LONGEST_KEPT: number = 365 * 86_400_000;
export const OWN_KEY: RegExp = /^rezo:1:[\da-f]{64}$/;
/** Holds a new value each time that the cache is cleared. Only a marker with that value is valid. */
export const EPOCH_KEY: string = `rezo:${VERSION}:cleared`;

/** One for each URL. A record is valid only with this generation, so deleting the marker invalidates them all. */
export interface Marker {
  generation: string;
  epoch?: string;
  expires: number;
  /** The keys of the URL's latest records, so that they can be deleted with the marker. */
  keys: string[];
}

/** One for each URL and identity. Newest variant first. */
export interface StoredRecord {
  generation: string;
  variants: Variant[];
}

export interface Variant extends StoredHead {
  storedAt: number;
  expires: number;
  vary: string[];
  /** The hash of the request's values for `vary`. */
  selector: string;
  stamps?: Stamps;
  /** In base64. */
  body: string;
}

/** One for each tag. An entry is valid only while each of its tags has the token that it was stamped with. */
export interface TagRecord {
  token: string;
}

export type Content = Marker | StoredRecord | TagRecord;

export const digest = (data: string | Uint8Array): string | Promise<string> => hashOf('sha256', data);

export function keyOf(...parts: string[]): Awaitable<string> {
  return after(digest(JSON.stringify(parts)), (hash) => `rezo:${VERSION}:${hash}`);
}

/** The checksum covers the key too, so a value that is damaged or misplaced is never served. */
export async function serialize(key: string, content: Content): Promise<string> {
  const hasTags =
    'token' in content || ('variants' in content && content.variants.some((each) => each.stamps));
  const version = hasTags ? TAGGED_VERSION : VERSION;
  const text = JSON.stringify(content);
  return `{"version":${version},"checksum":"${await digest(key + text)}",${CONTENT}${text}}`;
}

/** Returns `undefined` for a value that is absent, damaged or of another version. */
export function deserialize<Kind>(key: string, value: unknown): Awaitable<Kind | undefined> {
  if (value == null) return undefined;
  try {
    const whole = String(value);
    const { version, checksum, content } = JSON.parse(whole);
    const text = whole.slice(whole.indexOf(CONTENT) + CONTENT.length, whole.lastIndexOf('}'));
    if (version !== VERSION && version !== TAGGED_VERSION) return undefined;
    return after(digest(key + text), (hash) => (hash === checksum ? content : undefined));
  } catch {
    return undefined;
  }
}
