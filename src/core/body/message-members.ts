import type { ClientHttp2Stream } from 'node:http2';
import type { Readable } from 'node:stream';
import { loadHttp } from '../../runtime/builtins';
import { defineComputed, defineValue } from '../../runtime/properties';

// axios often hands out the IncomingMessage or the HTTP/2 stream itself, and programs and `form-data` use its members.

const names = (list: string): string[] => list.split(' ');

const FIXED: string[] = names(
  'statusCode statusMessage headers rawHeaders httpVersion httpVersionMajor httpVersionMinor url method upgrade responseUrl redirects req socket client',
);
const LIVE: string[] = names('headersDistinct complete trailers trailersDistinct rawTrailers');
const LIVE_HTTP2: string[] = names('id rstCode sentHeaders state pending endAfterHeaders aborted');

const defineField = (stream: Readable, name: string, value: unknown): unknown =>
  defineValue(stream, name, value, true);

function mirror(stream: Readable, source: object, fields: string[]): void {
  for (const name of fields) defineComputed(stream, name, () => Reflect.get(source, name));
}

function relay(stream: Readable, source: Partial<NodeJS.EventEmitter>, events: string[]): void {
  for (const event of events) source.on?.(event, (...values: unknown[]) => stream.emit(event, ...values));
}

function showHttp2(stream: Readable, source: ClientHttp2Stream): void {
  // Node forgets the session once the stream is read, and ours is read ahead.
  defineField(stream, 'session', source.session);
  mirror(stream, source, LIVE_HTTP2);
  relay(stream, source, ['trailers', 'timeout', 'aborted']);
  Object.assign(stream, {
    setTimeout(milliseconds: number, listener?: () => void): void {
      if (listener) stream.once('timeout', listener);
      source.setTimeout(milliseconds);
    },
    close(_code?: number, listener?: () => void): void {
      if (listener) stream.once('close', listener);
      stream.destroy();
    },
  });
}

/** Gives a response's stream the members of the message that it is read from. */
export function showMessage(stream: Readable, message: object, isDecoded?: boolean): void {
  const { IncomingMessage } = loadHttp();
  for (const name of FIXED) defineField(stream, name, Reflect.get(message, name));
  mirror(stream, message, LIVE);
  // `form-data` trusts the Content-Length of whatever has this.
  if (isDecoded) Reflect.deleteProperty(stream, 'httpVersion');
  const { http2Stream } = message as { http2Stream?: ClientHttp2Stream };
  if (http2Stream) return showHttp2(stream, http2Stream);
  if (!(message instanceof IncomingMessage)) return;
  defineField(stream, 'aborted', false);
  // A reply that the cache shares only inherits from the message, and has no listeners of its own.
  if (Object.hasOwn(message, '_events')) relay(stream, message, ['timeout']);
  if (!isDecoded) Object.setPrototypeOf(stream, IncomingMessage.prototype);
}

/** As an IncomingMessage does when it is destroyed before its end. */
export function reportAbort(stream: Readable & { aborted?: boolean }): void {
  if (Object.getOwnPropertyDescriptor(stream, 'aborted')?.value !== false) return;
  stream.aborted = true;
  stream.emit('aborted');
}
