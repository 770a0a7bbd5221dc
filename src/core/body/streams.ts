import type { ClientRequest } from 'node:http';
import type { Readable, ReadableOptions } from 'node:stream';
import { ignore } from '../../runtime/ignore';
import { loadFs, loadHttp, loadStream } from '../../runtime/builtins';
import { isNodeStream, isWebStream } from '../../runtime/kinds';
import { ChunkQueue } from '../../runtime/streams/chunk-queue';
import type { ChunkResult } from '../../runtime/streams/chunks';
import {
  type BodyFeed,
  cancelWebStream,
  chunksOfWebStream,
  READ_AHEAD,
} from '../../runtime/streams/web-streams';
import { shortLived } from '../../runtime/short-lived';
import { CanceledError } from '../errors/canceled-error';
import { alreadyRead, suggest } from '../errors/failures';
import { watchParts } from './form-parts';
import { reportAbort, messageStream } from './message-members';

const FILE_CHUNK: number = 64 * 1024;
const WIDE_FILE_CHUNK: number = 256 * 1024;

/** Streams that emitted data after `holdBack` paused them, so their start is lost. */
const startLost = new WeakSet<object>();
/** Streams that flow because a request is reading them. Pausing one for a second request would stall both. */
const beingRead = new WeakSet<object>();

/** A response stream of ours is an IncomingMessage too, but has a `_read` of its own and may hold only a part. */
function hasArrived(stream: Readable): boolean {
  return stream instanceof loadHttp().IncomingMessage && stream.complete && !Object.hasOwn(stream, '_read');
}

function fromText(chunk: Uint8Array | string): Uint8Array {
  return typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
}

/**
 * Pulls chunks from a Node stream. Node's own iterator costs several times as much, and does not work on
 * streams of the old kind, such as `form-data`'s.
 */
export class StreamReader extends ChunkQueue {
  /**
   * Unset at the end. Once a program has used Node's fetch, V8 makes the listener table of every Readable in its old
   * generation, where a listener would keep the whole request until a full collection.
   */
  #stream: Readable | undefined;
  #started = false;
  #listener: ((chunk: Uint8Array) => void) | undefined;

  constructor(stream: Readable) {
    super();
    this.#stream = stream;
    this.paused = true;
    stream.on('error', (error) => this.end(error));
    this.#watchParts();
  }

