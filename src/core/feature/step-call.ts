import { abortWith } from '../../runtime/abort';
import { isPending } from '../../runtime/awaitable';
import type { Attempt } from '../adapter/attempt';
import { builtInTransports, localAdapters } from '../adapter/built-in';
import { resendsOf } from '../call/allowance';
import { cancellationOf, onCancel, signalOf } from '../call/cancellation';
import { type CallContext, contextOf, ensureContext } from '../call/context';
import { type AttemptLog, Exchange } from '../call/delivery';
import { cancelledByClose, lifetimeOf } from './lifetime';
import { whenClosed } from '../call/metadata';
import { toRezoError } from '../errors/failures';
import type { Call, Ending } from '../call/types';
import type { RequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';
import type { Phase } from '../types/timing';
import { isIdempotent } from '../url/methods';
import { addressOf } from '../url/url';
import { adapterFor } from './choose-adapter';
import type { Session } from './session';

/** The state of one feature in a call, for its code outside the steps. */
export function callStateOf<State>(config: RequestConfig, key: string): Partial<State> {
  const { states } = ensureContext(config);
  return states.get(key) ?? states.set(key, Object.create(null)).get(key)!;
}

/** The same for the call whose config this one sends again. */
export function earlierStateOf<State>(config: RequestConfig, key: string): Partial<State> | undefined {
  return contextOf(config)?.earlierStates?.get(key);
}

/** What one step sees of its call. */
export class StepCall implements Call {
  readonly shared: unknown;
  readonly attempt: AttemptLog | undefined;
  /** What the step wraps, and so what `onEnd` waits for. */
  scope: AxiosPromise | Attempt | Exchange | undefined;
  readonly #key: string;
  readonly #config: RequestConfig;
  readonly #context: CallContext;
  #signal: AbortSignal | undefined;

  constructor(key: string, shared: unknown, config: RequestConfig, session: Session, attempt?: AttemptLog) {
    this.#key = key;
    this.#config = config;
    this.#context = ensureContext(config);
    this.#context.session ??= session;
    this.shared = shared;
    this.attempt = attempt;
  }

  get state(): Record<string, unknown> {
    return callStateOf(this.#config, this.#key);
  }

  get earlier(): Record<string, unknown> | undefined {
    return earlierStateOf(this.#config, this.#key);
  }

  get resends(): { count: number } {
    return resendsOf(this.#config, this.#key);
  }

  get address(): string {
    return addressOf(this.#config);
  }

  get isIdempotent(): boolean {
    const { method = 'get', headers } = this.#config;
    return isIdempotent(method) || Boolean(this.idempotencyHeader && headers.get(this.idempotencyHeader));
  }

  get attempts(): AttemptLog[] {
    return this.#context.attempts;
  }

  get adapter(): Call['adapter'] {
    const adapter = adapterFor(this.#config, this.#context.session!.features);
    return builtInTransports.has(adapter) ? 'built-in' : localAdapters.has(adapter) ? 'none' : 'own';
  }

  get interceptors(): Call['interceptors'] {
    return this.#context.session!.interceptors ?? { request: {}, response: {} };
  }

  get idempotencyHeader(): string | undefined {
    return this.#context.idempotencyHeader;
  }

  set idempotencyHeader(name: string | undefined) {
    this.#context.idempotencyHeader = name;
  }

  get advice(): string | undefined {
    return this.#context.advice;
  }

  set advice(text: string | undefined) {
    this.#context.advice = text;
  }

  /** Made on first use, because few steps need one and it is costly. */
  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const controller = new AbortController();
    const source = signalOf(this.#config);
    const reason = cancellationOf(source);
    if (reason) abortWith(controller, reason);
    const unsubscribe = onCancel(source, (error) => abortWith(controller, error));
    if (unsubscribe) this.onEnd(unsubscribe);
    const cancel = (): void => abortWith(controller, cancelledByClose(this.#config));
    const lifetime = lifetimeOf(this.#context.session);
    if (lifetime?.isCutOff) cancel();
    else if (lifetime) this.onEnd(lifetime.hold({ cancel }));
    return (this.#signal = controller.signal);
  }

  beforeSending(work: () => void | PromiseLike<unknown>): void | PromiseLike<unknown> {
    const { attempt } = this;
    if (attempt?.postponed) return void attempt.postponed.push(work);
    if (this.adapter === 'none') return undefined;
    const startedAt = performance.now();
    const working = work();
    if (!attempt || !isPending(working)) return working;
    return working.then(() => {
      attempt.waited += performance.now() - startedAt;
      this.#context.waits += 1;
    });
  }

  onPhase(listener: (phase: Phase) => void): void {
    const owner = this.scope instanceof Exchange ? this.scope : this.#context;
    (owner.phaseListeners ??= []).push(listener);
  }

  onEnd(listener: (ending: Ending) => void): void {
    const { scope, attempts } = this;
    const end = (thrown?: unknown): void => {
      const error = thrown === undefined ? undefined : toRezoError(thrown, this.#config);
      if (scope instanceof Exchange)
        listener({ delivery: scope.delivery, error, isProxied: scope.isProxied });
      else
        listener({ delivery: (this.attempt ?? attempts[attempts.length - 1])?.delivery ?? 'unsent', error });
    };
    if (scope && 'onEnd' in scope) scope.onEnd(end);
    // The step's promise is known only once the step has returned it.
    else
      Promise.resolve()
        .then(() => this.scope as AxiosPromise)
        .then((response) => whenClosed(response, end), end);
  }
}
