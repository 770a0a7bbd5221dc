// Requests share connections only if they have the same `lookup`, or other function. One that is written inside
// the call is new each time, so its pool is never used again. We cannot tell it from a lasting one, so only the
// latest such pools keep their idle connections.

const POOLS_KEPT = 64;

const closers = new Map<string, () => void>();

/** Call it when a connection of such a pool becomes idle. `close` closes those that are idle when it is called. */
export function limitIdlePools(pool: string, close: () => void): void {
  closers.delete(pool);
  closers.set(pool, close);
  if (closers.size <= POOLS_KEPT) return;
  const [[oldest, closeOldest]] = closers;
  closers.delete(oldest);
  closeOldest();
}
