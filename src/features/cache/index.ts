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
import { lazy } from '../../runtime/lazy';
import { lookupsOf } from '../dns-cache/index';
import { responseDetails } from '../response-details/index';
import type { CacheMode, CacheOptions, CacheStats } from './rules/types';
import { CACHE_CHECK, ClientCache, isCacheOption } from './storage/client-cache';

export type { CacheMode, CacheOptions, CacheStats, CacheStore } from './rules/types';

export interface CacheTypes extends FeatureTypes {
  options: {
    /** A `CacheMode`. It is `any` because plugins declare this option too, with their own types. */
    // oxlint-disable-next-line no-explicit-any -- see above
    cache?: any;
  };
  inputs: {
    /** On a new client it turns the cache on. On a request it is a mode. Other objects are left to plugins. */
    cache?: boolean | CacheOptions | CacheMode | object;
  };
  members: CacheMembers;
}

export interface CacheMembers {
  /** Forgets every cached response and name lookup. Await it if the cache has a `store`. */
  clearCache(): Promise<void>;
  /** Forgets every cached response of one URL, which may be relative to `baseURL`. */
  invalidateCache(url: string | URL): Promise<void>;
  /** Returns the sizes of the caches, and the counts of hits and misses. */
  getCacheStats(): CacheStats;
}

const load = lazy<typeof import('./step/step')>(() => require('./step/step'));

const cacheOf = (client: object): ClientCache | undefined => stateOf(client, 'cache');

function setUp(client: ClientSetup<ClientCache | undefined>): ClientCache | undefined {
  const { defaults, given, inherited, parent, origin } = client;
  const option: unknown = given.cache;
  if (!isCacheOption(option)) return origin === 'extend' ? parent : parent && new ClientCache(parent.options);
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
  async invalidateCache(url) {
    await cacheOf(this)?.loaded.invalidateAddress(resolveConfig(this, { url: String(url) }));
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
  if (typeof option !== 'boolean') checkOption('cache', option, CACHE_CHECK);
  return defineFeature<CacheTypes, ClientCache | undefined>({
    name: 'cache',
    requires: [responseDetails()],
    defaults: { cache: option },
    setUp,
    when: (config, client) => client || typeof config.cache === 'string',
    attempt: (config, next, call) => (call.shared ? load().aroundAttempt(config, next, call) : next(config)),
    hop: (request, next, call) => load().sendThroughCache(request, next, call.shared),
    members,
  });
}
