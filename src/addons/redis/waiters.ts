import { copyError, onCancel, RezoError } from '../../core/index';
import { LightSignal, TransientMap } from '../../runtime/index';

/** Calls that queue to ask Redis. In an outage they all fail together, so that each need not wait for a timeout. */
export class Waiters {
  readonly #waiting = new TransientMap<never, LightSignal>();

  /** `wait` gets a signal that aborts with the caller's, and when another waiter fails. */
  async join<Result>(signal: AbortSignal, wait: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    const own = new LightSignal();
    const unfollow = onCancel(signal, () => own.abort(signal.reason));
    const forget = this.#waiting.add(own);
    try {
      return await wait(own.signal);
    } catch (error) {
      own.signal.throwIfAborted();
      const isOutage = error instanceof RezoError && error.code === 'ERR_REDIS_UNAVAILABLE';
      if (isOutage) this.#waiting.forEach((other) => other.abort(copyError(error)));
      throw error;
    } finally {
      forget();
      unfollow?.();
    }
  }
}
