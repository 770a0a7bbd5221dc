import { Readable } from 'node:stream';
import { cancellationOf, type Client, type RezoRequestConfig, type RezoResponse } from '../../core/index';
import { ignore } from '../../runtime/ignore';
import { closeWhenDropped, handleOf } from '../../runtime/streams/dropped';
import { holdsSlot } from './call/request';
import { fileNameOf } from './download/file-name';
import { StreamTransfer } from './stream';

const RELAYED_EVENTS: string[] = ['start', 'redirect', 'headers', 'progress'];
const FOLLOWED_EVENTS: string[] = ['data', 'finish', ...RELAYED_EVENTS];

/** A transfer as a real Readable. The transfer does the reading ahead, so this holds one chunk at most. */
class TransferReadable extends Readable {
  readonly #transfer: StreamTransfer;
  readonly #url: () => string;
  readonly #followed = new Set<string>();
  #hasFailed = false;
  #hasClosed = false;
  #pipes = 0;

  constructor(client: Client, config: RezoRequestConfig) {
    super({ highWaterMark: 0 });
    const transfer = (this.#transfer = new StreamTransfer(client, config));
    this.#url = client.getUri.bind(client, config);
    transfer.on('close', () => transfer.failure && this.destroy(transfer.failure.error as Error));
    // A failure that nobody handles is reported by the transfer, as an unhandled rejection.
    this.on('error', () => (this.#hasFailed = true));
    this.on('newListener', (name: string, listener: () => void) => {
      if (name === 'error') transfer.on(name, this.#hasFailed ? listener : ignore);
      else this.#follow(name === 'readable' ? 'data' : name);
    });
  }

  /** `form-data` names a file after this. Without a name, servers take the part for a text field. */
  get name(): string {
    return fileNameOf({}, this.#url());
  }

  // oxlint-disable-next-line no-thenable -- a transfer is meant to be awaited
  then(
    onFinish?: (response: RezoResponse) => unknown,
    onError?: (error: unknown) => unknown,
  ): Promise<unknown> {
    return this.#transfer.finally(() => this.#lastEvents()).then(onFinish, onError);
  }

  catch(onError?: (error: unknown) => unknown): Promise<unknown> {
    return this.then(undefined, onError);
  }

  finally(onEnd?: () => void): Promise<unknown> {
    return this.then().finally(onEnd);
  }

  cancel(reason?: unknown): void {
    this.#transfer.cancel(reason);
    // The whole body may have arrived already, and be waiting for a reader.
    this.#transfer.then(() => void this.destroy(cancellationOf(this.#transfer.signal) as Error), ignore);
  }

  override emit(name: string | symbol, ...values: unknown[]): boolean {
    if (name === 'close') this.#hasClosed = true;
    return this.#transfer.guard(() => super.emit(name, ...values)) ?? true;
  }

  /** Node would leave the connection open when the last destination is destroyed. */
  override pipe<To extends NodeJS.WritableStream>(destination: To, options?: { end?: boolean }): To {
    const unpiped = (source: unknown): void => {
      if (source !== this) return;
      destination.removeListener('unpipe', unpiped);
      if (--this.#pipes === 0 && (destination as { destroyed?: boolean }).destroyed) this.destroy();
    };
    this.#pipes += 1;
    destination.on('unpipe', unpiped);
    return super.pipe(destination, options);
  }

  override _read(): void {
    this.#follow('data');
    this.#transfer.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.readableEnded) this.#transfer.destroy(error ?? undefined);
    done(error);
  }

  /** The transfer acts on which events have listeners, so it gets each one only when this stream does. */
  #follow(name: string): void {
    const transfer = this.#transfer;
    if (!FOLLOWED_EVENTS.includes(name) || this.#followed.has(name)) return;
    this.#followed.add(name);
    if (RELAYED_EVENTS.includes(name)) transfer.on(name, (value) => this.emit(name, value));
    if (name === 'finish')
      transfer.on(name, (response) => this.#lastEvents().then(() => this.emit(name, response)));
    if (name !== 'data') return;
    transfer.pause().on('data', (chunk) => this.push(chunk) || transfer.pause());
    transfer.on('end', () => this.push(null));
  }

  /** Node emits `end`, `error` and `close` a moment late. Their listeners must run before an `await` goes on. */
  async #lastEvents(): Promise<void> {
    if (!this.#hasClosed && (this.destroyed || this.readableFlowing))
      await new Promise((resolve) => this.once('close', resolve));
  }
}

export function openStream(client: Client, config: RezoRequestConfig): unknown {
  const stream = new TransferReadable(client, config);
  if (!holdsSlot(client, config)) return stream;
  // A stream that the program drops must give back its slot. Its request is still sent.
  const handle = handleOf(stream);
  stream.once('headers', () => closeWhenDropped(handle, stream, 0));
  return handle;
}
