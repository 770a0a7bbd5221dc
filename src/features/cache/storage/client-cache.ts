import type { Lifetime } from '../../../core/index';
import { lazy } from '../../../runtime/lazy';
import { CLIENT_CHECK, readOptions } from '../rules/options';
import type { CacheOptions, CacheStats } from '../rules/types';
import type { HttpCache } from './http-cache';

const load = lazy<typeof import('./http-cache')>(() => require('./http-cache'));

type Counts = Omit<NonNullable<CacheStats['response']>, 'size'>;

/** The part of the cache that a client always holds. The rest loads on first use. */
export class ClientCache {
  readonly options: CacheOptions;
  readonly counts: Counts = { hits: 0, misses: 0, revalidations: 0, storeErrors: 0 };
  /** Of a client that uses this cache. They are all of one family, whose `close()` waits for the store. */
  lifetime: Lifetime | undefined;
  #loaded: HttpCache | undefined;

  constructor(options: CacheOptions) {
    this.options = readOptions(options, CLIENT_CHECK);
  }

  get loaded(): HttpCache {
    return (this.#loaded ??= new (load().HttpCache)(
      this.options,
      () => this.counts.storeErrors++,
      (write) => this.lifetime?.noteWrite(write),
    ));
  }
}
