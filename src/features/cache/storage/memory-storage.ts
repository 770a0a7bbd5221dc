import type { Entry } from '../rules/entry';
import { type EntryStorage, type Lookup, MOST_VARIANTS } from './storage';

interface Slot {
  url: string;
  identity: string;
  selector: string;
  entry: Entry;
  bytes: number;
}

/** Holds entries up to a count and a size, and drops the one that has gone unused the longest. */
export class MemoryStorage implements EntryStorage {
  /** By URL and then by identity, newest first. */
  readonly #slots = new Map<string, Map<string, Slot[]>>();
  readonly #byLastUse = new Set<Slot>();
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

  find(lookup: Lookup): Entry | undefined {
    const matches = this.#variants(lookup).filter(
      ({ entry, selector }) => lookup.select(entry.vary) === selector,
    );
    // Some servers leave Vary out of their default response (RFC 9111, 4.1).
    const slot = matches.find(({ entry }) => entry.vary.length > 0) ?? matches[0];
    if (slot && this.#byLastUse.delete(slot)) this.#byLastUse.add(slot);
    return slot?.entry;
  }

  replace(lookup: Lookup, entry: Entry | undefined): void {
    for (const slot of this.#variants(lookup)) {
      if (lookup.select(slot.entry.vary) === slot.selector) this.#drop(slot);
    }
    if (!entry) return;
    const { url, identity } = lookup;
    const selector = lookup.select(entry.vary);
    const text = url.length + identity.length + selector.length + JSON.stringify(entry.head.headers).length;
    const slot: Slot = { url, identity, selector, entry, bytes: entry.body.byteLength + text };
    if (slot.bytes > this.#maxSize) return;

    const variants = [slot, ...this.#variants(lookup)];
    this.#slots.set(url, (this.#slots.get(url) ?? new Map<string, Slot[]>()).set(identity, variants));
    this.#byLastUse.add(slot);
    this.#bytes += slot.bytes;
    if (variants.length > MOST_VARIANTS) this.#drop(variants[MOST_VARIANTS]);
    for (const oldest of this.#byLastUse) {
      if (this.size <= this.#maxEntries && this.#bytes <= this.#maxSize) break;
      this.#drop(oldest);
    }
  }

  remove(url: string): void {
    for (const slot of [...(this.#slots.get(url)?.values() ?? [])].flat()) this.#drop(slot);
  }

  clear(): void {
    this.#slots.clear();
    this.#byLastUse.clear();
    this.#bytes = 0;
  }

  #variants({ url, identity }: Lookup | Slot): Slot[] {
    return this.#slots.get(url)?.get(identity) ?? [];
  }

  #drop(slot: Slot): void {
    const identities = this.#slots.get(slot.url)!;
    const others = this.#variants(slot).filter((each) => each !== slot);
    if (others.length > 0) identities.set(slot.identity, others);
    else identities.delete(slot.identity);
    if (identities.size === 0) this.#slots.delete(slot.url);
    this.#byLastUse.delete(slot);
    this.#bytes -= slot.bytes;
  }
}
