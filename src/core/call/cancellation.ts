import { CanceledError } from '../errors/canceled-error';
import { causedBy } from '../errors/rezo-error';
import { contextOf } from './context';
import type { GenericAbortSignal } from '../types/timing';
import type { RequestConfig } from '../types/config';

type Unsubscribe = () => void;

/** Timers fire at once when given more than this. */
export const LONGEST_TIMER: number = 2 ** 31 - 1;

const watchers = new WeakMap<GenericAbortSignal, { callbacks: Set<() => void>; notify: () => void }>();

/** However many requests share a signal it gets one listener, so Node has no leak to warn of. */
function watchSignal(signal: GenericAbortSignal, callback: () => void): Unsubscribe {
  let watcher = watchers.get(signal);
  if (!watcher) {
    const waiting = new Set<() => void>();
    watcher = { callbacks: waiting, notify: () => waiting.forEach((call) => call()) };
    watchers.set(signal, watcher);
  }
  const { callbacks, notify } = watcher;
  if (callbacks.size === 0) signal.addEventListener?.('abort', notify);
  callbacks.add(callback);
  return () => {
    if (callbacks.delete(callback) && callbacks.size === 0) signal.removeEventListener?.('abort', notify);
  };
}

/** The error that ends this call, if it has been cancelled or its total time is up. */
export function cancellationOf(config: RequestConfig): Error | undefined {
  const deadline = contextOf(config)?.deadline;
  if (deadline?.aborted) return deadline.reason as Error;
  if (config.cancelToken?.reason) return config.cancelToken.reason as Error;
  if (!config.signal?.aborted) return undefined;
  return causedBy(new CanceledError(undefined, config), (config.signal as AbortSignal).reason);
}

export function throwIfCancelled(config: RequestConfig): void {
  const reason = cancellationOf(config);
  if (reason) throw reason;
}

/** Calls `listener` if the call is cancelled from now on. Returns nothing when nothing can cancel it. */
export function onCancel(config: RequestConfig, listener: (reason: Error) => void): Unsubscribe | undefined {
  const { cancelToken } = config;
  const signal = contextOf(config)?.deadline ?? config.signal;
  if (!signal && !cancelToken) return undefined;
  const notify = (): void => listener(cancellationOf(config) ?? new CanceledError(undefined, config));
  const unwatch = signal ? watchSignal(signal, notify) : undefined;
  cancelToken?.subscribe(notify);
  return () => {
    unwatch?.();
    cancelToken?.unsubscribe(notify);
  };
}

/** Settles as `work` does, or rejects as soon as the call is cancelled. */
export function unlessCancelled<T>(config: RequestConfig, work: T | PromiseLike<T>): Promise<T> {
  let unsubscribe: Unsubscribe | undefined;
  return new Promise<T>((resolve, reject) => {
    Promise.resolve(work).then(resolve, reject);
    throwIfCancelled(config);
    unsubscribe = onCancel(config, reject);
  }).finally(() => unsubscribe?.());
}

/** Waits, and rejects as soon as the call is cancelled or its client is destroyed. */
export function sleep(config: RequestConfig, milliseconds: number): Promise<void> {
  const sleepers = contextOf(config)?.sleepers;
  let timer: ReturnType<typeof setTimeout>;
  let cancel: () => void;
  const elapsed = new Promise<void>((resolve, reject) => {
    timer = setTimeout(resolve, Math.min(Math.ceil(milliseconds), LONGEST_TIMER));
    cancel = () => reject(new CanceledError('The client was destroyed', config));
    sleepers?.add(cancel);
  });
  return unlessCancelled(config, elapsed).finally(() => {
    clearTimeout(timer);
    sleepers?.delete(cancel);
  });
}
