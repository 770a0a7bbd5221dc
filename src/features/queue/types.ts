import type { InternalAxiosRequestConfig } from '../../core/index';

/** Limits on concurrency and rate. */
export interface QueueLimits {
  /** How many may be in flight at once. No limit by default. */
  concurrency?: number;
  /** Milliseconds. At most `intervalCap` requests start in any period of this length. Give both or neither. */
  interval?: number;
  /** The most requests that start in one `interval`. No limit by default. */
  intervalCap?: number;
}

/** The limits of a queue. */
export interface QueueOptions extends QueueLimits {
  /**
   * Limits for each host and port, over all keys, within those of the whole queue. A number is a
   * `concurrency`.
   */
  perHost?: QueueLimits | number;
  /**
   * Says whose request this is, such as a tenant's. A pause after a 429 and a stated quota then hold back
   * only that key, and keys take turns. Requests for which it returns nothing share one key. If it throws,
   * the call fails unsent.
   *
   * It runs before each attempt, and may read an `AsyncLocalStorage`. The config has the `Authorization`
   * header of `bearer`, but not yet that of `auth`, nor cookies. It may return a secret.
   */
  key?: (config: InternalAxiosRequestConfig) => string | number | null | undefined;
  /** Limits for each `key`, over all hosts. It needs `key`. A number is a `concurrency`. */
  perKey?: QueueLimits | number;
  /**
   * Makes `concurrency` also limit the open bodies of `stream()`, `events()`, `jsonLines()`, `client.fetch()`
   * and `responseType: 'stream'`. The slot is freed when the body has arrived, fails, times out or is
   * cancelled. An error status or a refused token frees it at once, and `events()` holds none between
   * connections.
   * @default false
   */
  holdStreams?: boolean;
  /**
   * Keeps within the quota that each host states. It reads `RateLimit` and `RateLimit-Policy` (also in their
   * older drafts), `X-RateLimit-Remaining` with its reset header, and vendors' forms such as
   * `x-ratelimit-remaining-requests`.
   *
   * - Of several quotas, the one with the least left decides. A missing or malformed quota holds nothing
   *   back.
   * - A new host gets one request first, to learn the quota. One more goes after each 5 seconds without an
   *   answer, and after each failure.
   * - When the quota is used up, the queue waits for the reset, but at most `maxWaitTime`, and then sends one
   *   request first. If no reset is stated, it waits for the policy's window, or else `defaultWaitTime`. A
   *   reset that is a point in time is measured against the response's `Date` header.
   * - A failed or cancelled request counts against the quota, unless it was never sent.
   * - An answer from the cache uses no quota, and its headers are not read. A revalidation does use quota.
   * @default false
   */
  adaptive?: boolean;
}

/** What an attempt tells of its host's quota. */
export type Outcome =
  // `unsent` never left, and `unreached` failed before the server got it. The answer to `silent` states no quota.
  | { kind: 'unsent' | 'unreached' | 'cancelled' | 'failed' | 'silent' }
  // `longWait` replaces `wait` for a server that has been seen to round its resets down.
  | { kind: 'stated'; remaining: number; wait: number; longWait: number; roundsDown: boolean };

/** Frees a slot. That of an adaptive queue has `report`, to be called first, as soon as the outcome is known. */
export type Release = (() => void) & { report?: (outcome: Outcome) => void };

/** One attempt that asks for its turn. */
export interface QueueTicket {
  /** As `URL.host` gives it: with the port, unless that is the default. */
  host: string;
  /** What the queue's `key` gave, if it has one. It is not hashed, and may be a secret. */
  key?: string;
  /** A higher one leaves the queue first. */
  priority: number;
  /** Aborts when the request stops waiting. A slot that you grant after that is released at once. */
  signal: AbortSignal;
  /** @internal Has `close()` wait for a write that the request itself does not wait for. */
  noteWrite?: (write: Promise<unknown>) => void;
}

/** What the client needs of a queue. `RezoQueue` is one; a queue shared between processes is another. */
export interface RequestQueue extends Readonly<Pick<QueueOptions, 'key' | 'holdStreams'>> {
  /**
   * Returns a release function, or a promise of one, when the attempt may start. The client calls that
   * function once, when the attempt ends. A rejection fails the attempt.
   */
  acquire(ticket: QueueTicket): (() => void) | PromiseLike<() => void>;
  /**
   * Starts nothing for `host`, or only for `key` there, during that time. The client calls it on a rate
   * limit, and awaits it before it releases the slot. A rejection fails the attempt.
   */
  pauseHost(host: string, milliseconds: number, key?: string): void | PromiseLike<unknown>;
  /** @internal The `acquire` of one of our queues. A program may have wrapped it. */
  readonly ownAcquire?: RequestQueue['acquire'];
  /** @internal Milliseconds for which a waiting attempt cannot start, whatever else ends meanwhile. */
  leastWait?(ticket: Pick<QueueTicket, 'host' | 'key'>): number;
}

/** The options that `queue()` adds. */
export interface QueueingOptions {
  /**
   * Limits how many requests are in flight, and how often they start. A request's own `queue` replaces the
   * client's, and `false` skips the queue. Off by default.
   */
  queue?: QueueOptions | RequestQueue | false;
  /**
   * A request with a higher number leaves the queue first. Equal ones go in the order they were made.
   * @default 0
   */
  priority?: number;
}
