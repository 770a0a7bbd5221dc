import {
  type Check,
  checkOption,
  closedGroup,
  eachOf,
  isAmount,
  isFunction,
  type Lifetime,
} from '../../../core/index';
import { isPlainObject } from '../../../runtime/kinds';
import { lazy } from '../../../runtime/lazy';
import { hasOwn } from '../../../runtime/properties';
import type { CacheOptions, CacheStats, CacheStore } from '../rules/types';
import type { HttpCache } from './http-cache';

const load = lazy<typeof import('./http-cache')>(() => require('./http-cache'));

export const CACHE_CHECK: Check = /* @__PURE__ */ closedGroup({
  ...eachOf('maxEntries maxSize ttl', { takes: 'a number from 0 up', accepts: isAmount }),
  store: {
    takes: 'an object with get, set and delete',
    accepts: (store?: CacheStore) => [store?.get, store?.set, store?.delete].every(isFunction),
  },
});

/** Plugins also keep objects in the `cache` option. Those are not ours, and are left alone. */
export function isCacheOption(value: unknown): value is boolean | CacheOptions {
  if (!isPlainObject(value)) return typeof value === 'boolean';
  return Object.keys(value).every((key) => hasOwn(CACHE_CHECK.fields!, key));
}

type Counts = Omit<NonNullable<CacheStats['response']>, 'size'>;

/** The part of the cache that a client always holds. The rest loads on first use. */
export class ClientCache {
  readonly options: CacheOptions;
  readonly counts: Counts = { hits: 0, misses: 0, revalidations: 0, storeErrors: 0 };
  /** Of a client that uses this cache. They are all of one family, whose `close()` waits for the store. */
  lifetime: Lifetime | undefined;
  #loaded: HttpCache | undefined;

  constructor(options: CacheOptions) {
    checkOption('cache', options, CACHE_CHECK);
    this.options = { ...options };
  }

  get loaded(): HttpCache {
    return (this.#loaded ??= new (load().HttpCache)(
      this.options,
      () => this.counts.storeErrors++,
      (write) => this.lifetime?.noteWrite(write),
    ));
  }
}
