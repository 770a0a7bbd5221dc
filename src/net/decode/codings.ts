import type { Transform } from 'node:stream';
import type { Zlib, ZlibOptions } from 'node:zlib';
import { loadZlib } from '../../runtime/builtins';
import { bare } from '../../runtime/properties';
import { chunksFrom } from '../../runtime/streams/chunks';
import { ByteReader, zlibError } from './byte-reader';

/** Decodes one coding, and leaves in `input` whatever follows its data. */
export type Decoder = (input: ByteReader) => AsyncIterable<Uint8Array>;

type Engine = Transform & Zlib;
type CreateEngine = (options: ZlibOptions) => Engine;

/** Each piece of output is a trip to the thread pool, which costs more than zlib's default 16 kB of work. */
const LARGEST_PIECE: number = 256 * 1024;
const SMALLEST_PIECE: number = 64 * 1024;

/** Runs one compressed stream through zlib, feeding it only when its output has been taken. */
async function* run(create: CreateEngine, input: ByteReader): AsyncIterable<Uint8Array> {
  let chunk = await input.next();
  const engine = create(bare({ chunkSize: chunk && chunk.length > 4096 ? LARGEST_PIECE : SMALLEST_PIECE }));
  let wake: (() => void) | undefined;
  let failure: Error | undefined;
  let busy = false;
  const done = (): void => {
    busy = false;
    wake?.();
  };
  engine.on('readable', () => wake?.()).on('error', (error) => ((failure = error), done()));
  try {
    for (let fed = 0; ; chunk = await input.next()) {
      busy = true;
      if (chunk) engine.write(chunk, done);
      // Not the callback of `end`, which can run before zlib has noticed that data is missing.
      else engine.on('end', done).end();
      for (;;) {
        const piece: Uint8Array | null = engine.read();
        failure ??= engine.errored ?? undefined;
        if (piece) yield piece;
        else if (failure) throw failure;
        else if (busy) await new Promise<void>((resolve) => (wake = resolve));
        else break;
      }
      if (!chunk) return;
      // zlib shows that its stream is over by leaving input unread.
      const unread = (fed += chunk.length) - engine.bytesWritten;
      if (unread > 0) return input.putBack(chunk.subarray(chunk.length - unread));
    }
  } finally {
    engine.destroy();
  }
}

/** If the chunk ends a gzip member, its last four bytes are the decoded size. */
function guessGzipSize(chunk: Uint8Array): number {
  return chunk.length < 8 ? Infinity : Buffer.from(chunk.subarray(-4)).readUInt32LE();
}

/** Brotli does not state the size. Text seldom shrinks to less than an eighth. */
const guessBrotliSize = (chunk: Uint8Array): number => chunk.length * 8;

/** Small data that has arrived whole is cheaper to decode on the spot than on the thread pool. */
async function decodeIfSmall(
  decode: (chunk: Uint8Array, options: ZlibOptions) => unknown,
  guessSize: (chunk: Uint8Array) => number,
  input: ByteReader,
): Promise<AsyncIterable<Uint8Array> | undefined> {
  const chunk = await input.next();
  if (!chunk) return undefined;
  const size = guessSize(chunk);
  try {
    if (size < SMALLEST_PIECE) {
      // The limit holds if the guess is wrong.
      const options = bare({
        info: true,
        chunkSize: Math.max(size + 64, 1024),
        maxOutputLength: SMALLEST_PIECE,
      });
      const result = decode(chunk, options) as { buffer: Buffer; engine: Zlib };
      input.putBack(chunk.subarray(result.engine.bytesWritten));
      return result.buffer.length > 0 ? chunksFrom(result.buffer) : chunksFrom();
    }
  } catch {
    // The guess was wrong or the data is bad; streaming it tells which.
  }
  input.putBack(chunk);
  return undefined;
}

async function isGzipNext(input: ByteReader): Promise<boolean> {
  const [first, second] = await input.peek(2);
  return first === 0x1f && second === 0x8b;
}

