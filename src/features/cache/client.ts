import { type Client, type ClientSetup, copy, resolveConfig, stateOf } from '../../core/index';
import { isPlainObject } from '../../runtime/kinds';
import { lookupsOf } from '../dns-cache/index';
import { isOurs } from './rules/keys';
import type { CacheOptions, CacheStats } from './rules/types';
import type { ClientCache } from './storage/client-cache';

/** The methods that clear the cache and read its statistics. */
export interface CacheMembers {
  /**
   * Removes every cached response, and the lookups of `dnsCache`. In memory it takes effect at once. With a
   * `store`, await it; it leaves the store's other keys alone.
   */
  clearCache(): Promise<void>;
  /**
   * Removes every cached response of one URL, for all users, or every one with one of the tags. The URL may
   * be relative to `baseURL`, and its query must match too. In memory it takes effect at once. With a
   * `store`, await it.
   */
  invalidateCache(
    target:
      | string
      | URL
      | {
          /** The names that requests gave in `cache.tags`. */
          tags: readonly string[];
        },
  ): Promise<void>;
  /** Returns the sizes of the caches, and the counts of hits and misses. */
  getCacheStats(): CacheStats;
}

const cacheOf = (client: object): ClientCache | undefined => stateOf(client, 'cache');

/** A new client's `cache` option, or `undefined` if it gave none, or a plugin's. */
export function takeOption({
  defaults,
  given,
  inherited,
}: ClientSetup<unknown>): boolean | CacheOptions | undefined {
  const option: unknown = given.cache;
  if (typeof option !== 'boolean' && !isOurs(option)) return undefined;
  // Our options must not stay in `defaults`, where plugins would read them as their own.
  if (inherited.cache === undefined) delete defaults.cache;
  else defaults.cache = copy(inherited.cache);
  return option;
}

export const members: CacheMembers & ThisType<Client> = {
  async clearCache() {
    lookupsOf(this)?.clear();
    await cacheOf(this)?.loaded.clear();
  },
  async invalidateCache(target) {
    const loaded = cacheOf(this)?.loaded;
    if (target == null || isPlainObject(target) || Array.isArray(target))
      await loaded?.invalidateTags((target as { tags?: string[] } | undefined)?.tags);
    else await loaded?.invalidateAddress(resolveConfig(this, { url: String(target) }));
  },
  getCacheStats() {
    const [client, lookups] = [cacheOf(this), lookupsOf(this)];
    const stats: CacheStats = {};
    if (client) stats.response = { size: client.loaded.storage.size, ...client.counts };
    if (lookups && (this.defaults.dnsCache || lookups.size > 0)) stats.dns = { size: lookups.size };
    return stats;
  },
};
