/**
 * Fetch's cache modes, which say how one request uses the cache.
 *
 * - `default` uses a stored response if it is fresh, or after the server confirms it.
 * - `no-store` neither uses nor stores a response. Downloads use this mode.
 * - `reload` uses no stored response, but stores the new one.
 * - `no-cache` uses a stored response only after the server confirms it.
 * - `force-cache` uses a stored response even if it is stale.
 * - `only-if-cached` does too, but sends no request. With nothing stored, it fails with `ERR_CACHE_MISS`.
 *
 * Every mode but `no-store` stores a new response.
 */
export type CacheMode = 'default' | 'no-store' | 'reload' | 'no-cache' | 'force-cache' | 'only-if-cached';

/** A Keyv, a Map, or anything like them. Each method may return a promise. */
export interface CacheStore {
  /** Returns the text that was stored under `key`, or nothing. An error or a damaged value counts as a miss. */
  get(key: string): unknown;
  /**
   * Stores text. `ttl` is the milliseconds after which the store may drop it: the response's lifetime plus at
   * least one day, so that it can be revalidated. The `staleIfError` of the request that stores it adds up to
   * a year.
   */
  set(key: string, value: string, ttl: number): unknown;
  /** Removes the value of `key`. */
  delete(key: string): unknown;
  /**
   * Lets `clearCache()` find the entries that other clients wrote. It gives an iterable or an async one.
   * Keyv's `iterator()` serves too. With neither, those entries are never used again, but stay until they
   * expire.
   */
  keys?(): unknown;
  /** It is never called, because the store may also hold what is not the cache's. */
  clear?(): unknown;
}

/** What a client and a request may both say about caching. A request's value replaces the client's. */
interface CacheRules {
  /** Milliseconds for which a response is fresh, if it has no `max-age` or `Expires`, and sets no cookie. */
  ttl?: number;
  /**
   * Milliseconds for which a response is fresh, whatever its server says but `no-store`. For a status from
   * 400, it can only shorten the lifetime. It turns off `stale-while-revalidate`.
   */
  maxAge?: number;
  /**
   * With `'POST'`, a POST counts as a read: equal ones share a request, and it removes no entry.
   *
   * - Its Content-Type and a hash of its body tell it from others. A form's boundary does not count. An
   *   idempotency key counts if you set it, but not if `idempotency()` made it.
   * - A stream, a form that holds one, and a body over 16 MiB are sent as ordinary writes.
   * - Only a 200, 203, 307 or 308 is stored. Any other success, such as 201, shows that it was a write.
   * - It is never revalidated, or refreshed in the background.
   * @default ['GET']
   */
  methods?: readonly ('GET' | 'HEAD' | 'POST' | 'get' | 'head' | 'post')[];
  /**
   * Uses a stale response when the server cannot be reached: any, or one that is stale by at most these
   * milliseconds. It comes at the first outage, without retries, even if it has `no-cache` or
   * `must-revalidate`. `false` turns off the server's `stale-if-error` too.
   */
  staleIfError?: boolean | number;
  /**
   * Names for `invalidateCache({ tags })`. A request's are added to the client's. A request uses an entry
   * only if the entry has all the request's tags. The entry that replaces it keeps its tags too, up to 32.
   */
  tags?: readonly string[];
  /**
   * Says who is asking, in place of the credentials, cookies, other headers and route. Users with the same
   * string see each other's responses. The URL, the body and `Vary` still count. If it throws or returns no
   * string, the call fails.
   */
  key?(request: {
    /** The request's method. */
    method: string;
    /** The whole URL. */
    url: string;
    /** The headers as they will be sent. */
    headers: Record<string, string | undefined>;
  }): string;
}

/** A request's `cache` option, as an object. */
export interface RequestCacheOptions extends CacheRules {
  /** How this request uses the cache. @default 'default' */
  mode?: CacheMode;
}

/** A client's `cache` option: its rules, its size, and where it is kept. */
export interface CacheOptions extends CacheRules {
  /**
   * The most responses to keep: by default 1,000 in memory, 10,000 in a `store` that is a Map, and no limit
   * in another store. In memory, the least recently used goes first. In a store, the client removes the
   * oldest entry that it wrote itself.
   */
  maxEntries?: number;
  /**
   * The most bytes to keep in memory. With a `store`, the largest body to put there. It is 64 MiB by default.
   */
  maxSize?: number;
  /** Where to keep responses, in place of memory. */
  store?: CacheStore;
}

/** What `getCacheStats` returns. */
export interface CacheStats {
  /** The counts of the response cache. Absent while the cache is off. */
  response?: {
    /** How many entries there are. With a `store`, it counts only what this client wrote. */
    size: number;
    /** How many requests the cache has answered without waiting for the server. */
    hits: number;
    /** How many requests it could not answer without the server. */
    misses: number;
    /** How many stored responses the server has confirmed with a 304. Each is also a miss, and has `fromCache: true`. */
    revalidations: number;
    /** How many times the `store` has failed. */
    storeErrors: number;
  };
  /** The size of the cache of name lookups. Absent until `dnsCache` is on or has been used. */
  dns?: {
    /** How many lookups are remembered. */
    size: number;
  };
}
