import { joinChunks, notSupported, type RequestConfig, toBytes } from '../../../core/index';
import { decompress } from '../../../net/decode/decompress';
import { type Chunks, chunksBy, iteratorOf, nextChunk } from '../../../runtime/streams/chunks';

// Servers often label a compressed file with its own format as Content-Encoding. Decoding it would leave a
// plain tar in `a.tar.gz`.

interface Format {
  coding: RegExp;
  type: RegExp;
  name: RegExp;
  /** The first bytes of such a file, in hex. Brotli has none. */
  magic?: string;
}

const FORMATS: Format[] = [
  {
    coding: /^(x-)?gzip$/i,
    type: /^application\/(x-)?(gzip|gunzip|gzipped|gzip-compressed|tgz|compressed-tar|gtar-compressed)$/i,
    name: /\.(gz|tgz|svgz)$/i,
    magic: '1f8b',
  },
  { coding: /^zstd$/i, type: /^application\/(x-)?zstd$/i, name: /\.t?zst$/i, magic: '28b52ffd' },
  { coding: /^br$/i, type: /^application\/(x-)?brotli$/i, name: /\.br$/i },
];
/** Enough for a decoder to give its first bytes. A block of zstd has up to 128 KiB. */
const MOST_SNIFFED: number = 256 * 1024;

type Headers = Record<string, unknown>;

/** The format of the file, if its type or its name says that it is what Content-Encoding names. */
export function packedFormat(headers: Headers, path: string): Format | undefined {
  const coding = String(headers['content-encoding'] ?? '').trim();
  const type = String(headers['content-type'] ?? '')
    .split(';')[0]
    .trim();
  return FORMATS.find((each) => each.coding.test(coding) && (each.type.test(type) || each.name.test(path)));
}

function startsAs({ magic }: Format, bytes: Uint8Array): boolean {
  return magic !== undefined && Buffer.from(bytes.subarray(0, 4)).toString('hex').startsWith(magic);
}

/** For a body that a runtime's own fetch has decoded. It is the file only if it was compressed twice. */
export async function* requirePacked(body: Chunks, format: Format, config: RequestConfig): Chunks {
  let isFirst = true;
  for await (const chunk of body) {
    if (isFirst && !startsAs(format, chunk))
      throw notSupported('Saving a compressed file as it was sent', 'by a fetch that decodes it', config);
    isFirst = false;
    yield chunk;
  }
}

/** The file in a body that was left encoded. It is decoded only if the server really compressed it again. */
export async function unpackIfDoubled(
  body: Chunks,
  format: Format,
  coding: string,
): Promise<{ chunks: Chunks; isDecoded: boolean }> {
  const source = iteratorOf(body);
  const seen: Promise<Uint8Array | undefined>[] = [];
  const replay = (): Chunks => chunksBy(() => seen.shift() ?? nextChunk(source));
  let length = 0;
  const sniffed = chunksBy(async () => {
    if (length > MOST_SNIFFED) return undefined;
    seen.push(nextChunk(source));
    const chunk = await seen.at(-1);
    length += chunk?.length ?? 0;
    return chunk && toBytes(chunk);
  });
  let start: Uint8Array = new Uint8Array();
  try {
    for await (const piece of (format.magic && decompress(sniffed, coding)) || []) {
      start = joinChunks([start, piece], start.length + piece.length);
      if (start.length >= 4) break;
    }
  } catch {
    // What cannot be decoded is saved as sent. A failure of the connection comes again when it is replayed.
  }
  const isDecoded = startsAs(format, start);
  return { chunks: isDecoded ? decompress(replay(), coding)! : replay(), isDecoded };
}
