import { loadZlib } from '../../../../runtime/builtins';
import { wordsIn } from './binary';
import { LARGEST_BODY } from './codings';

// Compressed data is found by its mark wherever it lies, so also in a form, a tar file or a download that was cut.

const [GZIP, ZSTD, ZIP] = ['\x1f\x8b\x08', '(\xb5/\xfd', 'PK\x03\x04'];
const MARKS = new RegExp([GZIP, `\\${ZSTD}`, ZIP].join('|'), 'g');
/** An archive can be made to hold itself. */
const DEEPEST = 4;

interface Unpacked {
  buffer: Buffer;
  engine: { bytesWritten: number };
}

type Unpack = (bytes: Buffer, options: object) => Unpacked;

/** zlib's own reader of gzip fails if other bytes follow. */
function gzipHeaderSize(bytes: Buffer): number {
  const [hasChecksum, hasExtra, hasName, hasComment] = [2, 4, 8, 16].map((flag) => bytes[3] & flag);
  let size = hasExtra ? 12 + bytes.readUInt16LE(10) : 10;
  for (const hasText of [hasName, hasComment]) if (hasText) size = bytes.indexOf(0, size) + 1;
  return hasChecksum ? size + 2 : size;
}

/** Throws for bytes that only look compressed, and for a method that this Node lacks. */
function unpack(bytes: Buffer, mark: string, room: number): Unpacked | undefined {
  const zlib = loadZlib();
  const { inflateRawSync, zstdDecompressSync } = zlib as unknown as Record<string, Unpack>;
  const options = { info: true, maxOutputLength: room + 1, finishFlush: zlib.constants.Z_SYNC_FLUSH };
  // zstd's flush has the same number as Brotli's.
  if (mark === ZSTD)
    return zstdDecompressSync(bytes, { ...options, finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH });
  if (mark === GZIP) return inflateRawSync(bytes.subarray(gzipHeaderSize(bytes)), options);
  const [isEncrypted, isDeflated] = [bytes[6] & 1, bytes.readUInt16LE(8) === 8];
  const start = 30 + bytes.readUInt16LE(26) + bytes.readUInt16LE(28);
  return isDeflated && !isEncrypted ? inflateRawSync(bytes.subarray(start), options) : undefined;
}

/** Unpacks the longest start that is not damaged. In a form, other bytes follow a file that was cut. */
function unpackStart(bytes: Buffer, mark: string, room: number): Unpacked | undefined {
  let found: Unpacked | undefined;
  let [good, bad] = [0, bytes.length + 1];
  for (let size = bytes.length; size > good; size = (good + bad) >> 1) {
    try {
      found = unpack(bytes.subarray(0, size), mark, room);
      good = size;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooMuch();
      bad = size;
    }
  }
  return found;
}

const tooMuch = (): Error =>
  new Error('an archive unpacks to more than 64 MiB, which is too much to search for secrets');

/** The words in which a secret could be, of all that is compressed in these bodies. Throws if that is too much. */
export function packedWordsIn(bodies: Buffer[]): string {
  const words: string[] = [];
  let room = LARGEST_BODY;
  const search = (bytes: Buffer, depth: number): void => {
    let end = 0;
    for (const { 0: mark, index } of bytes.toString('latin1').matchAll(MARKS)) {
      const found = index >= end && unpackStart(bytes.subarray(index), mark, room);
      if (!found) continue;
      if ((room -= found.buffer.length) < 0) throw tooMuch();
      end = index + found.engine.bytesWritten;
      words.push(wordsIn(found.buffer));
      if (depth < DEEPEST) search(found.buffer, depth + 1);
    }
  };
  for (const body of bodies) search(body, 1);
  return words.join(' ');
}
