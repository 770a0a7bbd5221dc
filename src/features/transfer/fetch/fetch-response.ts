import { contextOf, fullUrl, hasBody, type RezoResponse, toBytes } from '../../../core/index';
import { listOf } from '../../../runtime/kinds';
import { resolveUrl } from '../../../runtime/host/page';
import { hasSockets } from '../../../runtime/host/sockets';
import { iteratorOf } from '../../../runtime/streams/chunks';
import { copyChunks } from '../../../runtime/streams/copy-chunks';
import { whenCollected } from '../../../runtime/streams/dropped';
import { decodeUtf8 } from '../../../runtime/text/decode';
import { arrivedChunks, type OpenBody, openBody } from '../call/open-body';
import { lacksStreams } from '../call/without-streams';
import type { FetchAbort } from './fetch-abort';
import type { FetchCall } from './fetch-call';
import { defineValue } from '../../../runtime/properties';

const NULL_BODY_STATUSES: number[] = [101, 103, 204, 205, 304];

/** The constructor takes no `url` or `redirected`, and refuses some statuses that servers send. */
function withFields(response: Response, fields: Partial<Response>): Response {
  for (const name of Object.keys(fields) as (keyof Response)[])
    if (response[name] !== fields[name]) defineValue(response, name, fields[name]);
  return defineValue(response, 'clone', () => withFields(Response.prototype.clone.call(response), fields));
}

/**
 * The next bytes, in a buffer of their own, because a byte stream takes it over and Node shares one between chunks.
 * Chunks that have arrived are joined, as Node's fetch joins them, since a web stream is slow for each.
 */
async function nextBytes(reader: AsyncIterator<Uint8Array>): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const { chunks, length } = await arrivedChunks(reader);
  if (length === 0) return chunks.length > 0 ? nextBytes(reader) : undefined;
  return copyChunks(chunks, length);
}

/** With `wants.all`, the rest of the body is one chunk, which is copied only once. */
function toStream(data: unknown, abort: FetchAbort, wants: { all?: boolean }): ReadableStream<Uint8Array> {
  const body = openBody(data);
  const reader = iteratorOf(body);
  const release = (): void => {
    stopWatching();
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
      const bytes = await (wants.all ? readWhole(body) : nextBytes(reader));
      if (bytes?.length) return controller.enqueue(bytes);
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
  const stopWatching = whenCollected(stream, close);
  return stream;
}

async function allChunks(body: OpenBody): Promise<{ chunks: Uint8Array[]; length: number }> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body) length += chunks[chunks.push(toBytes(chunk)) - 1].length;
  return { chunks, length };
}

async function readWhole(body: OpenBody): Promise<Uint8Array<ArrayBuffer>> {
  const { chunks, length } = await allChunks(body);
  return copyChunks(chunks, length);
}

/** Node's own copies the whole body twice more. It still reads a body that was cloned, and refuses a used one. */
function arrayBufferOf(stream: ReadableStream, wants: { all?: boolean }): Response['arrayBuffer'] {
  return async function (this: Response) {
    if (this.body !== stream || stream.locked || this.bodyUsed)
      return Response.prototype.arrayBuffer.call(this);
    wants.all = true;
    // There are several chunks only if the runtime has read ahead.
    const { chunks, length } = await allChunks(openBody(stream));
    return (chunks.length === 1 ? chunks[0] : copyChunks(chunks, length)).buffer as ArrayBuffer;
  };
}

/** React Native's Response would read bytes as Latin-1. Its `json` calls this too. */
async function text(this: Response): Promise<string> {
  return decodeUtf8(new Uint8Array(await this.arrayBuffer())).replace(/^\ufeff/, '');
}

function wasRedirected({ redirects, config }: RezoResponse, final: URL): boolean {
  if (redirects?.length) return true;
  if (!config) return false;
  // A browser follows redirects by itself and reports only where they ended.
  const written = fullUrl(config);
  if (written === final.href) return false;
  const first = resolveUrl(written, final.href);
  return first.origin + first.pathname + first.search !== final.origin + final.pathname + final.search;
}

function copyHeaders({ headers, config, fromCache }: RezoResponse, to: Headers): void {
  for (const [name, value] of Object.entries(headers ?? {}))
    if (value != null && value !== false) for (const each of listOf(value)) to.append(name, String(each));
  // The standard keeps both headers on a decoded body. The cache does not know the coding, so a hit has neither.
  const context = config && !fromCache ? contextOf(config) : undefined;
  if (!context?.lengthUnknown || !context.removedCoding) return;
  to.set('content-encoding', context.removedCoding);
  if (context.removedLength) to.set('content-length', context.removedLength);
}

/** A standard Response, whose body is read on demand. */
export async function toFetchResponse(
  response: RezoResponse,
  asked: FetchCall,
  abort: FetchAbort,
): Promise<Response> {
  const { status, statusText = '', data } = response;
  const isNull = asked.method === 'HEAD' || NULL_BODY_STATUSES.includes(status);
  const { href } = asked.url;
  const final = (response.finalUrl ?? href).split('#')[0];
  const url = final === href ? asked.url : resolveUrl(final, href);
  const redirected = wasRedirected(response, url);
  const type: ResponseType = redirected && url.origin !== asked.url.origin ? 'cors' : 'basic';
  const fields: Partial<Response> = { status, statusText, type, url: url.href, redirected };
  const respond = (body: BodyInit | null): Response => {
    const made = new Response(body, { status: status >= 200 && status <= 599 ? status : 500 });
    // The constructor would take several times as long to copy them.
    copyHeaders(response, made.headers);
    return withFields(made, fields);
  };
  if (lacksStreams())
    return withFields(respond(await readWhole(openBody(data)).finally(abort.release)), { ...fields, text });
  const wants = {};
  const body = toStream(data, abort, wants);
  if (hasSockets) fields.arrayBuffer = arrayBufferOf(body, wants);
  // Reading to the end, unlike closing, lets the connection be used again and the cache store the response.
  const drained = isNull && body.pipeTo(new WritableStream()).catch(() => {});
  if (!hasBody(asked.method, status)) await drained;
  return respond(isNull ? null : body);
}
