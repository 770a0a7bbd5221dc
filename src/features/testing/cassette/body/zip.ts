import { loadZlib } from '../../../../runtime/builtins';
import { LARGEST_BODY, tooLarge } from './codings';

// A ZIP is read by the headers of its files. Libraries read the directory at its end, which a cut download lacks.

export interface ZippedFile {
  /** Its local header and its name, without the extra fields. */
  header: Buffer;
  content: Buffer;
}

export const FILE_HEADER = 'PK\x03\x04';
const DESCRIPTOR = 'PK\x07\x08';
const HEADER_SIZE = 30;
const [ENCRYPTED, HAS_DESCRIPTOR] = [1, 8];
const [STORED, DEFLATED] = [0, 8];
/** Stands for a size that is given in an extra field. */
const ZIP64_SIZE = 0xffffffff;

export const nameIn = (header: Buffer): string => header.toString('latin1', HEADER_SIZE);

/** The content of the file whose data begins `rest`, and how many bytes it takes there. */
function readContent(header: Buffer, rest: Buffer, room: number): [content: Buffer, size: number] {
  const [flags, method, size] = [header.readUInt16LE(6), header.readUInt16LE(8), header.readUInt32LE(18)];
  if (flags & ENCRYPTED || (method !== STORED && method !== DEFLATED)) throw new Error('unreadable');
  if (method === DEFLATED) {
    const { inflateRawSync, constants } = loadZlib();
    const options = { info: true, finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: Math.max(room, 1) };
    const { buffer, engine } = inflateRawSync(rest, options) as unknown as Inflated;
    return [buffer, engine.bytesWritten];
  }
  const isStated = size !== ZIP64_SIZE && (size > 0 || !(flags & HAS_DESCRIPTOR));
  const marks = flags & HAS_DESCRIPTOR ? [DESCRIPTOR] : [FILE_HEADER, 'PK\x01\x02'];
  const end = isStated ? size : marks.map((mark) => rest.indexOf(mark)).find((at) => at >= 0);
  return [rest.subarray(0, end), end ?? rest.length];
}

interface Inflated {
  buffer: Buffer;
  engine: { bytesWritten: number };
}

/** Returns `undefined` if a file is encrypted, damaged, or packed by a method other than deflate. */
export function readZip(zip: Buffer): ZippedFile[] | undefined {
  const files: ZippedFile[] = [];
  let room = LARGEST_BODY;
  try {
    for (let at = 0; at >= 0 && at + HEADER_SIZE <= zip.length;) {
      const header = zip.subarray(at, at + HEADER_SIZE + zip.readUInt16LE(at + 26));
      const start = at + header.length + header.readUInt16LE(28);
      const [content, size] = readContent(header, zip.subarray(start), room);
      room -= content.length;
      files.push({ header, content });
      at = zip.indexOf(FILE_HEADER, start + size);
    }
    return files;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    return undefined;
  }
}

/** Each file keeps its name, time and method. */
export function writeZip(files: ZippedFile[]): Buffer {
  const entries: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const { header: given, content } of files) {
    // Between gzip's header and its trailer is the deflated content. The trailer has its checksum and size.
    const gzip = loadZlib().gzipSync(content);
    const header = Buffer.from(given);
    const data = header.readUInt16LE(8) === DEFLATED ? gzip.subarray(10, -8) : content;
    header.writeUInt16LE(header.readUInt16LE(6) & ~HAS_DESCRIPTOR, 6);
    gzip.copy(header, 14, gzip.length - 8, gzip.length - 4);
    header.writeUInt32LE(data.length, 18);
    header.writeUInt32LE(content.length, 22);
    header.writeUInt16LE(0, 28);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    const [fields, name] = [header.subarray(4, HEADER_SIZE), header.subarray(HEADER_SIZE)];
    directory.push(Buffer.from('PK\x01\x02\x14\0'), fields, place, name);
    entries.push(header, data);
    offset += header.length + data.length;
  }
  const listed = Buffer.concat(directory);
  const end = Buffer.from('PK\x05\x06'.padEnd(22, '\0'));
  for (const at of [8, 10]) end.writeUInt16LE(Math.min(files.length, 0xffff), at);
  end.writeUInt32LE(listed.length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...entries, listed, end]);
}
