import type { CacheEntry, Stamps } from '../rules/entry';
import type { Policy } from '../rules/policy';
import type { CacheKey } from './cache-key';

/** Where entries are kept. No method fails, and only a user's `store` makes one return a promise. */
export interface EntryStorage {
  readonly size: number;
  find(cacheKey: CacheKey): CacheEntry | undefined | Promise<CacheEntry | undefined>;
  /** Drops the variants that match the request, and keeps `entry`, if there is one, in their place. */
  replace(cacheKey: CacheKey, entry: CacheEntry | undefined): void | Promise<void>;
  /** Drops every variant of every identity. */
  remove(url: string): void | Promise<void>;
  /** The stamps for a response that is about to be requested. */
  stamp(tags: readonly string[], policy: Policy): Stamps | Promise<Stamps>;
  /** Drops every entry that has one of the tags. */
  removeTagged(tags: readonly string[]): void | Promise<void>;
  clear(): void | Promise<void>;
}

/** The limit for one URL and identity. A server may vary on a header whose value never repeats. */
export const MOST_VARIANTS = 32;
