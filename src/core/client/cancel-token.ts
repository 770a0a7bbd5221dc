import { CanceledError } from '../errors/canceled-error';
import type { RequestConfig } from '../types/config';
import type { Cancel as Reason, Canceler, CancelToken as Token } from '../types/timing';

/** As a type, any reason for cancelling; as a value, the old name of `CanceledError`. */
export interface Cancel extends Reason {}
export const Cancel: typeof CanceledError = CanceledError;

export interface CancelStatic {
  new (message?: string): Cancel;
}

export interface CancelTokenStatic {
  new (executor: (cancel: Canceler) => void): Token;
  source(): CancelTokenSource;
}

export interface CancelTokenSource {
  token: Token;
  cancel: Canceler;
}

type Listener = Parameters<Token['subscribe']>[0];

/** axios's cancellation from before AbortSignal. */
export class CancelToken implements Token {
  declare reason?: Cancel;
  promise: Promise<Cancel>;
  /** @internal Not #private: tokens are often kept in reactive stores, which wrap them in a Proxy. */
  private listeners: Set<Listener> = new Set();

  static source(): CancelTokenSource {
    let cancel!: Canceler;
    const token = new CancelToken((canceler) => (cancel = canceler));
    return { token, cancel };
  }

  constructor(executor: (cancel: Canceler) => void) {
    if (typeof executor !== 'function') throw new TypeError('executor must be a function.');
    let announce!: Listener;
    this.promise = new Promise((resolve) => (announce = resolve));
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
      announce((this.reason ??= new CanceledError(message, config as RequestConfig, request)));
    });
  }

  throwIfRequested(): void {
    if (this.reason) throw this.reason;
  }

  subscribe(listener: Listener): void {
    if (this.reason) listener(this.reason);
    else this.listeners.add(listener);
  }

  unsubscribe(listener: Listener): void {
    this.listeners.delete(listener);
  }

  toAbortSignal(): AbortSignal {
    const controller = new AbortController();
    const abort: Listener = (reason) => controller.abort(reason);
    this.subscribe(abort);
    return Object.assign(controller.signal, { unsubscribe: () => this.unsubscribe(abort) });
  }
}
