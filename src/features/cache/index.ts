import {
  checkOption,
  type Client,
  type ClientSetup,
  copy,
  defineFeature,
  type Feature,
  type FeatureTypes,
  resolveConfig,
  stateOf,
} from '../../core/index';
import { isPlainObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { lookupsOf } from '../dns-cache/index';
import { responseDetails } from '../response-details/index';
import { CLIENT_CHECK, isOurs } from './rules/options';
import type { CacheMode, CacheOptions, CacheStats, RequestCacheOptions } from './rules/types';
import { ClientCache } from './storage/client-cache';

export type { CacheMode, CacheOptions, CacheStats, CacheStore, RequestCacheOptions } from './rules/types';

/** What `cache()` adds to a client. */
export interface CacheTypes extends FeatureTypes {
  /** The options that it adds. */
  options: {
    /** A `CacheMode` or `RequestCacheOptions`. It is `any` because plugins declare this option too, with their own types. */
    // oxlint-disable-next-line no-explicit-any -- see above
    cache?: any;
  };
  /** The types that those options accept. */
  inputs: {
    /**
     * On a new client it turns the cache on, and does not appear in `defaults`. On a request it is a mode, or
     * rules that replace the client's; `false` means `'no-store'`.
     *
     * A request's object on a client without a cache gives a warning. So does a key that is nearly one of
     * ours, which is then ignored. An object with any other key is left to plugins.
     */
    cache?: boolean | CacheOptions | RequestCacheOptions | CacheMode | object;
  };
  /** The members that it adds to the client. */
  members: CacheMembers;
}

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

const load = lazy<typeof import('./step/step')>(() => require('./step/step'));

const cacheOf = (client: object): ClientCache | undefined => stateOf(client, 'cache');

function setUp(client: ClientSetup<ClientCache | undefined>): ClientCache | undefined {
  const { defaults, given, inherited, parent, origin } = client;
  const option: unknown = given.cache;
  if (typeof option !== 'boolean' && !isOurs(option))
    return origin === 'extend' ? parent : parent && new ClientCache(parent.options);
  // Our options must not stay in `defaults`, where plugins would read them as their own.
  if (inherited.cache === undefined) delete defaults.cache;
  else defaults.cache = copy(inherited.cache);
  return option ? new ClientCache(option === true ? {} : option) : undefined;
}

const members: CacheMembers & ThisType<Client> = {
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

/** Adds an HTTP cache, and the methods that clear it. */
export function cache(option: boolean | CacheOptions | null = true): Feature<CacheTypes> {
  if (typeof option !== 'boolean') checkOption('cache', option, CLIENT_CHECK);
  return defineFeature<CacheTypes, ClientCache | undefined>({
    name: 'cache',
    requires: [responseDetails()],
    defaults: { cache: option },
    setUp,
    when: (config, client) => client || typeof config.cache === 'string' || isOurs(config.cache),
    attempt: (config, next, call) => load().aroundAttempt(config, next, call),
    hop: (request, next, call) => load().sendThroughCache(request, next, call.shared),
    members,
  });
}
