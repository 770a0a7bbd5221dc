import type { Entry } from '../rules/entry';

/** A request, as far as the cache tells one from another. Any part of it may hold a credential. */
export interface Lookup {
  url: string;
  /** Who is asking, and over what kind of connection. */
  identity: string;
  /** The request's credentials themselves. */
  secrets(): string[];
  /** The request's values of the named headers, as one string. */
  select(names: string[]): string;
}

/** Where entries are kept. No method fails, and only an outside store causes a promise. */
export interface EntryStorage {
  readonly size: number;
  find(lookup: Lookup): Entry | undefined | Promise<Entry | undefined>;
  /** Drops the variants that match the request, and keeps `entry`, if there is one, in their place. */
  replace(lookup: Lookup, entry: Entry | undefined): void | Promise<void>;
  /** Drops every variant of every identity. */
  remove(url: string): void | Promise<void>;
  clear(): void | Promise<void>;
}

/** For one URL and identity. It bounds the search when a server varies on something that never repeats. */
export const MOST_VARIANTS = 32;
