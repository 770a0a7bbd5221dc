import { invalidUrl } from '../../../core/errors/failures';
import type { RequestConfig } from '../../../core/types/config';
import { addressOf, withParams } from '../../../core/url/url';
import { pageUrl } from '../../../runtime/page';
import type { Entry } from '../rules/entry';
import type { CacheOptions } from '../rules/types';
import { ExternalStorage } from './external-storage';
import { MemoryStorage } from './memory-storage';
import type { EntryStorage, Lookup } from './storage';

const MAX_ENTRIES = 1000;
const MAX_SIZE: number = 64 * 1024 ** 2;

/** A response on its way that may come to be stored. */
export interface Arrival {
  readonly lookup: Lookup;
  /** Something newer has happened, so it must be neither stored nor joined. */
  isOutdated: boolean;
}

/** `params` leaves an apostrophe as it is, and the URL parser escapes it. */
export function urlKey({ protocol, host }: URL, path: string): string {
  return `${protocol}//${host}${path.replaceAll("'", '%27')}`;
}

/** The stored responses of a client, and those on their way. */
export class HttpCache {
  readonly storage: EntryStorage;
  readonly ttl: number | undefined;
  readonly maxSize: number;
  /** The variants that are being refreshed in the background. */
  readonly refreshing: Set<string> = new Set();
  /** By URL, oldest first. */
  readonly #arrivals = new Map<string, Set<Arrival>>();

  constructor(options: CacheOptions, onStoreError: () => void) {
    this.ttl = options.ttl ?? undefined;
    this.maxSize = options.maxSize ?? MAX_SIZE;
    this.storage = options.store
      ? new ExternalStorage(options.store, options, onStoreError)
      : new MemoryStorage(options.maxEntries ?? MAX_ENTRIES, this.maxSize);
  }

  expect(arrival: Arrival): void {
    const { url } = arrival.lookup;
    this.#arrivals.set(url, (this.#arrivals.get(url) ?? new Set<Arrival>()).add(arrival));
  }

  forget(arrival: Arrival): void {
    const arrivals = this.#arrivals.get(arrival.lookup.url);
    if (arrivals?.delete(arrival) && arrivals.size === 0) this.#arrivals.delete(arrival.lookup.url);
  }

  /** Puts `entry`, or nothing, in the place of what was stored for the request. */
  settle(arrival: Arrival, entry: Entry | undefined): void | Promise<void> {
    if (arrival.isOutdated) return;
    const { lookup } = arrival;
    const vary = entry?.vary ?? [];
    // An earlier request that is answered later must not overwrite this.
    for (const earlier of this.#arrivals.get(lookup.url) ?? []) {
      if (earlier === arrival || !entry) break;
      if (earlier.lookup.identity === lookup.identity && earlier.lookup.select(vary) === lookup.select(vary))
        earlier.isOutdated = true;
    }
    return this.storage.replace(lookup, entry);
  }

  async invalidate(keys: string[]): Promise<void> {
    for (const key of keys) for (const arrival of this.#arrivals.get(key) ?? []) arrival.isOutdated = true;
    await Promise.all([...new Set(keys)].map((key) => this.storage.remove(key)));
  }

  /** Invalidates a config's URL, both as it is and with the config's `params`. */
  invalidateAddress(config: RequestConfig): Promise<void> {
    const address = addressOf(config) ?? '';
    const base = config.socketPath ? 'http://localhost' : pageUrl();
    if (!URL.canParse(address, base)) throw invalidUrl(address);
    const url = new URL(address, base);
    const path = url.pathname + url.search;
    const paths = [path, withParams(path, config)];
    return this.invalidate(paths.map((each) => urlKey(url, each)));
  }

  clear(): void | Promise<void> {
    for (const arrivals of this.#arrivals.values()) for (const each of arrivals) each.isOutdated = true;
    return this.storage.clear();
  }
}
