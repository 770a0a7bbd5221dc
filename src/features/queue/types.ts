import type { InternalAxiosRequestConfig } from '../../core/index';

/** Limits on concurrency and rate. */
export interface QueueLimits {
  /** How many may be in flight at once. No limit by default. */
  concurrency?: number;
  /** Milliseconds. At most `intervalCap` requests start in any period of this length. */
  interval?: number;
  /** The most requests that start in one `interval`. */
  intervalCap?: number;
}

/** The limits of a queue. */
export interface QueueOptions extends QueueLimits {
  /** Limits for each host, within those of the whole queue. A number is a `concurrency`. */
  perHost?: QueueLimits | number;
  /**
   * Says whose request this is, such as a tenant's. A pause after a 429 and a stated quota then hold back only that
   * key, and keys take turns. It may return a secret. Requests for which it returns nothing share one key.
   */
  key?: (config: InternalAxiosRequestConfig) => string | number | null | undefined;
  /** Limits for each `key`, over all hosts. A number is a `concurrency`. */
  perKey?: QueueLimits | number;
  /** A streamed response keeps its slot until its body has ended, or is cancelled or collected. Off by default. */
  holdStreams?: boolean;
  /** Keeps within the quota that each host states in its rate-limit headers. Off by default. */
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
  /** What the queue's `key` gave, if it has one. It may be a secret. */
  key?: string;
  /** A higher one leaves the queue first. */
  priority: number;
  /** Aborts when the request stops waiting. */
  signal: AbortSignal;
  /** @internal Has `close()` wait for a write that the request itself does not wait for. */
  noteWrite?: (write: Promise<unknown>) => void;
}

/** What the client needs of a queue. `RezoQueue` is one; a queue shared between processes is another. */
export interface RequestQueue extends Readonly<Pick<QueueOptions, 'key' | 'holdStreams'>> {
  /** Gives a function once the attempt may start, to be called when it ends. A rejection fails the attempt. */
  acquire(ticket: QueueTicket): (() => void) | PromiseLike<() => void>;
  /** Starts nothing for `host`, or only for `key` there, during that time. The rate-limited attempt awaits this before it ends. */
  pauseHost(host: string, milliseconds: number, key?: string): void | PromiseLike<unknown>;
}

export interface QueueingOptions {
  /** Limits how many requests are in flight, and how often they start. */
  queue?: QueueOptions | RequestQueue | false;
  /** Higher leaves the queue first. @default 0 */
  priority?: number;
}
