import { TransientMap } from '../../runtime/light/transient-map';
import { LONGEST_TIMER } from '../../runtime/timers';
import { CanceledError } from '../errors/canceled-error';
import { causedBy } from '../errors/rezo-error';
import type { RequestConfig } from '../types/config';
import type { GenericAbortSignal } from '../types/timing';
import { contextOf } from './context';

type Unsubscribe = () => void;

/** All that can cancel one call: its `signal`, its `cancelToken`, and a signal that a layer has set. */
class CallSignal {
  readonly config: RequestConfig;

  constructor(config: RequestConfig) {
    this.config = config;
  }
}

export type Signal = GenericAbortSignal | CallSignal | undefined;

interface Watcher {
  callbacks: TransientMap<never, () => void>;
  notify: () => void;
}

const watchers = new WeakMap<GenericAbortSignal, Watcher>();

/** Made inside `watchSignal`, `notify` would keep the first request in memory for as long as the signal lives. */
function newWatcher(): Watcher {
  const callbacks = new TransientMap<never, () => void>();
  return { callbacks, notify: () => callbacks.forEach((call) => call()) };
}

/** However many requests share a signal it gets one listener, so Node has no leak to warn of. */
function watchSignal(signal: GenericAbortSignal, callback: () => void): Unsubscribe {
  const watcher = watchers.get(signal) ?? newWatcher();
  watchers.set(signal, watcher);
  const { callbacks, notify } = watcher;
  if (callbacks.size === 0) signal.addEventListener?.('abort', notify);
  const remove = callbacks.add(callback);
  return () => {
    remove();
    if (callbacks.size === 0) signal.removeEventListener?.('abort', notify);
  };
}

/** `undefined` for a call that nothing can cancel. */
export function signalOf(config: RequestConfig): Signal {
  return config.signal || config.cancelToken || contextOf(config)?.ownSignal
    ? new CallSignal(config)
    : undefined;
}

function abortOf(signal: GenericAbortSignal | undefined, config?: RequestConfig): Error | undefined {
  if (!signal?.aborted) return undefined;
  return causedBy(new CanceledError(undefined, config), (signal as AbortSignal).reason);
}

/** The error to reject with, if the signal has fired. */
export function cancellationOf(signal: Signal): Error | undefined {
  if (!(signal instanceof CallSignal)) return abortOf(signal);
  const { config } = signal;
  const own = contextOf(config)?.ownSignal;
  return own?.aborted ? own.reason : (config.cancelToken?.reason as Error) || abortOf(config.signal, config);
}

export function throwIfCancelled(signal: Signal): void {
  const reason = cancellationOf(signal);
  if (reason) throw reason;
}

/** Calls `listener` if the signal fires from now on. */
export function onCancel(signal: Signal, listener: (reason: Error) => void): Unsubscribe | undefined {
  if (!signal) return undefined;
  const config = signal instanceof CallSignal ? signal.config : undefined;
  const source = config ? (contextOf(config)?.ownSignal ?? config.signal) : (signal as GenericAbortSignal);
  const token = config?.cancelToken;
  const notify = (): void => listener(cancellationOf(signal) ?? new CanceledError(undefined, config));
  const unwatch = source ? watchSignal(source, notify) : undefined;
  if (token) token.subscribe(notify);
  return () => {
    unwatch?.();
    if (token) token.unsubscribe(notify);
  };
}

/** Settles as `work` does, or rejects as soon as the signal fires. */
export function unlessCancelled<T>(signal: Signal, work: T | PromiseLike<T>): Promise<T> {
  if (!signal) return Promise.resolve(work);
  let unsubscribe: Unsubscribe | undefined;
  return new Promise<T>((resolve, reject) => {
    Promise.resolve(work).then(resolve, reject);
    throwIfCancelled(signal);
    unsubscribe = onCancel(signal, reject);
  }).finally(() => unsubscribe?.());
}

/** Waits, and rejects as soon as the signal fires, or `interruption` rejects. */
export function sleep(signal: Signal, milliseconds: number, interruption?: Promise<never>): Promise<void> {
  let timer: ReturnType<typeof setTimeout>;
  const elapsed = new Promise<void>((resolve, reject) => {
    timer = setTimeout(resolve, Math.min(Math.ceil(milliseconds), LONGEST_TIMER));
    interruption?.catch(reject);
  });
  return unlessCancelled(signal, elapsed).finally(() => clearTimeout(timer));
}
