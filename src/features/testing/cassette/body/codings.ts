import { loadZlib } from '../../../../runtime/builtins';

// The client's own decoders are asynchronous, and a recording must be saved without yielding.

/** A recording is held in memory, and its file must fit in one string. */
export const LARGEST_BODY: number = 64 * 1024 * 1024;

type Zlib = Record<string, (bytes: Buffer, options?: object) => Buffer>;

/** The names of zlib's functions: the one that encodes, and those that may decode. */
const METHODS = new Map([
  ['gzip', ['gzipSync', 'gunzipSync']],
  ['deflate', ['deflateSync', 'inflateSync', 'inflateRawSync']],
  ['br', ['brotliCompressSync', 'brotliDecompressSync']],
  ['zstd', ['zstdCompressSync', 'zstdDecompressSync']],
]);

export function codingsOf(contentEncoding: string): string[] {
  return contentEncoding
    .split(',')
    .map((coding) =>
      coding
        .trim()
        .toLowerCase()
        .replace(/^(x-)?(gzip|compress)$/, 'gzip'),
    )
    .filter((coding) => coding && coding !== 'identity');
}

function undo(bytes: Buffer, coding: string, mayBeCut: boolean): Buffer | undefined {
  const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = loadZlib().constants;
  // zstd's flush has the same number as Brotli's.
  const finishFlush = /^(br|zstd)$/.test(coding) ? BROTLI_OPERATION_FLUSH : Z_SYNC_FLUSH;
  const options = { maxOutputLength: LARGEST_BODY, ...(mayBeCut && { finishFlush }) };
  for (const method of METHODS.get(coding)?.slice(1) ?? []) {
    try {
      return (loadZlib() as unknown as Zlib)[method](bytes, options);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    }
  }
  return undefined;
}

export function tooLarge(): Error {
  return new Error('a body is larger than 64 MiB');
}

/** Returns `undefined` if a coding is unknown, or the bytes are damaged. */
export function decodeBody(bytes: Buffer, codings: string[], mayBeCut: boolean): Buffer | undefined {
  return codings.reduceRight<Buffer | undefined>((rest, each) => rest && undo(rest, each, mayBeCut), bytes);
}

/** Leaves out a coding that is unknown. */
export function encodeBody(bytes: Buffer, codings: string[]): Buffer {
  const methods = codings.flatMap((each) => METHODS.get(each)?.[0] ?? []);
  return methods.reduce((rest, method) => (loadZlib() as unknown as Zlib)[method](rest), bytes);
}
