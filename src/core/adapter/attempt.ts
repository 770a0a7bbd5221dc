import { onCancel, throwIfCancelled } from '../call/cancellation';
import { contextOf } from '../call/context';
import type { Phase } from '../types/timing';
import type { RequestConfig } from '../types/config';
import { guardError } from '../../features/error-details/mask-error';
import { isAxiosError, RezoError } from '../errors/rezo-error';
import { Journey } from '../call/metadata';
import type { AxiosResponse } from '../types/response';
import type { AbortHandle, Upload } from './transport';
import { Timeouts } from './timeouts';

type Timing = 'queue' | 'dns' | 'connect' | 'tls' | 'firstByte' | 'download';

const TIMING_OF: Record<Phase, Timing> = {
  queue: 'queue',
  connect: 'connect',
  proxy: 'connect',
  tls: 'tls',
  response: 'firstByte',
  body: 'download',
};

function ignore(): void {}

/**
 * The life of one call of a built-in adapter, over all its hops: its cancellation, timers and timings.
 * However it ends, it ends here, once, and lets go of everything.
 */
export class Exchange implements AbortHandle {
  readonly config: RequestConfig;
  readonly journey: Journey = new Journey();
  onAbort: ((reason: Error) => void) | undefined = undefined;
  request: unknown = undefined;
  stale = false;
  /** Set when the final headers arrive, so that a failure of the body still carries them. */
  response: AxiosResponse | undefined = undefined;
  /** Where a failure goes: to the adapter's promise at first, and then to the body's stream. */
  onFailure: (error: Error) => void;
  /** Lets go of a streamed request body. */
  releaseBody: (() => void) | undefined = undefined;
  /** Hears of a timeout first, and returns true if it has a response to give in its place. */
  rescue: ((timeout: Error) => boolean) | undefined = undefined;

  readonly #startedAt: number = performance.now();
  #phaseStartedAt: number = this.#startedAt;
  #phase: Phase = 'connect';
  #timeouts: Timeouts | undefined;
  #unsubscribe: (() => void) | undefined;
  #closed = false;
  #uploads: Set<Upload> | undefined;
  /** The response is whole, and only its upload goes on. */
  #isAnswered = false;
  #failure: Error | undefined;

  constructor(config: RequestConfig, onFailure: (error: Error) => void) {
    throwIfCancelled(config);
    this.config = config;
    this.onFailure = onFailure;
    this.journey.attempts = contextOf(config)?.attempts ?? 1;
    const abort = (reason: Error): void => this.abort(reason);
    if (config.timeout || config.timeouts)
      this.#timeouts = new Timeouts(config, this.#startedAt, (error) => this.rescue?.(error) || abort(error));
    this.#unsubscribe = onCancel(config, abort);
  }

  get timed(): boolean {
    return this.#timeouts !== undefined;
  }

  /** A step that resumes after an abort must not go on to send anything. */
  throwIfAborted(): void {
    if (this.#failure) throw this.#failure;
  }

  enter(phase: Phase): void {
    if (this.#closed) return;
    const now = this.#charge(TIMING_OF[this.#phase]);
    this.#phase = phase;
    this.#timeouts?.enter(phase, now);
  }

  resolved(): void {
    this.#charge('dns');
  }

  sending(upload: Upload): void {
    const uploads = (this.#uploads ??= new Set()).add(upload);
    const ended = (): unknown => uploads.delete(upload) && this.#isAnswered && this.finish();
    upload.once('finish', ended);
    upload.once('close', ended);
  }

  sent(): void {
    if (this.#timeouts && (this.#phase === 'response' || this.#isAnswered)) this.enter(this.#phase);
  }

  /** More of the response body is wanted; the server's silence counts from now. */
  awaitingBody(): void {
    if (this.#phase !== 'body' || this.#timeouts) this.enter('body');
  }

  received(bytes: number): void {
    this.journey.wireBytes += bytes;
    this.#timeouts?.rest();
  }

  abort(reason: unknown): void {
    if (this.#closed) return;
    const error = (this.#failure = this.#toError(reason));
    const { onFailure } = this;
    // The failure of a streamed body does not pass through `request`, which guards the others.
    if (this.journey.onClose) guardError(error);
    this.onAbort?.(error);
    this.close();
    onFailure(error);
  }

  /** The response is whole. A server may answer early and go on reading, so timers and signal stay for that. */
  finish(): void {
    if (this.#closed || !this.#uploads?.size) return this.close();
    this.#isAnswered = true;
    this.onFailure = ignore;
    this.enter('body');
    this.journey.total = this.#phaseStartedAt - this.#startedAt;
    this.journey.onClose ??= [];
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    const { journey } = this;
    journey.total = this.#charge(TIMING_OF[this.#phase]) - this.#startedAt;
    this.#timeouts?.stop();
    this.#unsubscribe?.();
    this.releaseBody?.();
    // Node's objects outlive the exchange, and must not keep its response from being collected young.
    this.response = this.onAbort = undefined;
    this.onFailure = ignore;
    const waiting = journey.onClose;
    journey.onClose = undefined;
    waiting?.forEach((callback) => callback());
  }

  /** Adds the time since the last charge to one of the timings. */
  #charge(timing: Timing): number {
    const now = performance.now();
    this.journey[timing] += now - this.#phaseStartedAt;
    this.#phaseStartedAt = now;
    return now;
  }

  #toError(reason: unknown): Error {
    // A CancelToken's reason is shared by its requests, and axios leaves an invalid URL a plain TypeError.
    const untouched =
      reason === this.config.cancelToken?.reason || (reason as RezoError)?.code === 'ERR_INVALID_URL';
    if (reason && untouched) return reason as Error;
    if (!isAxiosError(reason))
      return RezoError.from(reason, undefined, this.config, this.request, this.response);
    reason.config ??= this.config;
    if (this.request) reason.request ??= this.request;
    // xhr reports a body that is cut short as it does any other failure.
    if (reason.code === 'ERR_NETWORK' && this.response)
      Object.assign(reason, { response: this.response, status: this.response.status });
    return reason;
  }
}
