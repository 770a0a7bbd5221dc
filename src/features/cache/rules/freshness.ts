import { type Directives, duration } from './directives';
import type { Entry } from './entry';

// When a stored response may answer a request with the directives `asked` (RFC 9111, 4.2 and 5.2; RFC 5861).

function mayGoStale({ directives }: Entry): boolean {
  return !directives.has('must-revalidate') && !directives.has('no-cache');
}

function isYoungEnough(entry: Entry, asked: Directives): boolean {
  return !asked.has('no-cache') && entry.age < (duration(asked.get('max-age')) ?? Infinity);
}

function isWithin(entry: Entry, grace: number | undefined): boolean {
  return grace !== undefined && mayGoStale(entry) && entry.age < entry.lifetime + grace;
}

/** Without a word to the server. */
export function isUsable(entry: Entry, asked: Directives): boolean {
  if (!isYoungEnough(entry, asked)) return false;
  if (entry.age + (duration(asked.get('min-fresh')) ?? 0) < entry.lifetime) return true;
  const maxStale = asked.get('max-stale');
  return !asked.has('min-fresh') && isWithin(entry, maxStale === '' ? Infinity : duration(maxStale));
}

export function isUsableWhileRefreshing(entry: Entry, asked: Directives): boolean {
  // Each of these says how stale a response the caller will take, and `isUsable` has ruled on that.
  if (asked.has('no-cache') || asked.has('max-age') || asked.has('min-fresh') || asked.has('max-stale'))
    return false;
  return isWithin(entry, duration(entry.directives.get('stale-while-revalidate')));
}

export function isUsableOnError(entry: Entry, asked: Directives): boolean {
  const own = asked.get('stale-if-error');
  if (own !== undefined) return isWithin(entry, duration(own));
  return isYoungEnough(entry, asked) && isWithin(entry, duration(entry.directives.get('stale-if-error')));
}
