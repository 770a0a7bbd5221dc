import type { CacheOptions, CacheStats, CacheStore } from '../rules/types';
import { badOption } from '../../../core/errors/failures';
import { isPlainObject } from '../../../runtime/kinds';
import type { HttpCache } from './http-cache';

const STORE_METHODS: (keyof CacheStore)[] = ['get', 'set', 'delete', 'clear'];

/** Plugins keep objects of their own under the name `cache`, and those are left alone. */
export function isCacheOption(value: unknown): value is boolean | CacheOptions {
  if (!isPlainObject(value)) return typeof value === 'boolean';
  return Object.keys(value).every((key) => /^(maxEntries|maxSize|ttl|store)$/.test(key));
}

/** The cache that `given` asks for, or else `inherited`. */
export function cacheFor(given: unknown, inherited?: ClientCache): ClientCache | undefined {
  if (!isCacheOption(given)) return inherited;
  return given ? new ClientCache(given === true ? {} : given) : undefined;
}

/** What a client holds of its cache. The rest loads on first use. */
export class ClientCache {
  readonly options: CacheOptions;
  readonly counts: Omit<NonNullable<CacheStats['response']>, 'size'> = {
    hits: 0,
    misses: 0,
    revalidations: 0,
    storeErrors: 0,
  };
  loaded: HttpCache | undefined;

  constructor(options: CacheOptions) {
    for (const name of ['maxEntries', 'maxSize', 'ttl'] as const) {
      const value = options[name] ?? 0;
      if (!(typeof value === 'number' && value >= 0))
        throw badOption(`cache.${name}`, 'a number from 0 up', value);
    }
    const { store } = options;
    if (store != null && STORE_METHODS.some((name) => typeof store[name] !== 'function'))
      throw badOption('cache.store', 'an object with get, set, delete and clear', store);
    this.options = { ...options };
  }

  /** Calls `action` at once if the cache has loaded, so that a change to memory needs no `await`. */
  async use<Result>(action: (cache: HttpCache) => Result | Promise<Result>): Promise<Result> {
    if (!this.loaded) {
      const { HttpCache } = await import('./http-cache');
      this.loaded ??= new HttpCache(this.options, () => this.counts.storeErrors++);
    }
    return action(this.loaded);
  }
}
