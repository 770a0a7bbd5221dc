import {
  type AxiosResponse,
  cancelledByClose,
  type Client,
  isCancel,
  lifetimeOf,
  onCancel,
  ownError,
  type RezoRequestConfig,
  sessionOf,
} from '../../../core/index';
import { abortWith } from '../../../runtime/abort';
import { amend } from '../../../runtime/properties';
import { finishError, methodOf } from './request';

type Listener = (value: never) => unknown;

/** Aborts `controller` when `signal` aborts, until the returned function is called. */
export function followSignal(
  signal: AbortSignal | undefined,
  controller: AbortController,
): (() => void) | undefined {
  return whenAborted(signal, (reason) => abortWith(controller, reason));
}

function whenAborted(
  signal: AbortSignal | undefined,
  abort: (reason: unknown) => void,
): (() => void) | undefined {
  if (signal?.aborted) abort(signal.reason);
  return onCancel(signal, () => abort(signal!.reason));
}

/** As for any call, the request's signal replaces the client's. */
export function callersSignal({ defaults }: Client, { signal }: RezoRequestConfig): AbortSignal | undefined {
  return (signal === undefined ? defaults.signal : signal) as AbortSignal | undefined;
}

/** What `stream`, `download` and `upload` return: the events, the promise and the cancellation of one call. */
export class Transfer<Result> {
  /** Whether a `for await` loop is reading the transfer. That loop then receives any failure. */
  protected iterating = false;
  failure: { error: unknown } | undefined;
  /** Whether the client was open when the method was called. The call itself starts later. */
  readonly isAccepted: boolean;
  readonly #controller = new AbortController();
  readonly #outcome: Promise<Result>;
  #listeners: { name: string; listener: Listener; once?: boolean }[] = [];
  #thrown: { error: unknown } | undefined;
  /** Why `close()` cancelled the transfer. Work that ends well all the same, such as a file being renamed, counts. */
  #cutOff: Error | undefined;
  #unfollow: (() => void) | undefined;
  #response: AxiosResponse | undefined;
  #settled = false;
  #cancelled = false;

  /** `work` starts a moment later, so that the caller can listen first. */
  constructor(client: Client, work: () => Promise<Result>) {
    const lifetime = lifetimeOf(sessionOf(client));
    this.isAccepted = !lifetime?.isClosed;
    const release = lifetime?.hold({ cancel: () => this.stop((this.#cutOff = cancelledByClose())) });
    this.#outcome = this.#run(client, work, release);
  }

  async #run(
    client: Client,
    work: () => Promise<Result>,
    release: (() => void) | undefined,
  ): Promise<Result> {
    let result: Result | undefined;
    try {
      await Promise.resolve();
      result = await work();
      this.failure = this.#thrown;
    } catch (thrown) {
      this.failure = this.#thrown ?? { error: this.#cutOff ?? thrown };
    }
    this.#settled = true;
    release?.();
    this.#unfollow?.();
    if (!this.failure) {
      this.emit('finish', result);
      return result!;
    }
    const { error } = this.failure;
    finishError(client, error);
    // In these cases the failure is handled. In any other, the runtime may report an unhandled rejection.
    if (this.listens('error') || this.iterating || (this.#cancelled && isCancel(error)))
      this.#outcome.catch(() => {});
    this.failed(error);
    throw error;
  }

  on(name: string, listener: Listener, once?: boolean): this {
    this.#listeners.push({ name, listener, once });
    if (name === 'error' && this.failure) this.#outcome.catch(listener as (error: unknown) => void);
    return this;
  }

  once(name: string, listener: Listener): this {
    return this.on(name, listener, true);
  }

  off(name: string, listener: Listener): this {
    this.#listeners = this.#listeners.filter((entry) => entry.name !== name || entry.listener !== listener);
    return this;
  }

  /** Node's stream functions use this name. */
  removeListener(name: string, listener: Listener): this {
    return this.off(name, listener);
  }

  // oxlint-disable-next-line no-thenable -- a transfer is meant to be awaited
  then<Value = Result, Other = never>(
    onFinish?: ((result: Result) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Other | PromiseLike<Other>) | null,
  ): Promise<Value | Other> {
    return this.#outcome.then(onFinish, onError);
  }

  catch<Other = never>(
    onError?: ((error: unknown) => Other | PromiseLike<Other>) | null,
  ): Promise<Result | Other> {
    return this.then(undefined, onError);
  }

  finally(onEnd?: (() => void) | null): Promise<Result> {
    return this.then().finally(onEnd);
  }

  cancel(reason?: unknown): void {
    this.#cancelled = true;
    this.stop(reason);
  }

  emit(name: string, value?: unknown): void {
    if (!this.listens(name)) return;
    for (const { listener, once } of this.#listeners.filter((entry) => entry.name === name)) {
      if (once) this.off(name, listener);
      this.guard(() => listener.call(this, value as never));
    }
  }

  /** A listener that throws fails the transfer. After the transfer ends, it causes an unhandled rejection. */
  guard<Value>(callListener: () => Value): Value | undefined {
    try {
      return callListener();
    } catch (error) {
      if (this.#settled) void Promise.reject(error);
      else
        this.abort(this.#response?.config ? ownError(error, this.#response.config, this.#response) : error);
      return undefined;
    }
  }

  /** Emits `start`, and gives the request with a signal that both `cancel` and the caller's own can abort. */
  begin(client: Client, config: RezoRequestConfig): RezoRequestConfig {
    this.#unfollow = whenAborted(callersSignal(client, config), (reason) => this.stop(reason));
    if (this.listens('start'))
      this.emit('start', { url: client.getUri(config), method: methodOf(client, config) });
    return amend(config, { signal: this.signal });
  }

  /** Emits the redirects and the headers of the response whose body is about to be used. */
  emitResponse(response: AxiosResponse): void {
    const { status, statusText, headers } = (this.#response = response);
    if (this.listens('redirect'))
      for (const redirect of response.redirects ?? []) this.emit('redirect', redirect);
    this.emit('headers', { status, statusText, headers });
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Fails the transfer with this error, rather than with a `CanceledError`. */
  protected abort(error: unknown): void {
    this.#thrown ??= { error };
    this.stop(error);
  }

  /** Every way to end the transfer early comes through here. */
  protected stop(reason: unknown): void {
    abortWith(this.#controller, reason);
  }

  protected failed(error: unknown): void {
    this.emit('error', error);
  }

  listens(name: string): boolean {
    return this.#listeners.some((entry) => entry.name === name);
  }
}
