import { suggest } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import { ByteReader } from './byte-reader';
import { brotli, type Decoder, deflate, gzip, zstd, zstdEngine } from './codings';

type Chunks = AsyncIterable<Uint8Array>;

const MOST_CODINGS = 5;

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

async function* decode(body: Chunks, decoder: Decoder): Chunks {
  const input = new ByteReader(body);
  try {
    const first = await input.next();
    if (!first) return;
    input.putBack(first);
    yield* decoder(input);
    // What follows the data is ignored, but a connection can be reused only once it has been read.
    await input.skipToEnd();
  } finally {
    await input.close();
  }
}

/** An inner coding can hide terabytes that decode to nothing, which no limit on the output would ever stop. */
async function* decodeStack(body: Chunks, decoders: Decoder[]): Chunks {
  let allowance = 4 * 1024 * 1024;
  async function* metered(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      allowance -= chunk.length;
      if (allowance < 0) throw refusal('The stacked content codings of the response hold mostly padding');
      yield chunk;
    }
  }
  const [outermost, ...inner] = decoders;
  for await (const chunk of inner.reduce(
    (chunks, next) => decode(metered(chunks), next),
    decode(body, outermost),
  )) {
    allowance += chunk.length * 32;
    yield chunk;
  }
}

/** The decoded body, or nothing when it is to be left as it is: it has no coding, or one that we do not know. */
export function decompress(body: Chunks, contentEncoding: string): Chunks | undefined {
  const codings = contentEncoding.split(',').map((coding) => coding.trim().toLowerCase());
  const decoders = codings.filter((coding) => coding && coding !== 'identity').map(decoderFor);
  if (decoders.length === 0 || !decoders.every((decoder) => decoder !== undefined)) return undefined;
  if (decoders.length === 1) return decode(body, decoders[0]);
  if (decoders.length <= MOST_CODINGS) return decodeStack(body, decoders.reverse());
  // Refused when read, like any other bad body, so that the source is closed in the same way.
  return decode(body, () => {
    throw refusal(`The response has ${decoders.length} content codings, and the limit is ${MOST_CODINGS}`);
  });
}

/** Only what we can decode. zlib stays unloaded unless zstd is asked for. */
export function acceptEncoding(withZstd: boolean): string {
  return withZstd && zstdEngine() ? 'gzip, deflate, br, zstd' : 'gzip, deflate, br';
}
