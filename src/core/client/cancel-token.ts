import { CanceledError } from '../errors/canceled-error';
import type { RequestConfig } from '../types/config';
import type { Cancel as Reason, Canceler, CancelToken as Token } from '../types/timing';

/** As a type, any reason for cancelling; as a value, the old name of `CanceledError`. */
export interface Cancel extends Reason {}
/** The old name of `CanceledError`. */
export const Cancel: typeof CanceledError = CanceledError;

/** The type of the `Cancel` class. */
export interface CancelStatic {
  /** Makes a reason for cancelling. */
  new (message?: string): Cancel;
}

/** The type of the `CancelToken` class. */
export interface CancelTokenStatic {
  /** Makes a token. `executor` is called at once, with the function that cancels it. */
  new (executor: (cancel: Canceler) => void): Token;
  /** Makes a token, and the function that cancels it. */
  source(): CancelTokenSource;
}

/** A token, and the function that cancels it. */
export interface CancelTokenSource {
  /** The value for the `cancelToken` option. */
  token: Token;
  /** Cancels every request that has the token. */
  cancel: Canceler;
}

type Listener = Parameters<Token['subscribe']>[0];

/** axios's older way to cancel a request. New code should use an `AbortSignal`. */
export class CancelToken implements Token {
  /** Why the token was cancelled, once it has been. */
  declare reason?: Cancel;
  /** Resolves with the reason when the token is cancelled. */
  promise: Promise<Cancel>;
  /** @internal Not #private: tokens are often kept in reactive stores, which wrap them in a Proxy. */
  private listeners: Set<Listener> = new Set();

  /** Makes a token, and the function that cancels it. */
  static source(): CancelTokenSource {
    let cancel!: Canceler;
    const token = new CancelToken((canceler) => (cancel = canceler));
    return { token, cancel };
  }

  /** `executor` is called at once, with the function that cancels the token. */
  constructor(executor: (cancel: Canceler) => void) {
    if (typeof executor !== 'function') throw new TypeError('executor must be a function.');
    let resolveWith!: Listener;
    this.promise = new Promise((resolve) => (resolveWith = resolve));
    void this.promise.then((reason) => {
      for (const listener of [...this.listeners].reverse()) listener(reason);
      this.listeners.clear();
    });
    // Adapters written for old axios wait on `promise`, and call `cancel()` on the result to stop waiting.
    const then = (onCancel?: Listener): Promise<void> => {
      let wake!: Listener;
      const waiting = new Promise<Cancel>((resolve) => this.subscribe((wake = resolve)));
      return Object.assign(waiting.then(onCancel), { cancel: () => this.unsubscribe(wake) });
    };
    Object.assign(this.promise, { then });
    executor((message, config, request) => {
      resolveWith((this.reason ??= new CanceledError(message, config as RequestConfig, request)));
    });
  }

  /** Throws the reason if the token has been cancelled. */
  throwIfRequested(): void {
    if (this.reason) throw this.reason;
  }

  /** Calls `listener` when the token is cancelled. */
  subscribe(listener: Listener): void {
    if (this.reason) listener(this.reason);
    else this.listeners.add(listener);
  }

  /** Removes a listener. */
  unsubscribe(listener: Listener): void {
    this.listeners.delete(listener);
  }

  /** Returns a signal that aborts when the token is cancelled. */
  toAbortSignal(): AbortSignal {
    const controller = new AbortController();
    const abort: Listener = (reason) => controller.abort(reason);
    this.subscribe(abort);
    return Object.assign(controller.signal, { unsubscribe: () => this.unsubscribe(abort) });
  }
}
