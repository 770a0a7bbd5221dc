import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { ensureSettings, type RequestConfig } from '../../core/index';
import { BoundedMap } from '../../runtime/bounded-map';
import { steadyNow } from '../../runtime/clock';
import { shortLived } from '../../runtime/short-lived';

interface CachedLookup {
  addresses: Promise<LookupAddress[]>;
  /** When the lookup was answered. Until it is, when it began. */
  since: number;
  answered: boolean;
}

type Entries = BoundedMap<string, CachedLookup>;

const TTL = 60_000;
const MAX_ENTRIES = 1000;
/** A lookup that never answers must not block its name for ever. */
const LONGEST_SHARED_WAIT = 10_000;

/** For an adapter that is called without a client. */
let processLookups: BoundedMap<string, unknown> | undefined;

/** Makes one call look names up through the cache. */
export function cacheLookups(
  config: RequestConfig,
  options: { ttl?: number; maxEntries?: number },
  lookups: BoundedMap<string, unknown> | undefined,
): void {
  const entries = lookups ?? (processLookups ??= new BoundedMap(0));
  ensureSettings(config).wrapLookup = shortLived((lookup, id) => {
    const { ttl = TTL, maxEntries = MAX_ENTRIES } = options;
    entries.limit = maxEntries;
    return withCache(lookup, id, ttl, entries as Entries);
  });
}

/** `id` keeps the answers of `lookup` apart from those of other functions. */
function withCache(lookup: LookupFunction, id: number, ttl: number, entries: Entries): LookupFunction {
  return (hostname, options, callback) => {
    const key = `${id} ${options.family || 0} ${options.hints || 0} ${hostname}`;
    const ask = (): CachedLookup => {
      const addresses = new Promise<LookupAddress[]>((resolve, reject) =>
        lookup(hostname, { ...options, all: true }, (error, found) =>
          error ? reject(error) : resolve(found as LookupAddress[]),
        ),
      );
      const asked = { addresses, since: steadyNow(), answered: false };
      addresses.then(
        () => Object.assign(asked, { since: steadyNow(), answered: true }),
        () => entries.get(key) === asked && entries.delete(key),
      );
      return asked;
    };
    const known = entries.get(key);
    const isFresh = known && steadyNow() - known.since < (known.answered ? ttl : LONGEST_SHARED_WAIT);
    const entry = isFresh ? known : ask();
    entries.set(key, entry);
    entry.addresses.then(
      (all) => (options.all ? callback(null, [...all]) : callback(null, all[0].address, all[0].family)),
      (error) => callback(error, []),
    );
  };
}
