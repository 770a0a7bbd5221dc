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

export interface CacheTypes extends FeatureTypes {
  options: {
    /** A `CacheMode` or `RequestCacheOptions`. It is `any` because plugins declare this option too, with their own types. */
    // oxlint-disable-next-line no-explicit-any -- see above
    cache?: any;
  };
  inputs: {
    /** On a new client it turns the cache on. On a request it is a mode or rules. Other objects are left to plugins. */
    cache?: boolean | CacheOptions | RequestCacheOptions | CacheMode | object;
  };
  members: CacheMembers;
}

export interface CacheMembers {
  /** Forgets every cached response and name lookup. Await it if the cache has a `store`. */
  clearCache(): Promise<void>;
  /** Forgets every cached response of one URL, which may be relative to `baseURL`, or every one with one of the tags. */
  invalidateCache(target: string | URL | { tags: readonly string[] }): Promise<void>;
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
