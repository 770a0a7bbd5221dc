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

export interface DnsCacheOptions {
  /** Milliseconds for which an answer is kept. @default 60000 */
  ttl?: number;
  /** The most answers to keep. @default 1000 */
  maxEntries?: number;
}

export interface DnsCacheTypes extends FeatureTypes {
  options: {
    /** Remembers name lookups. */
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
