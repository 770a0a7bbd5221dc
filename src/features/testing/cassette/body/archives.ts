import { boundaryOf, readPart } from '../../../../core/index';
import { decodeBody, encodeBody, LARGEST_BODY, tooLarge } from './codings';
import { FILE_HEADER, nameIn, readZip, writeZip } from './zip';

// A compressed file hides its secrets from a search, and its bytes differ with the compressor.

/** By the bytes that a file begins with. */
const CODINGS: [mark: string, coding: string][] = [
  ['\x1f\x8b\x08', 'gzip'],
  ['\x28\xb5\x2f\xfd', 'zstd'],
];
/** An archive can be made to hold itself. */
const DEEPEST = 3;

type Visit = (content: Buffer, name: string) => Buffer;

/** Returns `undefined` if the bytes are no archive that can be read. */
function mapArchive(bytes: Buffer, visit: Visit, depth: number): Buffer | undefined {
  if (depth === DEEPEST) return undefined;
  const change: Visit = (content, name) => mapArchive(content, visit, depth + 1) ?? visit(content, name);
  const start = bytes.toString('latin1', 0, 4);
  if (start === FILE_HEADER) {
    const files = readZip(bytes);
    const changed = files?.map(({ header, content }) => ({
      header,
      content: change(content, nameIn(header)),
    }));
    return changed?.some(({ content }, index) => content !== files![index].content)
      ? writeZip(changed)
      : changed && bytes;
  }
  const coding = CODINGS.find(([mark]) => start.startsWith(mark))?.[1];
  const content = coding && decodeBody(bytes, [coding], true);
  if (!content) return undefined;
  const changed = change(content, '');
  return changed === content ? bytes : encodeBody(changed, [coding]);
}

/**
 * Replaces each file in the archives of a body or its parts with what `given` makes of it. Gives the same Buffer if nothing
 * has changed. Throws if an archive holds too much.
 */
export function mapPackedFiles(body: Buffer, type: string, given: Visit): Buffer {
  let size = 0;
  const visit: Visit = (content, name) => {
    if ((size += content.length) > LARGEST_BODY) throw tooLarge();
    return given(content, name);
  };
  const boundary = boundaryOf(type);
  if (!boundary) return mapArchive(body, visit, 0) ?? body;
  const text = body.toString('latin1');
  const pieces = text.split(`--${boundary}`).map((piece) => {
    const { head = '', content = '' } = readPart(piece) ?? {};
    const changed = mapArchive(Buffer.from(content, 'latin1'), visit, 0)?.toString('latin1');
    return changed === undefined ? piece : head + changed + piece.slice(head.length + content.length);
  });
  const changed = pieces.join(`--${boundary}`);
  return changed === text ? body : Buffer.from(changed, 'latin1');
}

export function packedFilesIn(body: Buffer, type: string = ''): { name: string; content: Buffer }[] {
  const files: { name: string; content: Buffer }[] = [];
  mapPackedFiles(body, type, (content, name) => (files.push({ name, content }), content));
  return files;
}

/** For what is already on a cassette or being replayed: an archive that holds too much counts as its bytes. */
export function unlessTooLarge<Result>(unpack: () => Result, otherwise: Result): Result {
  try {
    return unpack();
  } catch {
    return otherwise;
  }
}
