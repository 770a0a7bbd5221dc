import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { contextOf } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import { badOption } from '../../core/errors/failures';

interface Entry {
  addresses: Promise<LookupAddress[]>;
  /** When the lookup was answered, or until then when it began. */
  since: number;
  answered: boolean;
}

const TTL = 60_000;
const MAX_ENTRIES = 1000;
/** A lookup that never answers must not hold up its name for good. */
const LONGEST_SHARED_WAIT = 10_000;

/** For an adapter that is called without a client. */
const processEntries = new Map<string, Entry>();

/** Puts `dnsCache` in front of a lookup. `id` keeps its answers apart from those of any other. */
export function withDnsCache(lookup: LookupFunction, id: number, config: RequestConfig): LookupFunction {
  const { ttl = TTL, maxEntries = MAX_ENTRIES } = typeof config.dnsCache === 'object' ? config.dnsCache : {};
  if (!(typeof ttl === 'number' && ttl >= 0))
    throw badOption('dnsCache.ttl', 'a number of milliseconds', ttl, config);
  if (!(Number.isInteger(maxEntries) && maxEntries > 0))
    throw badOption('dnsCache.maxEntries', 'a whole number from 1 up', maxEntries, config);
  const entries = (contextOf(config)?.dnsEntries ?? processEntries) as Map<string, Entry>;

  return (hostname, options, callback) => {
    const key = `${id} ${options.family || 0} ${options.hints || 0} ${hostname}`;
    const ask = (): Entry => {
      const addresses = new Promise<LookupAddress[]>((resolve, reject) =>
        lookup(hostname, { ...options, all: true }, (error, found) =>
          error ? reject(error) : resolve(found as LookupAddress[]),
        ),
      );
      const asked = { addresses, since: performance.now(), answered: false };
      addresses.then(
        () => Object.assign(asked, { since: performance.now(), answered: true }),
        () => entries.get(key) === asked && entries.delete(key),
      );
      return asked;
    };
    const known = entries.get(key);
    const isFresh = known && performance.now() - known.since < (known.answered ? ttl : LONGEST_SHARED_WAIT);
    const entry = isFresh ? known : ask();

    // A Map keeps its keys in order, so the least recently used comes first.
    entries.delete(key);
    entries.set(key, entry);
    while (entries.size > maxEntries) entries.delete(entries.keys().next().value!);

    entry.addresses.then(
      (all) => (options.all ? callback(null, [...all]) : callback(null, all[0].address, all[0].family)),
      (error) => callback(error, []),
    );
  };
}
