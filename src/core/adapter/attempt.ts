import { ignore } from '../../runtime/ignore';
import { hasSockets } from '../../runtime/host/sockets';
import { onCancel, signalOf, throwIfCancelled } from '../call/cancellation';
import { contextOf, settingsOf } from '../call/context';
import { ResponseMetadata } from '../call/metadata';
import { ownError } from '../call/own-error';
import { isAxiosError, RezoError } from '../errors/rezo-error';
import type { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import type { Phase } from '../types/timing';
import type { AttemptLog, Exchange } from '../call/delivery';
import type { AdapterResponse } from './response';
import { PhaseTimer } from './timeouts';
import type { AbortHandle, HopRequest, HopResponse, SendHop, Transport, UploadStream } from './transport';

type Timing = 'queue' | 'dns' | 'connect' | 'tls' | 'firstByte' | 'download';

const TIMING_OF: Record<Phase, Timing> = {
  queue: 'queue',
  connect: 'connect',
  proxy: 'connect',
  tls: 'tls',
  response: 'firstByte',
  body: 'download',
};

/** What differs between runtimes below the hop steps. The browser's platform omits what the browser does itself. */
export interface Platform {
  /** By the names of their adapters. `undefined` stands for one that this build lacks. */
  transports: Record<string, Transport | undefined>;
  /** The transport for a hop's URL, if its protocol has one. `network` is the adapter's own. */
  transportFor(request: HopRequest, network: Transport): Transport | undefined;
  /** Keeps a polluted `Object.prototype` out of a config that was handed straight to an adapter. */
  guardConfig?(config: RequestConfig): RequestConfig;
  addDefaultHeaders?(headers: AxiosHeaders, bodyLength: number | undefined, config: RequestConfig): void;

  /** The innermost step of a hop. */
  sendOverWire(request: HopRequest, attempt: Attempt): Promise<HopResponse>;
  /** Sends hop after hop until a reply is final. */
  followRedirects(first: HopRequest, attempt: Attempt, send: SendHop): Promise<HopResponse>;
}

declare module '../call/context' {
  interface Settings {
    /** Asked before the platform. */
    transportFor?(request: HopRequest, platform: Platform): Transport | undefined;
  }
}

/** What a built-in adapter needs of a client's features. */
export interface AdapterFeatures {
  readonly platform: Platform;
  readonly Response: typeof AdapterResponse;
  /** Derives the call's settings from its options, afresh. */
  configure(config: RequestConfig, session: AdapterSession): void;
  /** Sends one hop through the features' steps, to the platform. */
  sendHop(request: HopRequest, session: AdapterSession): Promise<HopResponse>;
  /** Masks and completes an error that is about to reach the caller, or that has just ended `attempt`. */
  finishError(error: unknown, attempt?: Attempt): void;
}

/** The features of one client, and the state that they keep for it. */
export interface AdapterSession {
  readonly features: AdapterFeatures;
  readonly states: Map<string, unknown>;
}

/**
 * One call of a built-in adapter, over all its hops: its cancellation, timers and timings.
 * Success and failure both end in `close`, which runs once and releases everything.
 */
export class Attempt implements AbortHandle {
  readonly config: RequestConfig;
  readonly session: AdapterSession;
  readonly features: AdapterFeatures;
  /** Its entry in the call's record, if a step may read that. */
  log: AttemptLog | undefined;
  /** The latest exchange that left the process. */
  exchange: Exchange | undefined = undefined;
  /** The latest hop before it was signed. */
  unsigned: HopRequest | undefined = undefined;
  /** The adapter's own, unless a hop step has put another in its place. */
  transport: Transport;
  readonly metadata: ResponseMetadata;
  onAbort: ((reason: Error) => void) | undefined = undefined;
  request: unknown = undefined;
  /** The transport sets this when a reused connection turns out to be closed. */
  stale = false;
  /** Set when the final headers arrive, so that a failure of the body still carries them. */
  response: AxiosResponse | undefined = undefined;
  /** Reports a failure. It rejects the adapter's promise, or destroys the stream once the caller has that. */
  onFailure: (error: Error) => void;
  /** Ends this attempt's use of a streamed request body. */
  releaseBody: (() => void) | undefined = undefined;
  /** Called on a timeout. It returns `true` if it supplies a response, and the attempt then does not fail. */
  rescue: ((timeout: Error) => boolean) | undefined = undefined;

  readonly #startedAt: number = performance.now();
  #phaseStartedAt: number = this.#startedAt;
  #phase: Phase = 'connect';
  #timer: PhaseTimer | undefined;
  #unsubscribe: (() => void) | undefined;
  #closed = false;
  #endListeners: ((error?: unknown) => void)[] | undefined;
  #uploads: Set<UploadStream> | undefined;
  /** The response is complete, but the request body is still being sent. */
  #isAnswered = false;
  #failure: Error | undefined;

  constructor(
    config: RequestConfig,
    transport: Transport,
    session: AdapterSession,
    onFailure: (error: Error) => void,
    log?: AttemptLog,
  ) {
    const signal = signalOf(config);
    throwIfCancelled(signal);
    this.config = config;
    this.transport = transport;
    this.session = session;
    this.features = session.features;
    this.log = log;
    this.onFailure = onFailure;
    this.metadata = new ResponseMetadata(log);
    const abort = (reason: Error): void => this.abort(reason);
    if (config.timeout || settingsOf(config).limits)
      this.#timer = new PhaseTimer(config, this.#startedAt, (error) => this.rescue?.(error) || abort(error));
    this.#unsubscribe = onCancel(signal, abort);
  }

  get timed(): boolean {
    return this.#timer !== undefined;
  }

  /** The response to give the caller, still without its `data`. */
  toResponse(reply: HopResponse): AxiosResponse {
    return new this.features.Response(reply, this.config, this.request, this.metadata);
  }

  /** A step that resumes after an abort must not go on to send anything. */
  throwIfAborted(): void {
    if (this.#failure) throw this.#failure;
  }

  enter(phase: Phase): void {
    if (this.#closed) return;
    const now = this.#addTime(TIMING_OF[this.#phase]);
    this.#phase = phase;
    this.#timer?.enter(phase, now);
    if (!this.log) return;
    this.exchange?.enter(phase);
    contextOf(this.config)?.phaseListeners?.forEach((listener) => listener(phase));
  }

  resolved(): void {
    this.#addTime('dns');
  }

  sending(upload: UploadStream): void {
    if (!hasSockets) return;
    const uploads = (this.#uploads ??= new Set()).add(upload);
    const ended = (): unknown => uploads.delete(upload) && this.#isAnswered && this.finish();
    upload.once('finish', ended);
    upload.once('close', ended);
  }

  sent(): void {
    if (this.#timer && (this.#phase === 'response' || this.#isAnswered)) this.enter(this.#phase);
  }

  /** Starts the idle timer, because the reader is now waiting for more of the body. */
  awaitingBody(): void {
    if (this.#phase !== 'body' || this.#timer) this.enter('body');
  }

  received(bytes: number): void {
    this.metadata.wireBytes += bytes;
    this.#timer?.pauseIdle();
  }

  /** An abort makes the transport fail too, so we report the first failure, which is the cause. */
  errorFor(reason: unknown): Error {
    return this.#failure ?? this.#toError(ownError(reason, this.config, this.response));
  }

  onEnd(listener: (error?: unknown) => void): void {
    if (this.#closed) listener(this.#failure);
    else (this.#endListeners ??= []).push(listener);
  }

  abort(reason: unknown): void {
    if (this.#closed) return;
    const error = (this.#failure = this.errorFor(reason));
    const { onFailure } = this;
    this.features.finishError(error, this);
    this.onAbort?.(error);
    this.close();
    onFailure(error);
  }

  /** Called when the response is complete. If the upload is still going on, the timers and signal stay active for it. */
  finish(): void {
    if (!hasSockets || this.#closed || !this.#uploads?.size) return this.close();
    this.#isAnswered = true;
    this.onFailure = ignore;
    this.enter('body');
    this.metadata.total = this.#phaseStartedAt - this.#startedAt + (this.log?.waited ?? 0);
    this.metadata.onClose ??= [];
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    const { metadata } = this;
    metadata.total = this.#addTime(TIMING_OF[this.#phase]) - this.#startedAt + (this.log?.waited ?? 0);
    this.#timer?.stop();
    this.#unsubscribe?.();
    this.releaseBody?.();
    // Pooled sockets still refer to the attempt, so it must not keep the response in memory.
    this.response = this.onAbort = this.unsigned = undefined;
    this.onFailure = ignore;
    const waiting = metadata.onClose;
    metadata.onClose = undefined;
    this.exchange?.end(this.#failure);
    for (const listeners of [this.#endListeners, waiting])
      listeners?.forEach((listener) => listener(this.#failure));
    this.log = this.exchange = this.#endListeners = undefined;
  }

  /** Adds the time since the last call to one of the timings. */
  #addTime(timing: Timing): number {
    const now = performance.now();
    this.metadata[timing] += now - this.#phaseStartedAt;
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
