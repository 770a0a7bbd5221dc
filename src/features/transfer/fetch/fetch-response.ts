import { contextOf, fullUrl, hasBody, joinChunks, type RezoResponse, toBytes } from '../../../core/index';
import { resolveUrl } from '../../../runtime/host/page';
import { iteratorOf, nextChunk } from '../../../runtime/streams/chunks';
import { stopWatching, whenCollected } from '../../../runtime/streams/dropped';
import { decodeUtf8 } from '../../../runtime/text/decode';
import { openBody } from '../call/open-body';
import { lacksStreams } from '../call/without-streams';
import type { FetchAbort } from './fetch-abort';
import type { FetchCall } from './fetch-call';
import { define } from '../../../runtime/properties';

const NULL_BODY_STATUSES: number[] = [101, 103, 204, 205, 304];

/** The constructor takes no `url` or `redirected`, and refuses some statuses that servers send. */
function withFields(response: Response, fields: Partial<Response>): Response {
  const clone = (): Response => withFields(Response.prototype.clone.call(response), fields);
  for (const [name, value] of Object.entries({ ...fields, clone })) {
    define(response, name, { value, configurable: true, writable: name === 'clone' });
  }
  return response;
}

function toStream(data: unknown, abort: FetchAbort): ReadableStream<Uint8Array> {
  const body = openBody(data);
  const chunks = iteratorOf(body);
  const release = (): void => {
    stopWatching(body);
    abort.release();
  };
  const close = (): void => {
    release();
    body.close();
  };
  const pull = async (controller: ReadableByteStreamController): Promise<void> => {
    try {
      // An abort also fails a body that has arrived and is still unread.
      if (abort.fired) throw abort.fired.reason;
      let chunk = await nextChunk(chunks);
      while (chunk?.length === 0) chunk = await nextChunk(chunks);
      // A copy, because a byte stream takes over the buffer, which Node shares between chunks.
      if (chunk) return controller.enqueue(new Uint8Array(toBytes(chunk)));
      release();
      controller.close();
      controller.byobRequest?.respond(0);
    } catch (error) {
      close();
      controller.error(abort.toFailure(error, 'terminated'));
    }
  };
  // Safari has no byte streams.
  const type = typeof ReadableByteStreamController === 'function' ? 'bytes' : undefined;
  const source = { type, pull, cancel: close } as UnderlyingByteSource;
  // No function above may refer to the stream, or it would never be collected.
  const stream = new ReadableStream(source, { highWaterMark: 0 });
  // As with Node's fetch, a body that the program drops unread gives up its connection.
  whenCollected(stream, close, body);
  return stream;
}

async function readWhole(data: unknown): Promise<ArrayBuffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of openBody(data)) length += chunks[chunks.push(toBytes(chunk)) - 1].length;
  return joinChunks(chunks, length).buffer;
}

/** React Native's Response would read bytes as Latin-1. Its `json` calls this too. */
async function text(this: Response): Promise<string> {
  return decodeUtf8(new Uint8Array(await this.arrayBuffer())).replace(/^\ufeff/, '');
}

function wasRedirected({ redirects, config }: RezoResponse, final: URL): boolean {
  if (redirects?.length) return true;
  if (!config) return false;
  // A browser follows redirects by itself and reports only where they ended.
  const first = resolveUrl(fullUrl(config), final.href);
  return first.origin + first.pathname + first.search !== final.origin + final.pathname + final.search;
}

/** A standard Response, whose body is read on demand. */
export async function toFetchResponse(
  response: RezoResponse,
  asked: FetchCall,
  abort: FetchAbort,
): Promise<Response> {
  const { status, statusText = '', data, config } = response;
  const headers = new Headers();
  for (const [name, value] of Object.entries(response.headers ?? {})) {
    if (value != null && value !== false)
      for (const each of [value].flat()) headers.append(name, String(each));
  }
  // The standard keeps both headers on a decoded body. The cache does not know the coding, so a hit has neither.
  const context = config && !response.fromCache ? contextOf(config) : undefined;
  if (context?.lengthUnknown && context.removedCoding) {
    headers.set('content-encoding', context.removedCoding);
    if (context.removedLength) headers.set('content-length', context.removedLength);
  }
  const isNull = asked.method === 'HEAD' || NULL_BODY_STATUSES.includes(status);
  const url = resolveUrl((response.finalUrl ?? asked.url.href).split('#')[0], asked.url.href);
  const init = { status: status >= 200 && status <= 599 ? status : 500, headers };
  const redirected = wasRedirected(response, url);
  const type: ResponseType = redirected && url.origin !== asked.url.origin ? 'cors' : 'basic';
  const fields = { status, statusText, type, url: url.href, redirected };
  if (lacksStreams())
    return withFields(new Response(await readWhole(data).finally(abort.release), init), { ...fields, text });
  const body = toStream(data, abort);
  // Reading to the end, unlike closing, lets the connection be used again and the cache store the response.
  const drained = isNull && body.pipeTo(new WritableStream()).catch(() => {});
  if (!hasBody(asked.method, status)) await drained;
  return withFields(new Response(isNull ? null : body, init), fields);
}
