import { LONGEST_TIMER } from '../../runtime/index';

/** Ends early when `signal` aborts. */
export function rest(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) return resolve();
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, Math.min(milliseconds, LONGEST_TIMER));
    signal.addEventListener('abort', wake);
  });
}

/** Calls that take turns at asking Redis. They fail together, or each would sit out a timeout of its own. */
export class Waiters {
  readonly #waiting = new Set<AbortController>();

  /** `wait` gets a signal that aborts with the caller's, and when another waiter fails. */
  async join<Result>(signal: AbortSignal, wait: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    const own = new AbortController();
    const leave = (): void => own.abort(signal.reason);
    signal.addEventListener('abort', leave);
    this.#waiting.add(own);
    try {
      return await wait(own.signal);
    } catch (error) {
      own.signal.throwIfAborted();
      if (isOutage(error)) for (const other of this.#waiting) other.abort(this.#copy(error));
      throw error;
    } finally {
      this.#waiting.delete(own);
      signal.removeEventListener('abort', leave);
    }
  }

  /** Each request notes its own config on its error. */
  #copy(error: Error): Error {
    const copy: Error = Reflect.construct(error.constructor, [error.message]);
    return Object.defineProperties(copy, Object.getOwnPropertyDescriptors(error));
  }
}

function isOutage(error: unknown): error is Error {
  return (error as { code?: string } | undefined)?.code === 'ERR_REDIS_UNAVAILABLE';
}
