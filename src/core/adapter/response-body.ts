import { hasSockets } from '../../runtime/host/sockets';
import { abandon, ASYNC_ITERATOR, type ChunkSource, iteratorOf } from '../../runtime/streams/chunks';
import { copyChunks } from '../../runtime/streams/copy-chunks';
import { type BodyFeed, toWebStream } from '../../runtime/streams/web-streams';
import { shortLived } from '../../runtime/short-lived';
import { joinChunks, toNodeStream } from '../body/streams';
import { contextOf, settingsOf } from '../call/context';
import { CanceledError } from '../errors/canceled-error';
import { LONGEST_STRING, responseTooLarge } from '../errors/failures';
import type { RequestConfig } from '../types/config';
import { defaultDecodeText } from '../body/default-text';
import type { Attempt } from './attempt';
import type { Shape } from './settings';
import type { HopResponse, Transport } from './transport';
import { hasBody } from './exchange';

const BUFFER_LIMIT: number = 1024 ** 3;
/** Each chunk has some hundred bytes of overhead, so many small ones in a row are joined as they arrive. */
const RUN_LENGTH = 256;
const SMALL_RUN: number = RUN_LENGTH * 4096;

const KNOWN_CODINGS = /^((x-)?(gzip|compress|deflate|br|zstd)(\s*,\s*|$))+$/i;

/** axios's adapters disagree on what some response types give, and programs rely on each. */
export function shapeOf(
  { responseType: type, responseEncoding }: RequestConfig,
  contentType: string | undefined,
  { mediaType }: Pick<HopResponse, 'mediaType'>,
  { webTypes }: Pick<Transport, 'webTypes'>,
): Shape {
  // axios's http adapter gives the bytes of a `data:` URL unless it is asked for text or a Blob.
  if (mediaType !== undefined && !webTypes) return type === 'text' || type === 'blob' ? type : 'buffer';
  if (!type) return 'text';
  if (type === 'document') return typeof DOMParser === 'function' ? type : 'text';
  if (type === 'formdata')
    return webTypes || /form-(data|urlencoded)/i.test(contentType ?? '') ? type : 'text';
  if (/^blob$/i.test(type)) return 'blob';
  // Programs often guess at the name for bytes. Text would damage them, unless it is in the program's own encoding.
  const wantsBytes =
    type === 'arraybuffer' || (!responseEncoding && /^((array)?buffer|binary|bytes)$/i.test(type));
  if (!wantsBytes) return 'text';
  return webTypes ? 'arrayBuffer' : 'buffer';
}

function sizeLimit(config: RequestConfig, otherwise: number): number {
  const limit = Number(config.maxContentLength ?? -1);
  return limit >= 0 ? limit : otherwise;
}

export function convert(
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
  const { decodeText = defaultDecodeText, textEncoding } = settingsOf(config);
  const text = decodeText(bytes, type, config.responseEncoding ?? textEncoding);
  if (shape === 'text') return text;
  if (shape === 'textOrBuffer') return text.includes('\0') || text.includes('\ufffd') ? bytes : text;
  return new DOMParser().parseFromString(text, /xml/.test(type ?? '') ? 'application/xml' : 'text/html');
}

/** Reads the whole body into what `responseType` asks for. */
export async function bufferBody(reply: HopResponse, attempt: Attempt): Promise<unknown> {
  const { config, metadata, transport } = attempt;
  const contentType = (reply.headers['content-type'] as string | undefined) ?? reply.mediaType;
  const shape = settingsOf(config).shapeOf?.(contentType) ?? shapeOf(config, contentType, reply, transport);
  const limit = Math.min(
    sizeLimit(config, BUFFER_LIMIT),
    shape.startsWith('text') ? LONGEST_STRING : Infinity,
  );
  if (Number(reply.headers['content-length']) > limit && !reply.lengthUnknown) {
    throw responseTooLarge(config, limit);
  }
  if (reply.read) {
    attempt.awaitingBody();
    return reply.read((bytes) => {
      metadata.wireBytes = metadata.decodedBytes = bytes;
      if (bytes > limit) attempt.abort(responseTooLarge(config, limit));
    });
  }
  const chunks: Uint8Array[] = [];
  let runLength = 0;
  let runBytes = 0;
  const source: ChunkSource = iteratorOf(reply.body);
  for (let step; !(step = source.poll?.() ?? (await source.next())).done;) {
    const chunk = step.value;
    if ((metadata.decodedBytes += chunk.byteLength) > limit) {
      abandon(source);
      throw responseTooLarge(config, limit);
    }
    chunks.push(chunk);
    runBytes += chunk.byteLength;
    if (++runLength < RUN_LENGTH) continue;
    if (runBytes < SMALL_RUN) chunks.push(joinChunks(chunks.splice(-RUN_LENGTH), runBytes));
    runLength = runBytes = 0;
  }
  // Joining the chunks first would copy them twice.
  if (shape === 'arrayBuffer') return copyChunks(chunks, metadata.decodedBytes).buffer;
  return convert(joinChunks(chunks, metadata.decodedBytes), shape, contentType, config);
}

/** A program that passes a decoded stream on, with the headers of the encoded one, would have it cut short. */
function removeEncodedHeaders({ headers }: HopResponse, { config, response }: Attempt): void {
  const { 'content-encoding': coding, 'content-length': length } = headers as Record<string, string>;
  // The header is still there if the runtime did the decoding. It leaves alone a coding that it does not know.
  if (coding && !KNOWN_CODINGS.test(coding)) return;
  const context = contextOf(config);
  if (context) Object.assign(context, { removedLength: length }, coding && { removedCoding: coding });
  for (const each of [headers, response!.headers]) {
    delete each['content-encoding'];
    delete each['content-length'];
  }
}

/** Hands the body over as a stream. The attempt, with its signal and timers, lasts as long as it flows. */
export function streamBody(reply: HopResponse, attempt: Attempt): unknown {
  const { config, metadata, transport } = attempt;
  const limit = sizeLimit(config, Infinity);
  const source: ChunkSource = reply.body[ASYNC_ITERATOR]();
  const context = contextOf(config);
  if (context) context.lengthUnknown = reply.lengthUnknown;
  if (reply.lengthUnknown && hasBody(config.method?.toUpperCase(), reply.status))
    removeEncodedHeaders(reply, attempt);
  metadata.onClose = [];
  const feed: BodyFeed = {
    async read(): Promise<Uint8Array | undefined> {
      try {
        const { done, value } = await source.next();
        if (done) return void attempt.finish();
        if ((metadata.decodedBytes += value.byteLength) > limit) throw responseTooLarge(config, limit);
        return value;
      } catch (error) {
        attempt.abort(error);
        abandon(source);
        throw error;
      }
    },
    cancel(): void {
      attempt.onFailure = () => {};
      attempt.abort(new CanceledError(undefined, config));
      abandon(source);
    },
    onFailure(listener: (error: Error) => void): void {
      attempt.onFailure = listener;
    },
  };
  // With a size limit, each chunk must be able to fail, so all go through `read`.
  if (hasSockets && limit === Infinity) {
    feed.poll = shortLived(() => {
      const chunk: Uint8Array | undefined = source.poll?.()?.value;
      metadata.decodedBytes += chunk?.byteLength ?? 0;
      return chunk;
    });
  }
  return transport.webTypes
    ? (reply.toStream ?? toWebStream)(feed)
    : toNodeStream(feed, reply.native, reply.lengthUnknown);
}
