import type { ClientHttp2Stream } from 'node:http2';
import type { Readable, ReadableOptions } from 'node:stream';
import { loadHttp, loadStream } from '../../runtime/builtins';
import { lazy } from '../../runtime/lazy';
import { defineComputed, defineValue } from '../../runtime/properties';

// axios often hands out the IncomingMessage or the HTTP/2 stream itself, and programs and `form-data` use its members.

const names = (list: string): string[] => list.split(' ');

const LIVE: string[] = names('headersDistinct complete trailers trailersDistinct rawTrailers');
const LIVE_HTTP2: string[] = names('id rstCode sentHeaders state pending endAfterHeaders aborted');

const MESSAGE: unique symbol = Symbol('rezo.message');
const SHOWN: unique symbol = Symbol('rezo.shown');

interface Message {
  [SHOWN]?: Readable;
  http2Stream?: ClientHttp2Stream;
}

type Shown = Readable & Record<string, unknown> & { [MESSAGE]: Message };

/** The accessors are shared. On each stream they would make V8 slow down all of its methods. */
function mirroring(base: object, fields: string[], sourceOf: (message: Message) => object): object {
  const prototype = Object.create(base) as Shown;
  for (const name of fields)
    defineComputed(prototype, name, (stream) => Reflect.get(sourceOf(stream[MESSAGE]), name));
  return prototype;
}

const prototypes = lazy(() => {
  const [plain, incoming] = [loadStream().Readable, loadHttp().IncomingMessage].map(({ prototype }) =>
    mirroring(prototype, LIVE, (message) => message),
  );
  // IncomingMessage has a setter for this, and the stream needs a field of its own.
  defineValue(incoming, 'headers', undefined);
  return { plain, incoming, http2: mirroring(plain, LIVE_HTTP2, (message) => message.http2Stream!) };
});

function relay(stream: Readable, source: Partial<NodeJS.EventEmitter>, events: string[]): void {
  for (const event of events) source.on?.(event, (...values: unknown[]) => stream.emit(event, ...values));
}

/** Not a closure, which would keep the request in memory. See `StreamReader`. */
function relayTimeout(this: Message, ...values: unknown[]): void {
  this[SHOWN]!.emit('timeout', ...values);
}

function addHttp2Members(stream: Shown, source: ClientHttp2Stream): void {
  // Node forgets the session once the stream is read, and ours is read ahead.
  stream.session = source.session;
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

/** Written out, because a loop over the names costs a tenth of a small request. */
function copyFields(stream: Shown, message: Record<string, unknown>, isDecoded?: boolean): void {
  stream.statusCode = message.statusCode;
  stream.statusMessage = message.statusMessage;
  stream.headers = message.headers;
  stream.rawHeaders = message.rawHeaders;
  // `form-data` trusts the Content-Length of whatever has an `httpVersion`.
  if (!isDecoded) stream.httpVersion = message.httpVersion;
  stream.httpVersionMajor = message.httpVersionMajor;
  stream.httpVersionMinor = message.httpVersionMinor;
  stream.url = message.url;
  stream.method = message.method;
  stream.upgrade = message.upgrade;
  stream.responseUrl = message.responseUrl;
  stream.redirects = message.redirects;
  stream.req = message.req;
  stream.socket = message.socket;
  stream.client = message.client;
}

/** A Readable that has the members of the message that it is read from. */
export function messageStream(options: ReadableOptions, message: Message, isDecoded?: boolean): Readable {
  const { http2Stream } = message;
  const isIncoming = message instanceof loadHttp().IncomingMessage;
  const kind = http2Stream ? 'http2' : isIncoming && !isDecoded ? 'incoming' : 'plain';
  // It starts with its prototype, as changing that later is slow.
  const stream: Shown = Object.create(prototypes()[kind]);
  loadStream().Readable.call(stream, options);
  stream[MESSAGE] = message;
  copyFields(stream, message as Record<string, unknown>, isDecoded);
  if (http2Stream) addHttp2Members(stream, http2Stream);
  if (http2Stream || !isIncoming) return stream;
  stream.aborted = false;
  // A reply that the cache shares only inherits from the message, and has no listeners of its own.
  if (!Object.hasOwn(message, '_events')) return stream;
  (message as Message)[SHOWN] = stream;
  message.on('timeout', relayTimeout);
  return stream;
}

/** As an IncomingMessage does when it is destroyed before its end. */
export function reportAbort(stream: Readable & { aborted?: boolean }): void {
  if (Object.getOwnPropertyDescriptor(stream, 'aborted')?.value !== false) return;
  stream.aborted = true;
  stream.emit('aborted');
}
