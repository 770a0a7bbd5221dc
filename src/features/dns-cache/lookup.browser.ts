/** A browser does its own name lookups, so there is nothing to cache. */
export function cacheLookups(..._call: unknown[]): void {}
