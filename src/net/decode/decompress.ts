import { suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import type { Chunks } from '../../runtime/streams/chunks';
import { ByteReader } from './byte-reader';
import { brotli, type Decoder, deflate, gzip, zstd, zstdEngine } from './codings';

const MOST_CODINGS = 5;
const MOST_PADDING: number = 4 * 1024 * 1024;

function decoderFor(coding: string): Decoder | undefined {
  // Nothing decodes real `compress` (LZW). Like axios, we take it for a mislabelled gzip.
  if (/^(x-)?(gzip|compress)$/.test(coding)) return gzip;
  if (coding === 'deflate') return deflate;
  if (coding === 'br') return brotli;
  return coding === 'zstd' && zstdEngine() ? zstd : undefined;
}

function refusal(message: string): RezoError {
  const error = new RezoError(message, 'ERR_BAD_RESPONSE');
  return suggest(error, 'Set decompress: false to get the body as it was sent.');
}

/**
 * Bytes that the decoders of one body may still take in. Only final output earns more: a body can go on
 * for ever and decode to nothing, which no limit on the output would stop.
 */
interface Allowance {
  bytes: number;
}

async function* decode(body: Chunks, decoder: Decoder, allowance: Allowance, isLast: boolean): Chunks {
  const input = new ByteReader(body, (length) => {
    // Judged before this chunk counts, as its output is still to come.
    if (allowance.bytes < 0)
      throw refusal('The content codings of the response hold mostly padding, past the limit of 4 MiB');
    allowance.bytes -= length;
  });
  try {
    const first = await input.next();
    if (!first) return;
    input.putBack(first);
    for await (const piece of decoder(input)) {
      if (isLast) allowance.bytes += piece.length * 32;
      yield piece;
    }
    // What follows the data is ignored, but a connection can be reused only once it has been read.
    allowance.bytes = Math.min(allowance.bytes, MOST_PADDING);
    await input.skipToEnd();
  } finally {
    await input.close();
  }
}

/** The decoded body, or nothing when it is to be left as it is: it has no coding, or one that we do not know. */
export function decompress(body: Chunks, contentEncoding: string): Chunks | undefined {
  const codings = contentEncoding.split(',').map((coding) => coding.trim().toLowerCase());
  const decoders = codings.filter((coding) => coding && coding !== 'identity').map(decoderFor);
  if (decoders.length === 0 || !decoders.every((decoder) => decoder !== undefined)) return undefined;
  const allowance = { bytes: MOST_PADDING };
  if (decoders.length <= MOST_CODINGS)
    return decoders.reduceRight((chunks, next, index) => decode(chunks, next, allowance, index === 0), body);
  // Refused when read, like any other bad body, so that the source is closed in the same way.
  const refuse = (): never => {
    throw refusal(`The response has ${decoders.length} content codings, and the limit is ${MOST_CODINGS}`);
  };
  return decode(body, refuse, allowance, true);
}

/** Only what we can decode. zlib stays unloaded unless zstd is asked for. */
export function acceptEncoding(withZstd: boolean): string {
  return withZstd && zstdEngine() ? 'gzip, deflate, br, zstd' : 'gzip, deflate, br';
}
