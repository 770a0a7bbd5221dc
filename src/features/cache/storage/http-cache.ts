import {
  addressOf,
  type Attempt,
  badOption,
  invalidUrl,
  type RequestConfig,
  withParams,
} from '../../../core/index';
import { pageUrl, tryUrl } from '../../../runtime/host/page';
import { TransientMap } from '../../../runtime/light/transient-map';
import type { CacheEntry, Stamps } from '../rules/entry';
import { TAGS } from '../rules/options';
import { type Policy, policyOf } from '../rules/policy';
import type { CacheOptions } from '../rules/types';
import { type CacheKey, urlKey } from './cache-key';
import { ExternalStorage } from './external-storage';
import { MemoryStorage } from './memory-storage';
import type { EntryStorage } from './storage';

const MAX_ENTRIES = 1000;
const MAX_SIZE: number = 64 * 1024 ** 2;

/** A response that has been requested, and may be stored when it arrives. */
export interface PendingResponse {
  readonly cacheKey: CacheKey;
  readonly stamps: Stamps;
  /** A newer response or an invalidation has replaced it, so it must not be stored or joined. */
  isOutdated: boolean;
}

/** A client's stored responses, and its pending ones. */
export class HttpCache {
  readonly storage: EntryStorage;
  readonly policy: Policy;
  readonly maxSize: number;
  /** The variants that are being refreshed in the background. */
  readonly refreshing: Set<string> = new Set();
  /** The pending responses that an identical request may join, by a key made of the whole request. */
  readonly joinable: TransientMap<string, PendingResponse> = new TransientMap();
  /** By the same key: the call that waits for its turn to send such a request. */
  readonly waiting: TransientMap<string, { attempt: Attempt; turn: Promise<void> }> = new TransientMap();
  /** By URL, oldest first. */
  readonly #pendingByUrl = new Map<string, Set<PendingResponse>>();

  constructor(options: CacheOptions, onStoreError: () => void, onWrite: (write: Promise<unknown>) => void) {
    this.policy = policyOf(options);
    this.maxSize = options.maxSize ?? MAX_SIZE;
    this.storage = options.store
      ? new ExternalStorage(
          options.store,
          options,
          2 * Math.max(this.maxSize, MAX_SIZE),
          onStoreError,
          onWrite,
        )
      : new MemoryStorage(options.maxEntries ?? MAX_ENTRIES, this.maxSize);
  }

  track(pending: PendingResponse): void {
    const { url } = pending.cacheKey;
    this.#pendingByUrl.set(url, (this.#pendingByUrl.get(url) ?? new Set<PendingResponse>()).add(pending));
  }

  untrack(pending: PendingResponse): void {
    const ofUrl = this.#pendingByUrl.get(pending.cacheKey.url);
    if (ofUrl?.delete(pending) && ofUrl.size === 0) this.#pendingByUrl.delete(pending.cacheKey.url);
  }

  /** Replaces what was stored for the request with `entry`. Without an entry, it only removes. */
  settle(pending: PendingResponse, entry: CacheEntry | undefined): void | Promise<void> {
    if (pending.isOutdated) return;
    const { cacheKey } = pending;
    if (entry) entry.stamps = pending.stamps;
    const vary = entry?.vary ?? [];
    // An earlier request that is answered later must not overwrite this.
    for (const earlier of this.#pendingByUrl.get(cacheKey.url) ?? []) {
      if (earlier === pending || !entry) break;
      if (
        earlier.cacheKey.identity === cacheKey.identity &&
        earlier.cacheKey.select(vary) === cacheKey.select(vary)
      )
        earlier.isOutdated = true;
    }
    return this.storage.replace(cacheKey, entry);
  }

  /** Removes the response to one request, even if its body is still arriving. */
  drop(cacheKey: CacheKey): void | Promise<void> {
    for (const pending of this.#pendingByUrl.get(cacheKey.url) ?? [])
      if (pending.cacheKey.identity === cacheKey.identity) pending.isOutdated = true;
    return this.storage.replace(cacheKey, undefined);
  }

  async invalidate(keys: string[]): Promise<void> {
    for (const key of keys)
      for (const pending of this.#pendingByUrl.get(key) ?? []) pending.isOutdated = true;
    await Promise.all([...new Set(keys)].map((key) => this.storage.remove(key)));
  }

  /** Invalidates a config's URL, both as it is and with the config's `params`. */
  invalidateAddress(config: RequestConfig): Promise<void> {
    const address = addressOf(config) ?? '';
    const base = config.socketPath ? 'http://localhost' : pageUrl();
    const url = tryUrl(address, base);
    if (!url) throw invalidUrl(address);
    const path = url.pathname + url.search;
    return this.invalidate([urlKey(url, path), urlKey(url, withParams(path, config))]);
  }

  invalidateTags(tags: readonly string[] | undefined): void | Promise<void> {
    if (!tags || !TAGS.accepts(tags as never))
      throw badOption('The tags of invalidateCache({ tags })', TAGS.takes, tags);
    const named = new Set(tags);
    for (const ofUrl of this.#pendingByUrl.values())
      for (const each of ofUrl) each.isOutdated ||= each.stamps.some(([tag]) => named.has(tag));
    return this.storage.removeTagged([...named]);
  }

  clear(): void | Promise<void> {
    for (const ofUrl of this.#pendingByUrl.values()) for (const each of ofUrl) each.isOutdated = true;
    return this.storage.clear();
  }
}
