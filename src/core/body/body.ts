import { alreadyRead, unreadableBlob, unsendable } from '../errors/failures';
import { chunksOf, destroyStream, hasBeenRead } from './streams';
import { ByteStore } from '../../runtime/byte-store';
import { isNodeStream } from '../../runtime/kinds';
import type { Progress } from './progress';

/** A request body, ready for a transport. */
export interface RequestBody {
  /** In bytes, if it is known beforehand. */
  readonly length: number | undefined;
  /** The whole body, when a transport can hand it to its runtime as it is. */
  readonly whole: Uint8Array | Blob | FormData | undefined;
  /**
   * Set in place of `whole` when progress is wanted. `open` reports it; a transport whose runtime cannot
   * stream a body sends this instead, and reports by itself.
   */
  readonly metered?: { whole: Uint8Array | Blob | FormData; progress(): Progress | undefined };
  /** Whether `open` would still give the whole body. Redirects, retry and token refresh all ask this. */
  readonly replayable: boolean;
  /** Reads from the start. A reader that stops early must call the iterator's `return`. */
  open(): AsyncIterable<Uint8Array>;
}

export class WholeBody implements RequestBody {
  readonly replayable = true;
  readonly whole: Uint8Array | Blob;
  readonly length: number;

  constructor(whole: Uint8Array | Blob) {
    this.whole = whole;
    this.length = 'size' in whole ? whole.size : whole.byteLength;
  }

  async *open(): AsyncIterable<Uint8Array> {
    if (!('size' in this.whole)) return yield this.whole;
    try {
      yield* chunksOf(this.whole.stream());
    } catch (error) {
      throw unreadableBlob(error);
    }
  }
}

const REPLAY_LIMIT: number = 16 * 1024 * 1024;
const FINISHED: IteratorReturnResult<undefined> = { done: true, value: undefined };

/** Keyed by the caller's stream, so that a plugin which sends `error.config` again finds what was kept. */
const streamBodies = new WeakMap<object, StreamBody>();

/** A stream, read once and remembered up to a limit, so that a small upload can be sent again. */
export class StreamBody implements RequestBody {
  readonly whole: undefined = undefined;
  length: number | undefined = undefined;
  readonly #stream: object;
  #source: AsyncIterator<unknown> | undefined;
  /** A copy of the start, up to the limit: a source may fill one buffer again and again. */
  #kept: ByteStore | undefined = new ByteStore();
  /** The last chunk, once the limit is passed. */
  #latest: Uint8Array | undefined;
  #bytesRead = 0;
  #pending: Promise<void> | undefined;
  #ended = false;
  #lost = false;
  #holders = 0;

  static of(stream: object): StreamBody {
    let body = streamBodies.get(stream);
    if (!body) streamBodies.set(stream, (body = new StreamBody(stream)));
    return body;
  }

  private constructor(stream: object) {
    this.#stream = stream;
    // A Node stream needs a listener for its errors at once. A web stream stays unlocked until it is read.
    if (isNodeStream(stream)) this.#source = chunksOf(stream)[Symbol.asyncIterator]();
  }

  get replayable(): boolean {
    return !this.#lost;
  }

  /** Keeps the stream open until the returned function is called. The last holder to let go destroys it. */
  hold(): () => void {
    let held = true;
    this.#holders += 1;
    return () => {
      if (!held) return;
      held = false;
      if (--this.#holders > 0 || this.#ended) return;
      this.#lost = true;
      this.#kept = this.#latest = undefined;
      this.#source?.return?.().catch(() => {});
      destroyStream(this.#stream);
    };
  }

  open(): AsyncIterable<Uint8Array> {
    const release = this.hold();
    let position = 0;
    let stopped = false;
    const stop = async (): Promise<IteratorResult<Uint8Array>> => {
      stopped = true;
      release();
      return FINISHED;
    };
    // Not a generator: its `return` would wait for a stalled stream, and never release it.
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      if (position === this.#bytesRead && !this.#ended && !stopped) await (this.#pending ??= this.#read());
      if (stopped || (position === this.#bytesRead && this.#ended)) return stop();
      const isLatest = position + (this.#latest?.length ?? NaN) === this.#bytesRead;
      const value = isLatest ? this.#latest : this.#kept?.from(position);
      if (!value) throw new Error('The request body cannot be replayed: its start is no longer kept');
      position += value.length;
      return { done: false, value };
    };
    return { [Symbol.asyncIterator]: () => ({ next, return: stop }) };
  }

  /** A failed read stays pending, so that every later reader fails in the same way. */
  async #read(): Promise<void> {
    const wasUsed = !this.#source && hasBeenRead(this.#stream);
    this.#source ??= chunksOf(this.#stream)[Symbol.asyncIterator]();
    const { done, value } = await this.#source.next();
    // Sending the nothing that is left of a used stream would look like a success.
    if (done && wasUsed) throw alreadyRead();
    this.#pending = undefined;
    if (done) {
      this.#ended = true;
      return;
    }
    const chunk = toBytes(value);
    if (this.#latest) this.#kept = undefined;
    this.#bytesRead += chunk.byteLength;
    if (this.#bytesRead <= REPLAY_LIMIT) return this.#kept?.add(chunk);
    this.#latest = chunk;
    this.#lost = true;
  }
}

/** Exactly the bytes of a view, not its whole backing buffer. */
export function toBytes(value: unknown): Uint8Array {
  if (typeof value === 'string') return new TextEncoder().encode(value);
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (typeof (value as ArrayBuffer)?.byteLength === 'number') return new Uint8Array(value as ArrayBuffer);
  throw unsendable(`A request body stream must give bytes or text, not ${typeof value}`);
}

export function isStream(data: unknown): data is object {
  if (typeof data !== 'object' || data === null) return false;
  const { pipe, getReader } = data as { pipe?: unknown; getReader?: unknown };
  return typeof pipe === 'function' || typeof getReader === 'function' || Symbol.asyncIterator in data;
}

/** A response stream that nobody will read would hold its connection for good. */
export function discardIfStream(data: unknown): void {
  if (isStream(data)) destroyStream(data);
}

export type ChunkFilter = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

/** The same body, passed through `filter` each time it is read. */
export function filterBody(body: RequestBody, filter: ChunkFilter): RequestBody {
  return {
    length: body.length,
    whole: undefined,
    get replayable(): boolean {
      return body.replayable;
    },
    open(): AsyncIterable<Uint8Array> {
      const source = body.open()[Symbol.asyncIterator]();
      const filtered = filter({ [Symbol.asyncIterator]: () => source })[Symbol.asyncIterator]();
      // The filter may be waiting for a stalled source, so the source is stopped first.
      const stop = async (): Promise<IteratorResult<Uint8Array>> => {
        await source.return?.();
        return (await filtered.return?.()) ?? FINISHED;
      };
      return { [Symbol.asyncIterator]: () => ({ next: () => filtered.next(), return: stop }) };
    },
  };
}
