/** A browser does its own name lookups, so no transport calls this. */
export function withDnsCache<T>(lookup: T, ..._settings: unknown[]): T {
  return lookup;
}
