import {
  cancellationOf,
  type Client,
  type Layer,
  Progress,
  type RequestConfig,
  responseTooLarge,
  type RezoRequestConfig,
  type RezoResponse,
} from '../../core/index';
import { ASYNC_ITERATOR } from '../../runtime/streams/chunks';
import { READ_AHEAD } from '../../runtime/streams/web-streams';
import { lengthOf, openBody } from './call/open-body';
import { fetchStreams } from './call/request';
import { StreamedCall } from './call/streamed-call';
import { Transfer } from './call/transfer';

/** The most bytes kept for a caller who awaits the end before reading. A buffered response has the same limit. */
const MAX_UNREAD_BYTES: number = 1024 ** 3;

interface Destination {
  write(chunk: Uint8Array): unknown;
  end(): unknown;
  on(name: string, listener: () => void): unknown;
  off(name: string, listener: () => void): unknown;
}

/** xhr cannot stream, so it is skipped when there is another choice. */
function skipXhr(config: RequestConfig): RequestConfig {
  if (Array.isArray(config.adapter) && config.adapter.length > 1 && fetchStreams(config))
    config.adapter = config.adapter.filter((choice) => choice !== 'xhr');
  return config;
}

/** Holds each chunk until a listener, a pipe or a loop takes it, and reads only a little ahead of them. */
export class StreamTransfer extends Transfer<RezoResponse> {
  readonly #queue: Uint8Array[] = [];
  #queuedBytes = 0;
  #waiting: (() => void)[] = [];
  #paused = false;
  #fullPipes = 0;
  #awaited = false;
  #arrived = false;
  #ended = false;
  #destroyed = false;
  #willFlow = false;

  constructor(client: Client, config: RezoRequestConfig) {
    super(client, () => this.#run(client, config));
  }

  override on(name: string, listener: (value: never) => unknown, once?: boolean): this {
    if (name === 'finish' || name === 'end') this.#awaited = true;
    this.#flowSoon();
    return super.on(name, listener, once);
  }

  // oxlint-disable-next-line no-thenable -- a transfer is meant to be awaited
  override then<Value = RezoResponse, Other = never>(
    onFinish?: ((result: RezoResponse) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Other | PromiseLike<Other>) | null,
  ): Promise<Value | Other> {
    this.#awaited = true;
    this.#flowSoon();
    return super.then(onFinish, onError);
  }

  pause(): this {
    this.#paused = true;
    return this;
  }

  resume(): this {
    this.#paused = false;
    this.#flowSoon();
    return this;
  }

  /** Cancels without emitting `error`. */
  destroy(reason?: unknown): void {
    this.#destroyed = true;
    this.cancel(reason);
  }

  pipe(destination: Destination, options?: { end?: boolean }): Destination {
    let full = false;
    const write = (chunk: Uint8Array): void => {
      if (destination.write(chunk) !== false || full) return;
      full = true;
      this.#fullPipes++;
    };
    const drained = (): void => {
      if (full) this.#fullPipes--;
      full = false;
      this.#flow();
    };
    const closed = (): void => this.destroy();
    destination.on('drain', drained);
    destination.on('close', closed);
    this.on('data', write).once('close', () => {
      destination.off('drain', drained);
      destination.off('close', closed);
    });
    if (options?.end !== false) this.once('end', () => destination.end());
    return destination;
  }

  async *[ASYNC_ITERATOR](): AsyncGenerator<Uint8Array, void> {
    this.iterating = true;
    this.catch(() => {});
    try {
      while (!this.#ended || this.#queue.length > 0) {
        if (this.#queue.length > 0 && !this.signal.aborted) yield this.#take();
        else if (this.failure) throw this.failure.error;
        else if (this.#arrived && this.#queue.length === 0) this.#flow();
        else if (this.#arrived) throw cancellationOf(this.signal);
        else await this.#nextChange();
      }
    } finally {
      if (!this.#ended) this.destroy();
    }
  }

  protected override stop(reason: unknown): void {
    super.stop(reason);
    this.#wake();
  }

  protected override failed(error: unknown): void {
    if (!this.#destroyed) super.failed(error);
    this.emit('close');
    this.#wake();
  }

  async #run(client: Client, config: RezoRequestConfig): Promise<RezoResponse> {
    const call = new StreamedCall(client, config, { transformsStream: true });
    const attempt: Layer = (final, next) => call.receive(skipXhr(final), next);
    const response = await call.open(this.begin(client, config), { attempt, isAccepted: this.isAccepted });
    let bodyError: unknown;
    // A timeout must fail the transfer even while nothing is being read.
    response.data?.on?.('error', (error: unknown) => {
      bodyError = error;
      this.#wake();
    });
    const body = openBody(response.data);
    response.data = undefined;
    const report = (event: unknown): void => this.emit('progress', event);
    const progress = new Progress(report, 'download', (error) => this.abort(error));
    const waitWhile = async (condition: () => boolean): Promise<void> => {
      for (;;) {
        const failure = bodyError ?? cancellationOf(this.signal);
        if (failure) throw failure;
        if (!condition()) return;
        await this.#nextChange();
      }
    };
    const isAhead = (): boolean => this.#queuedBytes > READ_AHEAD && (this.#hasReader() || !this.#awaited);
    const total = lengthOf(response);
    let loaded = 0;
    try {
      this.emitResponse(response);
      for await (const chunk of body) {
        this.#queue.push(chunk);
        if ((this.#queuedBytes += chunk.length) > MAX_UNREAD_BYTES)
          throw responseTooLarge(response.config, MAX_UNREAD_BYTES);
        loaded += chunk.length;
        if (this.listens('progress')) progress.update(loaded, total);
        this.#flow();
        if (isAhead()) await waitWhile(isAhead);
      }
    } finally {
      progress.finish();
      body.close();
    }
    // A reader that has paused may not have passed on the last chunk yet.
    await waitWhile(() => (this.#queue.length > 0 || (this.#paused && !this.iterating)) && this.#hasReader());
    this.#arrived = true;
    this.#flow();
    return response;
  }

  #hasReader(): boolean {
    return this.iterating || this.listens('data');
  }

  #take(): Uint8Array {
    const chunk = this.#queue.shift()!;
    this.#queuedBytes -= chunk.length;
    this.emit('data', chunk);
    this.#wake();
    return chunk;
  }

  #flow(): void {
    const isFlowing = (): boolean =>
      !this.iterating && !this.#paused && !this.#fullPipes && !this.signal.aborted && this.listens('data');
    while (this.#queue.length > 0 && isFlowing()) this.#take();
    // `end` is delayed until there is a reader, or a reader that attaches late would miss it.
    const isExpected = this.#hasReader() || this.listens('end');
    if (this.#arrived && !this.#ended && isExpected && (this.#queue.length === 0 || !this.#hasReader())) {
      this.#ended = true;
      this.emit('end');
      this.emit('close');
    }
    this.#wake();
  }

  /** Waits for a microtask, so that all listeners added in the same turn get the same chunks. */
  #flowSoon(): void {
    if (this.#willFlow) return;
    this.#willFlow = true;
    void Promise.resolve().then(() => {
      this.#willFlow = false;
      this.#flow();
    });
  }

  #nextChange(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #wake(): void {
    if (this.#waiting.length > 0) for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
