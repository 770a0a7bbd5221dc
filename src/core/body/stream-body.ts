import { FileLog } from '../../runtime/files/file-log';
import { hasSockets } from '../../runtime/host/sockets';
import { isNodeStream } from '../../runtime/kinds';
import { ByteLog } from '../../runtime/streams/byte-log';
import { abandon, ASYNC_ITERATOR, chunksBy } from '../../runtime/streams/chunks';
import { alreadyRead, notReplayable } from '../errors/failures';
import { type RequestBody, toBytes } from './body';
import { trackReaders } from './readers';
import { chunksOf, destroyStream, hasBeenRead, readsFile, widenReads } from './streams';

const REPLAY_LIMIT: number = 16 * 1024 * 1024;
/** Bytes are given out in pieces, so that a slow reader shows its progress. */
const LARGEST_PIECE: number = 64 * 1024;

/** Keyed by the caller's stream, so that a plugin which sends `error.config` again finds what was kept. */
const streamBodies = new WeakMap<object, StreamBody>();

/** The bytes of each stream that ended within the limit, for `toCurl`. It stays empty in browsers. */
export const endedStreams: WeakMap<object, ByteLog> = /* @__PURE__ */ new WeakMap();

/** A stream, read once and remembered up to a limit, so that a small upload can be sent again. */
export class StreamBody implements RequestBody {
  readonly whole: undefined = undefined;
  length: number | undefined = undefined;
  /** Dropped at its end. V8 frees a key of a WeakMap only in a full collection if the value refers to it. */
  #stream: object | undefined;
  #source: AsyncIterator<unknown> | undefined;
  /** The start, up to the limit. */
  #kept: ByteLog | FileLog | undefined = new ByteLog();
  /** The last chunk, once the limit is passed. */
  #latest: Uint8Array | undefined;
  #bytesRead = 0;
  #pending: Promise<void> | undefined;
  #lost = false;
  #holders = 0;
  readonly #readers = trackReaders();

  static of(stream: object): StreamBody {
    let body = streamBodies.get(stream);
    if (!body) streamBodies.set(stream, (body = new StreamBody(stream)));
    return body;
  }

  private constructor(stream: object) {
    this.#stream = stream;
    // A Node stream needs a listener for its errors at once. A web stream stays unlocked until it is read.
    if (hasSockets && isNodeStream(stream)) this.#source = chunksOf(stream)[ASYNC_ITERATOR]();
  }

  get canResend(): boolean {
    return !this.#lost && (hasSockets && this.#kept instanceof FileLog ? this.#kept.isIntact : true);
  }

  /** Keeps the stream open until the returned function is called. The stream is destroyed when nothing holds it. */
  hold(): () => void {
    let held = true;
    this.#holders += 1;
    return () => {
      if (!held) return;
      held = false;
      if (--this.#holders > 0) return;
      this.#closeFile();
      if (!this.#stream) return;
      this.#lost = true;
      this.#kept = this.#latest = undefined;
      abandon(this.#source);
      destroyStream(this.#stream);
    };
  }

  open(): AsyncIterable<Uint8Array> {
    const release = this.hold();
    let position = 0;
    let stopped = false;
    const stop = (): undefined => {
      stopped = true;
      this.#readers?.idle(stop);
      release();
    };
    const read = async (): Promise<Uint8Array | undefined> => {
      if (position === this.#bytesRead && this.#stream && !stopped) {
        this.#readers?.idle(stop);
        await (this.#pending ??= this.#read());
      }
      if (stopped || (position === this.#bytesRead && !this.#stream)) return stop();
      const inLatest = position + (this.#latest?.length ?? NaN) - this.#bytesRead;
      const rest = inLatest >= 0 ? this.#latest!.subarray(inLatest) : this.#kept?.from(position);
      const value = rest?.subarray(0, LARGEST_PIECE);
      if (!value) throw notReplayable('for this request');
      this.#readers?.busy(stop);
      position += value.length;
      return value;
    };
    this.#readers?.busy(stop);
    return chunksBy(read, stop);
  }

  /** A failed read stays pending, so that every later reader fails in the same way. */
  async #read(): Promise<void> {
    const stream = this.#stream!;
    if (this.#latest) await this.#readers?.caughtUp();
    const wasUsed = !this.#source && hasBeenRead(stream);
    this.#source ??= chunksOf(stream)[ASYNC_ITERATOR]();
    const { done, value } = await this.#source.next();
    // A used stream is empty, and sending it would look like a success.
    if (done && wasUsed) throw alreadyRead();
    this.#pending = undefined;
    if (done) {
      this.#stream = this.#source = undefined;
      if (hasSockets && !this.#lost && this.#kept instanceof ByteLog) endedStreams.set(stream, this.#kept);
      return;
    }
    const chunk = toBytes(value);
    const isFile = readsFile(stream);
    if (hasSockets && isFile && this.#bytesRead === 0) this.#kept &&= FileLog.of(stream, chunk) ?? this.#kept;
    if (isFile) widenReads(stream, chunk);
    if (this.#latest) {
      this.#closeFile();
      this.#kept = undefined;
    }
    this.#bytesRead += chunk.byteLength;
    if (this.#bytesRead <= REPLAY_LIMIT) return this.#kept?.add(chunk, isFile);
    this.#latest = chunk;
    this.#lost = true;
  }

  #closeFile(): void {
    if (hasSockets && this.#kept instanceof FileLog) this.#kept.close();
  }
}