  override poll(): ChunkResult | undefined {
    if (!this.#started) this.start();
    return super.poll();
  }

  protected resumeSource(): void {
    this.#stream?.resume?.();
  }

  /** Stops listening. The stream may have other readers. */
  async return(): Promise<ChunkResult> {
    if (this.#listener) this.#stream?.removeListener('data', this.#listener);
    return { done: true, value: undefined };
  }

  /** Begins to listen. Otherwise the first read does. */
  start(): void {
    const stream = this.#stream!;
    this.#started = true;
    // A used stream is empty, and sending it would look like a success.
    if (stream.readableEnded) return this.end(stream.readableDidRead && alreadyRead());
    if (stream.destroyed) return this.#closedEarly();
    stream.on('end', () => {
      this.#stream = undefined;
      this.end();
    });
    stream.on('close', () => this.#closedEarly());
    this.#watchParts();
    if (startLost.has(stream)) return this.end(alreadyRead());
    if (!hasArrived(stream)) {
      beingRead.add(stream);
      return void stream.on(
        'data',
        (this.#listener = shortLived((chunk) => this.push(fromText(chunk)) || this.#stream?.pause?.())),
      );
    }
    // An HTTP message that has fully arrived can simply be read, and need not be made to flow.
    this.paused = false;
    for (let chunk = stream.read(); chunk !== null; chunk = stream.read()) this.push(fromText(chunk));
  }

  #watchParts(): void {
    const stream = this.#stream!;
    if ('_streams' in stream) watchParts(stream, (error) => this.end(error), destroyStream);
  }

  #closedEarly(): void {
    if (this.ended) return;
    const aborted = new CanceledError('Request stream has been aborted');
    this.end(this.#stream!.errored ?? suggest(aborted, 'The stream was destroyed before its end.'));
  }
}

/** The chunks of a Node stream, a web stream or any async iterable. */
export function chunksOf(stream: object): AsyncIterable<Uint8Array> {
  if (isNodeStream(stream)) return new StreamReader(stream as Readable);
  return 'getReader' in stream
    ? chunksOfWebStream(stream as ReadableStream)
    : (stream as AsyncIterable<Uint8Array>);
}

/** A stream that the program listens to is flowing, and would lose its start before the request reads it. */
export function holdBack(stream: object): void {
  const source = stream as Readable;
  if (source.readableFlowing && !beingRead.has(source))
    source.pause().once('data', () => startLost.add(source));
}

/** Whether Node itself reads this stream from a file. Each chunk is then a new buffer. */
export function readsFile(stream: Partial<Readable>): boolean {
  return 'bytesRead' in stream && stream._read === loadFs().ReadStream.prototype._read;
}

/**
 * Makes a file that filled a chunk of Node's default size come in larger ones, as each read is a costly trip to a
 * thread. Asking a stream for more than its `highWaterMark` raises that, and any data still comes as an event.
 */
export function widenReads(file: Partial<Readable>, chunk: Uint8Array): void {
  if (chunk.length === FILE_CHUNK && file.readableHighWaterMark === FILE_CHUNK) file.read!(WIDE_FILE_CHUNK);
}

/** Of a web stream: whether anything has been taken from it. */
export function hasBeenRead(stream: object): boolean {
  if (!isWebStream(stream)) return false;
  if (!process.versions.deno) return loadStream().Readable.isDisturbed(stream as never);
  // Deno's `isDisturbed` does not know web streams, but its Response refuses one that has been read.
  try {
    return !new Response(stream);
  } catch {
    return true;
  }
}

export function destroyStream(stream: object): void {
  if (isWebStream(stream)) return cancelWebStream(stream);
  const source = stream as Readable & { method?: string; httpVersion?: string };
  // Destroying a request that a server is forwarding would cut off the server's own answer to it.
  if (source.method && source.httpVersion) source.resume();
  else source.destroy?.();
}

export function joinChunks(chunks: Uint8Array[], length: number): Uint8Array<ArrayBuffer> {
  const only = chunks.length === 1 && Buffer.isBuffer(chunks[0]) ? chunks[0] : undefined;
  return (only ?? Buffer.concat(chunks, length)) as Uint8Array<ArrayBuffer>;
}

export function toNodeStream(feed: BodyFeed, message: object | undefined, isDecoded?: boolean): unknown {
  const options: ReadableOptions = {
    highWaterMark: READ_AHEAD,
    read(): void {
      feed.read().then(pushArrived, (error: Error) => stream.destroy(error));
    },
    destroy(error, done): void {
      if (!stream.readableEnded) {
        feed.cancel();
        reportAbort(stream);
      }
      done(error);
    },
  };
  const stream = message ? messageStream(options, message, isDecoded) : new (loadStream().Readable)(options);
  /** The chunks are not joined, because many programs take each for one message. */
  function pushArrived(first: Uint8Array | undefined): void {
    if (!first || stream.destroyed) return void stream.push(first ?? null);
    // All are taken before any is pushed, since a listener may start the next read.
    const chunks = [first];
    for (let chunk; (chunk = feed.poll?.());) chunks.push(chunk);
    for (const chunk of chunks) if (!stream.destroyed) stream.push(chunk);
  }

  // When a loop or a pipeline leaves a stream that has a `req`, Node aborts that and never destroys the stream.
  (message as { req?: ClientRequest } | undefined)?.req?.once?.('abort', () =>
    stream.destroy(new CanceledError()),
  );
  feed.onFailure((error) => stream.destroy(error));
  // Like an IncomingMessage, a stream that nobody listens to must not crash the process.
  stream.on('error', ignore);
  stream.read(0);
  return stream;
}
