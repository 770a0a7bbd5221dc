import type { ClientHttp2Stream } from 'node:http2';
import type { Readable } from 'node:stream';
import { loadHttp, loadStream } from '../../runtime/builtins';
import { lazy } from '../../runtime/lazy';
import { defineComputed, defineValue } from '../../runtime/properties';

// axios often hands out the IncomingMessage or the HTTP/2 stream itself, and programs and `form-data` use its members.

const names = (list: string): string[] => list.split(' ');

const FIXED: string[] = names(
  'statusCode statusMessage headers rawHeaders httpVersion httpVersionMajor httpVersionMinor url method upgrade responseUrl redirects req socket client',
);
/** `form-data` trusts the Content-Length of whatever has an `httpVersion`. */
const FIXED_IF_DECODED: string[] = FIXED.filter((name) => name !== 'httpVersion');
const LIVE: string[] = names('headersDistinct complete trailers trailersDistinct rawTrailers');
const LIVE_HTTP2: string[] = names('id rstCode sentHeaders state pending endAfterHeaders aborted');

const MESSAGE: unique symbol = Symbol('rezo.message');

interface Message {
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

/** Gives a response's stream the members of the message that it is read from. */
export function addMessageMembers(readable: Readable, message: Message, isDecoded?: boolean): void {
  const { http2Stream } = message;
  const isIncoming = message instanceof loadHttp().IncomingMessage;
  const kind = http2Stream ? 'http2' : isIncoming && !isDecoded ? 'incoming' : 'plain';
  const stream = defineValue(Object.setPrototypeOf(readable, prototypes()[kind]) as Shown, MESSAGE, message);
  const shown = isDecoded ? FIXED_IF_DECODED : FIXED;
  // Set one by one, so many fields would make V8 keep the stream as a slow dictionary.
  Object.assign(stream, Object.fromEntries(shown.map((name) => [name, message[name as never]])));
  if (http2Stream) return addHttp2Members(stream, http2Stream);
  if (!isIncoming) return;
  stream.aborted = false;
  // A reply that the cache shares only inherits from the message, and has no listeners of its own.
  if (Object.hasOwn(message, '_events')) relay(stream, message, ['timeout']);
}

/** As an IncomingMessage does when it is destroyed before its end. */
export function reportAbort(stream: Readable & { aborted?: boolean }): void {
  if (Object.getOwnPropertyDescriptor(stream, 'aborted')?.value !== false) return;
  stream.aborted = true;
  stream.emit('aborted');
}
