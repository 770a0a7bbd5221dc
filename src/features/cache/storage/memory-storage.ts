import type { CacheEntry, Stamps } from '../rules/entry';
import type { CacheKey } from './cache-key';
import { type EntryStorage, MOST_VARIANTS } from './storage';

interface MemoryRecord {
  url: string;
  identity: string;
  selector: string;
  entry: CacheEntry;
  bytes: number;
}

/** Holds entries up to a count and a size, and evicts the least recently used. */
export class MemoryStorage implements EntryStorage {
  /** By URL and then by identity, newest first. */
  readonly #records = new Map<string, Map<string, MemoryRecord[]>>();
  readonly #byLastUse = new Set<MemoryRecord>();
  readonly #byTag = new Map<string, Set<MemoryRecord>>();
  readonly #maxEntries: number;
  readonly #maxSize: number;
  #bytes = 0;

  constructor(maxEntries: number, maxSize: number) {
    this.#maxEntries = maxEntries;
    this.#maxSize = maxSize;
  }

  get size(): number {
    return this.#byLastUse.size;
  }

  find(cacheKey: CacheKey): CacheEntry | undefined {
    let record: MemoryRecord | undefined;
    for (const each of this.#variants(cacheKey)) {
      const { vary } = each.entry;
      // Some servers leave Vary out of their default response (RFC 9111, 4.1), so that one comes last.
      if (vary.length === 0) record ??= each;
      else if (cacheKey.select(vary) === each.selector) {
        record = each;
        break;
      }
    }
    if (record && this.#byLastUse.delete(record)) this.#byLastUse.add(record);
    return record?.entry;
  }

  replace(cacheKey: CacheKey, entry: CacheEntry | undefined): void {
    for (const record of this.#matching(cacheKey)) this.#drop(record);
    if (!entry) return;
    const { url, identity } = cacheKey;
    const selector = cacheKey.select(entry.vary);
    const text = url.length + identity.length + selector.length + JSON.stringify(entry.head.headers).length;
    const record: MemoryRecord = { url, identity, selector, entry, bytes: entry.body.byteLength + text };
    if (record.bytes > this.#maxSize) return;

    const variants = [record, ...this.#variants(cacheKey)];
    this.#records.set(
      url,
      (this.#records.get(url) ?? new Map<string, MemoryRecord[]>()).set(identity, variants),
    );
    this.#byLastUse.add(record);
    for (const [tag] of entry.stamps)
      this.#byTag.set(tag, (this.#byTag.get(tag) ?? new Set<MemoryRecord>()).add(record));
    this.#bytes += record.bytes;
    if (variants.length > MOST_VARIANTS) this.#drop(variants[MOST_VARIANTS]);
    for (const oldest of this.#byLastUse) {
      if (this.size <= this.#maxEntries && this.#bytes <= this.#maxSize) break;
      this.#drop(oldest);
    }
  }

  remove(url: string): void {
    for (const record of [...(this.#records.get(url)?.values() ?? [])].flat()) this.#drop(record);
  }

  /** Nobody else can invalidate these entries, so they need no tokens. */
  stamp(tags: readonly string[]): Stamps {
    return tags.map((tag) => [tag, '']);
  }

  removeTagged(tags: readonly string[]): void {
    for (const tag of tags) for (const record of this.#byTag.get(tag) ?? []) this.#drop(record);
  }

  clear(): void {
    this.#byTag.clear();
    this.#records.clear();
    this.#byLastUse.clear();
    this.#bytes = 0;
  }

  #variants({ url, identity }: CacheKey | MemoryRecord): MemoryRecord[] {
    return this.#records.get(url)?.get(identity) ?? [];
  }

  #matching(cacheKey: CacheKey): MemoryRecord[] {
    return this.#variants(cacheKey).filter(({ entry, selector }) => cacheKey.select(entry.vary) === selector);
  }

  #drop(record: MemoryRecord): void {
    const identities = this.#records.get(record.url)!;
    const others = this.#variants(record).filter((each) => each !== record);
    if (others.length > 0) identities.set(record.identity, others);
    else identities.delete(record.identity);
    if (identities.size === 0) this.#records.delete(record.url);
    this.#byLastUse.delete(record);
    for (const [tag] of record.entry.stamps) {
      const tagged = this.#byTag.get(tag)!;
      if (tagged.delete(record) && tagged.size === 0) this.#byTag.delete(tag);
    }
    this.#bytes -= record.bytes;
  }
}
