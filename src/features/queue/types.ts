export interface QueueLimits {
  /** How many may be in flight at once. No limit by default. */
  concurrency?: number;
  /** Milliseconds. At most `intervalCap` requests start in any period of this length. */
  interval?: number;
  intervalCap?: number;
}

export interface QueueOptions extends QueueLimits {
  /** Limits for each host, within those of the whole queue. A number is a `concurrency`. */
  perHost?: QueueLimits | number;
}

/** One attempt that asks for its turn. */
export interface QueueTicket {
  /** As `URL.host` gives it: with the port, unless that is the default. */
  host: string;
  priority: number;
  /** Aborts when the request stops waiting. */
  signal: AbortSignal;
}

/** What the client needs of a queue. `RezoQueue` is one; a queue shared between processes is another. */
export interface RequestQueue {
  /** Gives a function once the attempt may start, to be called when it ends. A rejection fails the attempt. */
  acquire(ticket: QueueTicket): (() => void) | PromiseLike<() => void>;
  /** Starts nothing for `host` during that time. The rate-limited attempt awaits this before it ends. */
  pauseHost(host: string, milliseconds: number): void | PromiseLike<unknown>;
}

export interface QueueingOptions {
  queue?: QueueOptions | RequestQueue | false;
  /** Higher leaves the queue first. Default 0. */
  priority?: number;
}
