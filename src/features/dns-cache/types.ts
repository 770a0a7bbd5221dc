export interface DnsCacheOptions {
  /** Milliseconds. Default 60,000. */
  ttl?: number;
  /** Default 1,000. */
  maxEntries?: number;
}
