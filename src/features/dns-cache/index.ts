import {
  type Check,
  checkOption,
  defineFeature,
  DURATION,
  type Feature,
  type FeatureTypes,
  isBoolean,
  type RequestConfig,
  stateOf,
} from '../../core/index';
import { BoundedMap } from '../../runtime/bounded-map';
import { isObject } from '../../runtime/kinds';
import { cacheLookups } from './lookup';

/** How long name lookups are remembered, and how many. */
export interface DnsCacheOptions {
  /** Milliseconds for which an answer is kept. The DNS record's own TTL is not used. @default 60000 */
  ttl?: number;
  /** The most answers to keep. The least recently used one is dropped first. @default 1000 */
  maxEntries?: number;
}

/** What `dnsCache()` adds to a client's type. */
export interface DnsCacheTypes extends FeatureTypes {
  /** The options of a client or a request. */
  options: {
    /**
     * Remembers name lookups. Concurrent requests share one lookup, and a failed one is not kept. Each client
     * has its own cache, with separate entries for each `lookup` function and `family`. A `lookup` in an
     * agent's options is not cached: give it to the client or the request instead.
     * @default false
     */
    dnsCache?: boolean | DnsCacheOptions;
  };
}

type Lookups = BoundedMap<string, unknown>;

const CHECK: Check = {
  takes: 'true, false or an object',
  accepts: (value) => isBoolean(value) || isObject(value),
  fields: {
    ttl: DURATION,
    maxEntries: { takes: 'a whole number from 1 up', accepts: (n) => Number.isInteger(n) && n > 0 },
  },
};

function configure(config: RequestConfig, lookups: Lookups | undefined): void {
  const option = config.dnsCache;
  if (!option) return;
  checkOption('dnsCache', option, CHECK, config);
  cacheLookups(config, option === true ? {} : option, lookups);
}

/** `undefined` for a client without the feature. */
export function lookupsOf(client: object): Map<string, unknown> | undefined {
  return stateOf(client, 'dnsCache');
}

/** Adds the `dnsCache` option, which remembers name lookups. */
export function dnsCache(option: boolean | DnsCacheOptions | null = true): Feature<DnsCacheTypes> {
  return defineFeature<DnsCacheTypes, Lookups>({
    name: 'dnsCache',
    options: { dnsCache: CHECK },
    defaults: { dnsCache: option },
    setUp: ({ parent, origin }) => (origin === 'extend' && parent) || new BoundedMap(0),
    configure,
  });
}
