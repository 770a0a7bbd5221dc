import { contextOf, ensureContext } from '../../core/call/context';
import { checkOption } from '../../core/config/checks';
import { copy } from '../../core/config/merge';
import { feature } from '../../core/feature/assemble';
import type { Client, ClientSetup } from '../../core/feature/feature';
import { resolveConfig, stateOf } from '../../core/feature/session';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { lazy } from '../../runtime/lazy';
import { lookupsOf } from '../dns-cache/index';
import { errorDetails } from '../error-details/index';
import { responseDetails } from '../response-details/index';
import type { CacheMode, CacheOptions, CacheStats } from './rules/types';
import { CACHE_CHECK, ClientCache, isCacheOption } from './storage/client-cache';

export type { CacheMode, CacheOptions, CacheStats, CacheStore } from './rules/types';

export interface CacheTypes extends FeatureTypes {
  options: {
    /** A `CacheMode`. Plugins give this name types of their own, which any stricter one would clash with. */
    // oxlint-disable-next-line no-explicit-any -- see above
    cache?: any;
  };
  inputs: {
    /** On a new client it turns on the cache, and on a request it is a mode. Any other object is a plugin's. */
    cache?: boolean | CacheOptions | CacheMode | object;
  };
  members: CacheMembers;
}

export interface CacheMembers {
  /** Forgets every cached response and name lookup. Only an outside store needs awaiting. */
  clearCache(): Promise<void>;
  /** Forgets every cached response of one URL, which may be relative to `baseURL`. */
  invalidateCache(url: string | URL): Promise<void>;
  getCacheStats(): CacheStats;
}

const load = lazy<typeof import('./step/step')>(() => require('./step/step'));

const cacheOf = (client: object): ClientCache | undefined => stateOf(client, 'cache');

function setUp({
  defaults,
  given,
  inherited,
  parent,
  origin,
}: ClientSetup<ClientCache | undefined>): ClientCache | undefined {
  const option: unknown = given.cache;
  if (!isCacheOption(option)) return origin === 'extend' ? parent : parent && new ClientCache(parent.options);
  // In `defaults`, plugins would take our options for their own.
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
    const [client, size = 0] = [cacheOf(this), lookupsOf(this)?.size];
    const stats: CacheStats = {};
    if (client) stats.response = { size: client.loaded.storage.size, ...client.counts };
    if (lookupsOf(this) && (this.defaults.dnsCache || size > 0)) stats.dns = { size };
    return stats;
  },
};

export function cache(option: boolean | CacheOptions | null = true): Feature<CacheTypes> {
  if (typeof option !== 'boolean') checkOption('cache', option, CACHE_CHECK);
  return feature<CacheTypes, ClientCache | undefined>({
    name: 'cache',
    requires: [errorDetails(), responseDetails()],
    defaults: { cache: option },
    setUp,
    attach(config, client): void {
      if (client) ensureContext(config).cache = client;
    },
    hops: [
      {
        stage: 'answer',
        when: (config) => contextOf(config)?.cache || typeof config.cache === 'string',
        run: (request, next, attempt) => load().sendThroughCache(request, next, attempt),
      },
    ],
    members,
  });
}
