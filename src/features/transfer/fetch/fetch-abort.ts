import { causedBy, type Client } from '../../../core/index';
import { finishError } from '../call/request';
import { followSignal } from '../call/transfer';
import type { FetchCall } from './fetch-call';

/** Older releases of React Native have no DOMException. */
function abortError(): Error {
  const message = 'This operation was aborted';
  if (typeof DOMException === 'function') return new DOMException(message, 'AbortError');
  return Object.assign(new Error(message), { name: 'AbortError' });
}

/**
 * The signals of one `client.fetch`. The call's own does not replace the client's, as it does for other methods,
 * because every Request has one, and so do the calls of most SDKs.
 */
export class FetchAbort {
  /** Aborts when either does. */
  readonly signal: AbortSignal | undefined;
  readonly #client: Client;
  readonly #signals: AbortSignal[];
  readonly #followers: ((() => void) | undefined)[] = [];

  constructor(client: Client, { options }: FetchCall) {
    this.#client = client;
    this.#signals = [options.signal, client.defaults.signal].filter(Boolean) as AbortSignal[];
    this.signal = this.#signals[0];
    if (this.#signals.length < 2) return;
    // `AbortSignal.any` is missing from older runtimes, and cannot be told to let go of a long-lived signal.
    const controller = new AbortController();
    this.#followers = this.#signals.map((signal) => followSignal(signal, controller));
    this.signal = controller.signal;
  }

  get fired(): AbortSignal | undefined {
    return this.#signals.find((signal) => signal.aborted);
  }

  /** Stops listening to the signals. */
  readonly release = (): void => this.#followers.forEach((unfollow) => unfollow?.());

  /** What the standard `fetch` rejects with: the reason of an abort, or else a TypeError. */
  toFailure(cause: unknown, message: string): unknown {
    const { fired } = this;
    if (fired) return fired.reason ?? abortError();
    return causedBy(new TypeError(message), finishError(this.#client, cause));
  }
}
