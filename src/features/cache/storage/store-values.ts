import type { CacheStore } from '../rules/types';
import {
  type Content,
  deserialize,
  EPOCH_KEY,
  keyOf,
  LONGEST_KEPT,
  type Marker,
  OWN_KEY,
  serialize,
} from './format';

export const MOST_REMEMBERED = 10_000;
/** Ours are shorter. Every marker holds a copy. */
const LONGEST_EPOCH = 100;
const DELETED_AT_ONCE = 500;

/** The keys of a store that can list them. A Keyv lists its entries. */
async function* keysIn(store: CacheStore & { iterator?(): AsyncIterable<[string]> }): AsyncGenerator<string> {
  if (store.keys) yield* (await store.keys()) as AsyncIterable<string>;
  else for await (const [key] of store.iterator?.() ?? []) yield key;
}

/** Reads and writes the values in a user's store, and counts the records that this cache has put there. */
export class StoreValues {
  readonly maxEntries: number | undefined;
  readonly #store: CacheStore;
  /** In characters. It leaves room for the largest body in base64. */
  readonly #longestValue: number;
  /** The records that this cache wrote, oldest first. */
  readonly #written = new Map<string, { url: string; variants: number }>();

  constructor(store: CacheStore, maxEntries: number | undefined, longestValue: number) {
    this.#store = store;
    // A Map ignores `ttl`, and would grow for ever.
    this.maxEntries = maxEntries ?? (store instanceof Map ? MOST_REMEMBERED : undefined);
    this.#longestValue = longestValue;
  }

  get size(): number {
    let size = 0;
    for (const { variants } of this.#written.values()) size += variants;
    return size;
  }

  async get<Kind>(key: string): Promise<Kind | undefined> {
    const value = await this.#store.get(key);
    return Object(value).length > this.#longestValue ? undefined : deserialize<Kind>(key, value);
  }

  async epoch(): Promise<string | undefined> {
    const value = await this.#store.get(EPOCH_KEY);
    return value == null ? undefined : String(value).slice(0, LONGEST_EPOCH);
  }

  async write(key: string, content: Content, expires: number): Promise<void> {
    await this.#store.set(key, await serialize(key, content), Math.max(expires - Date.now(), 1));
  }

  async delete(key: string): Promise<void> {
    this.#written.delete(key);
    await this.#store.delete(key);
  }

  /** Counts a record, and evicts the oldest if there are too many. */
  async noteWritten(key: string, url: string, variants: number): Promise<void> {
    const { maxEntries } = this;
    this.#written.delete(key);
    this.#written.set(key, { url, variants });
    if (this.#written.size <= (maxEntries ?? MOST_REMEMBERED)) return;
    const [[oldest, evicted]] = this.#written;
    if (maxEntries === undefined) return void this.#written.delete(oldest);
    await this.delete(oldest);
    const markerKey = await keyOf(evicted.url);
    const marker = await this.get<Marker>(markerKey);
    if (marker?.keys.every((each) => each === oldest)) await this.delete(markerKey);
  }

  /** A new epoch ends every entry at once, also for other processes, and even if the deletions then stop halfway. */
  async deleteAll(epoch: string, onError: () => void): Promise<void> {
    const urls = new Set([...this.#written.values()].map(({ url }) => url));
    const keys = new Set(this.#written.keys());
    this.#written.clear();
    const begin = async (): Promise<unknown> => this.#store.set(EPOCH_KEY, epoch, LONGEST_KEPT);
    // A store that is full refuses this, and must still be emptied.
    await begin().catch(onError);
    for (const url of urls) keys.add(await keyOf(url));
    let isListed = false;
    for await (const key of keysIn(this.#store)) {
      if (key === EPOCH_KEY) isListed = true;
      else if (typeof key === 'string' && OWN_KEY.test(key)) keys.add(key);
    }
    const all = [...keys];
    for (let at = 0; at < all.length; at += DELETED_AT_ONCE)
      await Promise.all(all.slice(at, at + DELETED_AT_ONCE).map((key) => this.delete(key)));
    // The list had the epoch's own key, so it was whole, and no entry is left that the epoch must hide.
    if (isListed) await this.#store.delete(EPOCH_KEY);
  }
}
