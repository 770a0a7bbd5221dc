/** The runtime looks names up by itself, so no transport calls this. */
export function withDnsCache<Lookup>(lookup: Lookup, ..._settings: unknown[]): Lookup {
  return lookup;
}
