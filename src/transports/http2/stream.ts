import type { ClientHttp2Stream, SessionOptions } from 'node:http2';
import { suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { afterHeldWrites } from '../../net/http/idle';
import { hungUp } from '../../net/http/resets';
import { type ChunkResult, FINISHED } from '../../runtime/streams/chunks';
import { nextTurn } from '../../runtime/turns';
import { shortLived } from '../../runtime/short-lived';

export const REFUSED_STREAM = 7;
const CANCEL = 8;
export const ENHANCE_YOUR_CALM = 11;
export const HTTP_1_1_REQUIRED = 13;

/**
 * Node runs listeners, and the promises that they settle, while nghttp2 is still reading a frame. Closing a
 * stream or a session from there frees memory that nghttp2 goes on to use.
 */
export function afterParsing(close: () => void): void {
  void nextTurn().then(close);
}

/** For a stream with nothing left to send. */
export function cancelStream(stream: ClientHttp2Stream): void {
  afterParsing(() => {
    stream.close(CANCEL);
    stream.destroy();
  });
}

const flushedSessions = new WeakSet<object>();

/**
 * For a stream that has been given its whole body. Node would end it in the next tick, and write in the next turn.
 * But before it queues a reset it writes all that the session holds, and the reset itself then never leaves.
 */
export function flushAtExit(stream: ClientHttp2Stream): void {
  stream._final(() => {});
  // A second reset would send the first.
  if (flushedSessions.has(stream.session!)) return;
  flushedSessions.add(stream.session!);
  afterHeldWrites(() => stream.close(CANCEL));
}

export function streamFailure(message: string, code = 'ERR_HTTP2_STREAM_ERROR'): Error {
  return Object.assign(new Error(message), { code });
}

/** This reset code has two causes: the server asks for less load, or Node found the response headers too large. */
export function overloadError(cause: Error, config: RequestConfig): Error {
  const { maxHeaderListPairs = 128, settings } = (config.http2Options ?? {}) as SessionOptions;
  const limits = `${maxHeaderListPairs} fields or ${settings?.maxHeaderListSize ?? 65_535} bytes`;
  return suggest(
    RezoError.from(cause, undefined, config),
    `Either the server wants fewer requests, or its headers exceed ${limits}: raise maxHeaderListPairs or settings.maxHeaderListSize in http2Options.`,
  );
}

/**
 * Calls back if the server ends the stream properly. Node also ends the data when a stream is reset or its connection
 * is lost. The server's END_STREAM differs in only one way: it arrives while the stream is still open.
 */
export function onEndStream(stream: ClientHttp2Stream, callback: () => void): void {
  const { push } = stream;
  stream.push = shortLived((chunk: Uint8Array | null): boolean => {
    // Bun marks a stream as closed only afterwards, but has set its reset code by now.
    if (chunk === null && !stream.closed && !stream.destroyed && !stream.rstCode) callback();
    return push.call(stream, chunk);
  });
}

/** A response body that ends cleanly only if the server said that it was whole. */
export class Http2Body implements AsyncIterableIterator<Uint8Array> {
  readonly #stream: ClientHttp2Stream;
  readonly #connection: { readonly isLost: boolean };
  #whole = false;
  #error: Error | undefined;
  #wake: (() => void) | undefined;

  constructor(stream: ClientHttp2Stream, connection: { readonly isLost: boolean }) {
    this.#connection = connection;
    this.#stream = stream;
    onEndStream(stream, () => (this.#whole = true));
    stream.on('error', (error) => (this.#error ??= error));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  poll(): ChunkResult | undefined {
    // This works on a destroyed stream too, so a whole body outlives its connection.
    const value: Uint8Array | null = this.#stream.read();
    if (value) return { done: false, value };
    return this.#whole ? FINISHED : undefined;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    const stream = this.#stream;
    for (;;) {
      const ready = this.poll();
      if (ready) return ready;
      if (stream.closed || stream.destroyed) throw this.failure();
      // A small body is usually whole by the first read, and then needs no listeners.
      if (!this.#wake) {
        const wake = (): void => this.#wake!();
        stream.on('readable', wake).on('close', wake);
      }
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  /** Why the stream ended early. */
  failure(): Error {
    const error = this.#error as NodeJS.ErrnoException | undefined;
    if (error?.code === 'ERR_HTTP2_ERROR') return streamFailure(error.message, 'ERR_HTTP2_SESSION_ERROR');
    if (error) return error;
    if (this.#connection.isLost) return hungUp();
    return streamFailure(`The server reset the HTTP/2 stream with code ${this.#stream.rstCode}`);
  }
}
