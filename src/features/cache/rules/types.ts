/** Fetch's cache modes. */
export type CacheMode = 'default' | 'no-store' | 'reload' | 'no-cache' | 'force-cache' | 'only-if-cached';

/** A Keyv, a Map, or anything like them. Each method may return a promise. */
export interface CacheStore {
  get(key: string): unknown;
  /** `ttl` is the milliseconds after which the store may drop the value. */
  set(key: string, value: string, ttl: number): unknown;
  delete(key: string): unknown;
  /** Lets `clearCache()` find the entries that other clients wrote. It gives an iterable or an async one. */
  keys?(): unknown;
  /** It is never called, because the store may also hold what is not the cache's. */
  clear?(): unknown;
}

/** The size of the cache, and where it is kept. */
export interface CacheOptions {
  /** The most responses to keep. Without it, a `store` other than a Map has no limit. */
  maxEntries?: number;
  /** The most bytes to keep in memory. With a `store`, the largest body to put there. */
  maxSize?: number;
  /** Milliseconds for which a response is fresh when its server does not say. */
  ttl?: number;
  /** Where to keep responses, in place of memory. */
  store?: CacheStore;
}

/** What `getCacheStats` returns. */
export interface CacheStats {
  /** Absent while the cache is off. With a `store`, `size` counts only what this cache put there. */
  response?: { size: number; hits: number; misses: number; revalidations: number; storeErrors: number };
  /** Absent until `dnsCache` is on or has been used. */
  dns?: { size: number };
}
