// A jar holds names and values as headers carry them: one character for each byte.

export interface FileText {
  text: string;
  /** Whether each character stands for a byte, as opposed to being a letter that still needs encoding. */
  isBytes: boolean;
}

const BEYOND_ASCII = /[\u0080-\uffff]/;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;
/** There may be several, if a tool added one to a file that already had one. */
const BYTE_ORDER_MARKS = /^(?:\ufeff|\xef\xbb\xbf)+/;

export function decodeFile(content: Uint8Array | string): FileText {
  if (typeof content === 'string') return { text: content.replace(BYTE_ORDER_MARKS, ''), isBytes: false };
  const wide = decodeUtf16(content);
  const bytes = wide === undefined ? content : Buffer.from(wide);
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('latin1');
  return { text: text.replace(BYTE_ORDER_MARKS, ''), isBytes: true };
}

/** Every format starts with ASCII, so without a byte order mark, a zero byte shows UTF-16 and its byte order. */
function decodeUtf16(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if (bytes.length < 2) return undefined;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (!isLittle && !isBig) return undefined;
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  return (isBig ? units.swap16() : units).toString('utf16le');
}

export function toUtf8Bytes(text: string): string {
  return BEYOND_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** Text beyond Latin-1 is the program's own, and goes as UTF-8, as it does in a header. */
export function toHeaderBytes(text: string): string {
  return BEYOND_LATIN1.test(text) ? toUtf8Bytes(text) : text;
}

/** The letters that the bytes spell in UTF-8, or the text as it is if they are not UTF-8. */
export function fromUtf8Bytes(text: string): string {
  if (!BEYOND_ASCII.test(text) || BEYOND_LATIN1.test(text)) return text;
  const letters = Buffer.from(text, 'latin1').toString();
  return toUtf8Bytes(letters) === text ? letters : text;
}

export function isUtf8(bytes: string): boolean {
  return !BEYOND_ASCII.test(bytes) || fromUtf8Bytes(bytes) !== bytes;
}
