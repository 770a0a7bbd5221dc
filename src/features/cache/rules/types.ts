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

/** What a client and a request may both say about caching. A request's value replaces the client's. */
interface CacheRules {
  /** Milliseconds for which a response is fresh when its server does not say. */
  ttl?: number;
  /** Milliseconds for which a response is fresh, whatever its server says but `no-store`. It never prolongs an error. */
  maxAge?: number;
  /** With `'POST'`, a POST counts as a read, and is cached by a hash of its body. @default ['GET'] */
  methods?: readonly ('GET' | 'HEAD' | 'POST' | 'get' | 'head' | 'post')[];
  /** Uses a stale response when the server cannot be reached: any, or one that is stale by at most these milliseconds. */
  staleIfError?: boolean | number;
  /** Names for `invalidateCache({ tags })`. A request's are added to the client's. */
  tags?: readonly string[];
  /** Says who is asking, in place of the headers and the proxy. Requests with one URL and one key share responses. */
  key?(request: { method: string; url: string; headers: Record<string, string | undefined> }): string;
}

/** A request's `cache` option, as an object. */
export interface RequestCacheOptions extends CacheRules {
  /** How this request uses the cache. @default 'default' */
  mode?: CacheMode;
}

/** A client's `cache` option: its rules, its size, and where it is kept. */
export interface CacheOptions extends CacheRules {
  /** The most responses to keep. Without it, a `store` other than a Map has no limit. */
  maxEntries?: number;
  /** The most bytes to keep in memory. With a `store`, the largest body to put there. */
  maxSize?: number;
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
