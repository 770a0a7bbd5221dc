import type { ClientRequest } from 'node:http';
import type { Readable } from 'node:stream';
import { loadHttp, loadStream } from '../../runtime/builtins';
import { isNodeStream, isWebStream } from '../../runtime/kinds';
import {
  type BodyFeed,
  cancelWebStream,
  chunksOfWebStream,
  READ_AHEAD,
} from '../../runtime/streams/web-streams';
import { CanceledError } from '../errors/canceled-error';
import { alreadyRead, suggest } from '../errors/failures';
import { watchParts } from './form-parts';

type Result = IteratorResult<Uint8Array>;

const MOST_QUEUED_CHUNKS = 64;

/** Streams that emitted data after `holdBack` paused them, so their start is lost. */
const overtaken = new WeakSet<object>();

/**
 * Pulls chunks from a Node stream. Node's own iterator costs several times as much, and does not work on
 * streams of the old kind, such as `form-data`'s.
 */
export class StreamReader implements AsyncIterableIterator<Uint8Array> {
  readonly #stream: Readable;
  /** A queue made of two stacks. A form cannot be paused, so the queue can grow long, and `shift` would be slow. */
  #queue: Uint8Array[] = [];
  #leaving: Uint8Array[] = [];
  #queuedBytes = 0;
  #waiting: ((result: Result | Promise<Result>) => void) | undefined;
  #started = false;
  #paused = true;
  #ended = false;
  #failure: unknown;
  #listener: ((chunk: Uint8Array) => void) | undefined;

  constructor(stream: Readable) {
    this.#stream = stream;
    stream.on('error', (error) => this.#settle(error));
    this.#watchParts();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result> {
    if (!this.#started) this.#start();
    if (this.#leaving.length === 0 && this.#queue.length > 0) {
      const empty = this.#leaving;
      this.#leaving = this.#queue.reverse();
      this.#queue = empty;
    }
    const value = this.#leaving.pop();
    if (value !== undefined) {
      this.#queuedBytes -= value.length;
      return Promise.resolve({ done: false, value });
    }
    if (this.#failure) return Promise.reject(this.#failure);
    if (this.#ended) return Promise.resolve({ done: true, value: undefined });
    return new Promise((resolve) => {
      this.#waiting = resolve;
      if (!this.#paused) return;
      this.#paused = false;
      this.#stream.resume?.();
    });
  }

  /** Stops listening. The stream may have other readers. */
  async return(): Promise<Result> {
    if (this.#listener) this.#stream.removeListener('data', this.#listener);
    return { done: true, value: undefined };
  }

  #start(): void {
    const stream = this.#stream;
    this.#started = true;
    // A used stream is empty, and sending it would look like a success.
    if (stream.readableEnded) return this.#settle(stream.readableDidRead && alreadyRead());
    if (stream.destroyed) return this.#closedEarly();
    stream.on('end', () => this.#settle(undefined));
    stream.on('close', () => this.#closedEarly());
    this.#watchParts();
    if (overtaken.has(stream)) return this.#settle(alreadyRead());
    if (!(stream instanceof loadHttp().IncomingMessage && stream.complete))
      return void stream.on('data', (this.#listener = (chunk) => this.#push(chunk)));
    // An HTTP message that has fully arrived can simply be read, and need not be made to flow.
    this.#paused = false;
    for (let chunk = stream.read(); chunk !== null; chunk = stream.read()) this.#queue.push(chunk);
  }

  #watchParts(): void {
    if ('_streams' in this.#stream) watchParts(this.#stream, (error) => this.#settle(error), destroyStream);
  }

  #closedEarly(): void {
    if (this.#ended) return;
    const aborted = new CanceledError('Request stream has been aborted');
    this.#settle(this.#stream.errored ?? suggest(aborted, 'The stream was destroyed before its end.'));
  }

  #push(value: Uint8Array): void {
    if (this.#waiting) return this.#wake({ done: false, value });
    this.#queuedBytes += value.length;
    if (this.#queue.push(value) < MOST_QUEUED_CHUNKS && this.#queuedBytes <= READ_AHEAD) return;
    this.#paused = true;
    this.#stream.pause?.();
  }

  #settle(failure: unknown): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#failure = failure;
    if (this.#waiting) this.#wake(failure ? Promise.reject(failure) : { done: true, value: undefined });
  }

  #wake(result: Result | Promise<Result>): void {
    const waiting = this.#waiting!;
    this.#waiting = undefined;
    waiting(result);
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
  if (source.readableFlowing) source.pause().once('data', () => overtaken.add(source));
}

/** Of a web stream: whether anything has been taken from it. */
export function hasBeenRead(stream: object): boolean {
  return isWebStream(stream) && loadStream().Readable.isDisturbed(stream as never);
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

/** axios often hands out the IncomingMessage itself, and programs and `form-data` read these off it. */
const MESSAGE_FIELDS: string[] =
  'statusCode statusMessage headers rawHeaders httpVersion responseUrl req socket client'.split(' ');

export function toNodeStream(feed: BodyFeed, message: object | undefined, isDecoded?: boolean): unknown {
  const stream = new (loadStream().Readable)({
    highWaterMark: READ_AHEAD,
    read(): void {
      feed.read().then(
        (chunk) => stream.push(chunk ?? null),
        (error: Error) => stream.destroy(error),
      );
    },
    destroy(error, done): void {
      if (!stream.readableEnded) feed.cancel();
      done(error);
    },
  });
  if (message) for (const field of MESSAGE_FIELDS) Reflect.set(stream, field, Reflect.get(message, field));
  // `form-data` trusts the Content-Length of whatever has this.
  if (isDecoded) Reflect.deleteProperty(stream, 'httpVersion');
  // When a loop or a pipeline leaves a stream that has a `req`, Node aborts that and never destroys the stream.
  (message as { req?: ClientRequest } | undefined)?.req?.once?.('abort', () =>
    stream.destroy(new CanceledError()),
  );
  feed.onFailure((error) => stream.destroy(error));
  // Like an IncomingMessage, a stream that nobody listens to must not crash the process.
  stream.on('error', () => {});
  stream.read(0);
  return stream;
}
