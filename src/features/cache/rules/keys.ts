// Apart from the checks of options.ts, which a browser build without `cache()` does not need.
import type { Check } from '../../../core/index';
import { isPlainObject } from '../../../runtime/kinds';
import { editDistance } from '../../../runtime/text/edit-distance';
import type { CacheOptions, RequestCacheOptions } from './types';

export const MODE: Check = {
  takes: "one of Fetch's cache modes, such as 'reload'",
  accepts: (mode) => /^(default|no-store|reload|no-cache|force-cache|only-if-cached)$/.test(String(mode)),
};

export const KEYS: string[] = 'ttl maxAge methods staleIfError tags key maxEntries maxSize store mode'.split(
  ' ',
);

/** The key of ours that `given` is, or nearly is. A short one allows one slip, or a plugin's `etag` would be `tags`. */
export function meantKey(given: string): string | undefined {
  if (KEYS.includes(given)) return given;
  const written = given.toLowerCase();
  const letters = (text: string): string => [...text].sort().join();
  return KEYS.find((key) => {
    const [own, slips] = [key.toLowerCase(), key.length > 4 ? 2 : 1];
    if (Math.abs(own.length - written.length) > slips) return false;
    return editDistance(own, written) <= slips || letters(own) === letters(written);
  });
}

/** Plugins also keep objects in the `cache` option. One with a key that is unlike all of ours is left alone. */
export function isOurs(value: unknown): value is CacheOptions & RequestCacheOptions {
  return isPlainObject(value) && Object.keys(value).every(meantKey);
}
