import { contextOf } from '../call/context';
import type { RezoResponseType } from '../types/bodies';
import type { RequestConfig } from '../types/config';
import { LONGEST_STRING, responseTooLarge } from '../errors/failures';
import { CanceledError } from '../errors/canceled-error';
import { decodeText } from '../body/text';
import { joinChunks, toNodeStream } from '../body/streams';
import { type BodyFeed, toWebStream } from '../../runtime/web-streams';
import type { HopResponse, Transport } from './transport';
import type { Exchange } from './attempt';

const BUFFER_LIMIT: number = 1024 ** 3;
/** A chunk costs some hundred bytes beyond its own, so a run of small ones is joined as it arrives. */
const RUN_LENGTH = 256;
const SMALL_RUN: number = RUN_LENGTH * 4096;
const TEXT_TYPE = /^\s*text\/|json|xml$|xml\s*;|javascript|yaml|urlencoded|charset=/i;

type Shape = 'text' | 'buffer' | 'arrayBuffer' | 'blob' | 'formdata' | 'document';

/** axios's adapters disagree on what some response types give, and programs rely on each. */
function shapeOf(
  type: RezoResponseType | undefined,
  contentType: string | undefined,
  webTypes?: boolean,
): Shape {
  if (type === 'buffer' || type === 'arrayBuffer') return type;
  if (type === 'arraybuffer') return webTypes ? 'arrayBuffer' : 'buffer';
  if (type === 'auto') return !contentType || TEXT_TYPE.test(contentType) ? 'text' : 'buffer';
  if (type === 'document') return typeof DOMParser === 'function' ? type : 'text';
  return webTypes && (type === 'blob' || type === 'formdata') ? type : 'text';
}

/** axios's http adapter gives the bytes of a `data:` URL unless it is asked for text or a Blob. */
function shapeOfDataUrl(type: RezoResponseType | undefined, mediaType: string): Shape {
  if (type === 'text' || type === 'blob') return type;
  return type === 'auto' || type === 'arrayBuffer' ? shapeOf(type, mediaType) : 'buffer';
}

function sizeLimit(config: RequestConfig, otherwise: number): number {
  const limit = Number(config.maxContentLength ?? -1);
  return limit >= 0 ? limit : otherwise;
}

function convert(
  bytes: Uint8Array<ArrayBuffer>,
  shape: Shape,
  type: string | undefined,
  config: RequestConfig,
): unknown {
  if (shape === 'buffer') return bytes;
  if (shape === 'arrayBuffer')
    return bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.byteLength);
  if (shape === 'blob') return new Blob([bytes], { type });
  if (shape === 'formdata')
    return new Response(bytes, { headers: { 'content-type': type ?? '' } }).formData();
  const text = decodeText(bytes, type, config.responseEncoding ?? config.encoding ?? undefined);
  if (shape === 'text') return text;
  return new DOMParser().parseFromString(text, /xml/.test(type ?? '') ? 'application/xml' : 'text/html');
}

/** Reads the whole body into what `responseType` asks for. */
export async function bufferBody(
  reply: HopResponse,
  exchange: Exchange,
  transport: Transport,
): Promise<unknown> {
  const { config, journey } = exchange;
  const contentType = (reply.headers['content-type'] as string | undefined) ?? reply.mediaType;
  const shape =
    reply.mediaType === undefined || transport.webTypes
      ? shapeOf(config.responseType, contentType, transport.webTypes)
      : shapeOfDataUrl(config.responseType, reply.mediaType);
  const limit = Math.min(sizeLimit(config, BUFFER_LIMIT), shape === 'text' ? LONGEST_STRING : Infinity);
  if (Number(reply.headers['content-length']) > limit && !reply.lengthUnknown) {
    throw responseTooLarge(config, limit);
  }
  if (reply.read) {
    exchange.awaitingBody();
    return reply.read((bytes) => {
      journey.wireBytes = journey.decodedBytes = bytes;
      if (bytes > limit) exchange.abort(responseTooLarge(config, limit));
    });
  }
  const chunks: Uint8Array[] = [];
  let runLength = 0;
  let runBytes = 0;
  for await (const chunk of reply.body) {
    if ((journey.decodedBytes += chunk.byteLength) > limit) throw responseTooLarge(config, limit);
    chunks.push(chunk);
    runBytes += chunk.byteLength;
    if (++runLength < RUN_LENGTH) continue;
    if (runBytes < SMALL_RUN) chunks.push(joinChunks(chunks.splice(-RUN_LENGTH), runBytes));
    runLength = runBytes = 0;
  }
  return convert(joinChunks(chunks, journey.decodedBytes), shape, contentType, config);
}

/** Hands the body over as a stream. The exchange, with its signal and timers, lasts as long as it flows. */
export function streamBody(reply: HopResponse, exchange: Exchange, transport: Transport): unknown {
  const { config, journey } = exchange;
  const limit = sizeLimit(config, Infinity);
  const source = reply.body[Symbol.asyncIterator]();
  const context = contextOf(config);
  if (context) context.lengthUnknown = reply.lengthUnknown;
  journey.onClose = [];
  const feed: BodyFeed = {
    async read(): Promise<Uint8Array | undefined> {
      try {
        const { done, value } = await source.next();
        if (done) return void exchange.finish();
        if ((journey.decodedBytes += value.byteLength) > limit) throw responseTooLarge(config, limit);
        return value;
      } catch (error) {
        exchange.abort(error);
        source.return?.().catch(() => {});
        throw error;
      }
    },
    cancel(): void {
      exchange.onFailure = () => {};
      exchange.abort(new CanceledError(undefined, config));
      source.return?.().catch(() => {});
    },
    onFailure(listener: (error: Error) => void): void {
      exchange.onFailure = listener;
    },
  };
  return transport.webTypes ? toWebStream(feed) : toNodeStream(feed, reply.native, reply.lengthUnknown);
}