/** RFC 1952, section 2.3. */
async function skipGzipHeader(input: ByteReader): Promise<void> {
  const [, , method, flags] = await input.require(10);
  if (method !== 8 || flags & 0xe0) throw zlibError('incorrect header check');
  const [headerChecksum, extra, name, comment] = [flags & 2, flags & 4, flags & 8, flags & 16];
  if (extra) await input.require((await input.require(2)).readUInt16LE());
  if (name) await input.skipPast(0);
  if (comment) await input.skipPast(0);
  if (headerChecksum) await input.require(2);
}

/** We read the gzip framing ourselves: a missing trailer is harmless, but zlib reports it as missing data. */
async function* gunzip(input: ByteReader): AsyncIterable<Uint8Array> {
  const { crc32, createInflateRaw, inflateRawSync } = loadZlib();
  do {
    await skipGzipHeader(input);
    let checksum = 0;
    let size = 0;
    const small = await decodeIfSmall(inflateRawSync, guessGzipSize, input);
    for await (const piece of small ?? run(createInflateRaw, input)) {
      checksum = crc32(piece, checksum);
      size += piece.length;
      yield piece;
    }
    const expected = Buffer.alloc(8);
    expected.writeUInt32LE(checksum);
    expected.writeUInt32LE(size % 2 ** 32, 4);
    const trailer = await input.take(8);
    if (trailer.some((byte, index) => byte !== expected[index])) throw zlibError('incorrect data check');
  } while (await isGzipNext(input));
}

/** Servers mix up gzip and zlib, so the first bytes decide, as they do in axios. */
export const gzip: Decoder = async function* (input) {
  yield* (await isGzipNext(input)) ? gunzip(input) : run(loadZlib().createInflate, input);
};

/** In the standard, `deflate` is the zlib format. Many servers send raw deflate data instead. */
export const deflate: Decoder = async function* (input) {
  const [first, second] = await input.peek(2);
  const isZlib = (first & 0x8f) === 8 && (first * 256 + second) % 31 === 0;
  yield* isZlib || (await isGzipNext(input)) ? gzip(input) : run(loadZlib().createInflateRaw, input);
};

export const brotli: Decoder = async function* (input) {
  const { brotliDecompressSync, createBrotliDecompress } = loadZlib();
  yield* (
    (await decodeIfSmall(brotliDecompressSync, guessBrotliSize, input)) ?? run(createBrotliDecompress, input)
  );
};

/** Node has zstd from 22.15. */
export function zstdEngine(): CreateEngine | undefined {
  return (loadZlib() as { createZstdDecompress?: CreateEngine }).createZstdDecompress;
}

async function* passOn(input: ByteReader, length: number): AsyncIterable<Uint8Array> {
  for (let left = length; left > 0; left -= LARGEST_PIECE)
    yield await input.require(Math.min(left, LARGEST_PIECE));
}

/** The bytes of one frame (RFC 8878, section 3.1.1). Node's decoder does not notice when one is cut short. */
async function* zstdFrame(input: ByteReader): AsyncIterable<Uint8Array> {
  const start = await input.require(5);
  const descriptor = start[4];
  const singleSegment = (descriptor >> 5) & 1;
  const fields = 1 - singleSegment + [0, 1, 2, 4][descriptor & 3] + [singleSegment, 2, 4, 8][descriptor >> 6];
  yield Buffer.concat([start, await input.require(fields)]);
  for (let last = 0; !last;) {
    const header = (await input.peek(3)).reduceRight((value, byte) => value * 256 + byte, 0);
    const repeatsOneByte = (header & 6) === 2;
    last = header & 1;
    yield* passOn(input, 3 + (repeatsOneByte ? 1 : header >> 3) + (last ? descriptor & 4 : 0));
  }
}

export const zstd: Decoder = async function* (input) {
  for (let frames = 0; ; frames++) {
    const start = await input.peek(4);
    const magic = start.length === 4 ? start.readUInt32LE() : 0;
    const isSkippable = magic >>> 4 === 0x184d2a5;
    if (magic === 0xfd2fb528) yield* run(zstdEngine()!, new ByteReader(zstdFrame(input)));
    else if (isSkippable)
      await new ByteReader(passOn(input, (await input.require(8)).readUInt32LE(4))).skipToEnd();
    else if (frames > 0) return;
    else throw zlibError('incorrect header check');
  }
};
