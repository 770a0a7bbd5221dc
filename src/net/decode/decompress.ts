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
 * How many more input bytes the decoders of one body may read. Only final output raises it. This stops an
 * endless body that decodes to nothing, which a limit on the output would not stop.
 */
interface InputBudget {
  bytes: number;
}

async function* decode(body: Chunks, decoder: Decoder, budget: InputBudget, isLast: boolean): Chunks {
  const input = new ByteReader(body, (length) => {
    // The check comes before this chunk is counted, because the chunk has not produced its output yet.
    if (budget.bytes < 0)
      throw refusal('The content codings of the response hold mostly padding, past the limit of 4 MiB');
    budget.bytes -= length;
  });
  try {
    const first = await input.next();
    if (!first) return;
    input.putBack(first);
    for await (const piece of decoder(input)) {
      if (isLast) budget.bytes += piece.length * 32;
      yield piece;
    }
    // What follows the data is ignored, but a connection can be reused only once it has been read.
    budget.bytes = Math.min(budget.bytes, MOST_PADDING);
    await input.skipToEnd();
  } finally {
    await input.close();
  }
}

/** The decoded body. Returns `undefined` if the body has no coding, or one that we do not know. */
export function decompress(body: Chunks, contentEncoding: string): Chunks | undefined {
  const codings = contentEncoding.split(',').map((coding) => coding.trim().toLowerCase());
  const decoders = codings.filter((coding) => coding && coding !== 'identity').map(decoderFor);
  if (decoders.length === 0 || !decoders.every((decoder) => decoder !== undefined)) return undefined;
  const budget = { bytes: MOST_PADDING };
  if (decoders.length <= MOST_CODINGS)
    return decoders.reduceRight((chunks, next, index) => decode(chunks, next, budget, index === 0), body);
  // Refused when read, like any other bad body, so that the source is closed in the same way.
  const refuse = (): never => {
    throw refusal(`The response has ${decoders.length} content codings, and the limit is ${MOST_CODINGS}`);
  };
  return decode(body, refuse, budget, true);
}

/** Only what we can decode. zlib stays unloaded unless zstd is asked for. */
export function acceptEncoding(withZstd: boolean): string {
  return withZstd && zstdEngine() ? 'gzip, deflate, br, zstd' : 'gzip, deflate, br';
}
