import { decodeCharset } from '../../../runtime/text/decode';

// Reads the file names in a Content-Disposition header, in the forms that browsers accept.
// Until a value is decoded, each of its characters stands for one byte.

const PARAMETER = /(?:^|;)\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;
/** A quote that is never closed, and the start of a repeated header, which was joined to this one with a comma. */
const AROUND_TOKEN = /^"|, (attachment|inline)$/gi;
/** RFC 2047. The space between two words is not part of the text. */
const ENCODED_WORD = /=\?([\w-]+)(?:\*[\w-]*)?\?([bq])\?([^?]*)\?=(?:\s+(?==\?))?/gi;

function fromUtf8(bytes: string): string | undefined {
  const text = Buffer.from(bytes, 'latin1').toString();
  return Buffer.from(text).toString('latin1') === bytes ? text : undefined;
}

function fromCharset(bytes: string, charset: string): string | undefined {
  return /^(utf-?8)?$/i.test(charset)
    ? fromUtf8(bytes)
    : decodeCharset(Buffer.from(bytes, 'latin1'), charset);
}

function unescapeBytes(text: string, escape: RegExp = /%([\da-f]{2})/gi): string {
  return text.replace(escape, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** UTF-8 if the bytes are valid as that, and otherwise Latin-1. */
export function decodeSegment(segment: string): string {
  const bytes = unescapeBytes(segment);
  return fromUtf8(bytes) ?? bytes;
}

function decodeWord(word: string, charset: string, encoding: string, text: string): string {
  const bytes = /b/i.test(encoding)
    ? Buffer.from(text, 'base64').toString('latin1')
    : unescapeBytes(text.replaceAll('_', ' '), /=([\da-f]{2})/gi);
  return fromCharset(bytes, charset) ?? word;
}

function decodePlain(value: string): string {
  const words = value.replace(ENCODED_WORD, decodeWord);
  // A percent sign is an escape only if the result is UTF-8, so `50%ad.txt` keeps its name.
  return words !== value ? words : (fromUtf8(unescapeBytes(value)) ?? fromUtf8(value) ?? value);
}

/** RFC 8187: `charset'language'bytes`. */
function decodeExtended(value: string): string | undefined {
  const [, charset, bytes] = /^([^']*)'[^']*'(.*)/.exec(value) ?? [];
  return bytes && fromCharset(unescapeBytes(bytes), charset);
}

/** RFC 2231: `filename*0`, `filename*1` and so on. A piece whose name ends in `*` has escapes. */
function joinPieces(values: Map<string, string>): string | undefined {
  let joined = '';
  for (let index = 0; ; index++) {
    const piece = values.get(`filename*${index}*`) ?? values.get(`filename*${index}`)?.replaceAll('%', '%25');
    if (piece === undefined) break;
    joined += piece;
  }
  return values.has('filename*0*') ? decodeExtended(joined) : decodePlain(joined);
}

/** The names that the header offers, best first. */
export function offeredNames(header: string): string[] {
  const values = new Map<string, string>();
  for (const [, key, quoted, token] of header.matchAll(PARAMETER)) {
    // Servers leave the backslashes of a Windows path unescaped, so only these two are escapes.
    const value = quoted?.replace(/\\(["\\])/g, '$1') ?? token.trim().replace(AROUND_TOKEN, '');
    if (!values.get(key.toLowerCase())) values.set(key.toLowerCase(), value);
  }
  const plain = decodePlain(values.get('filename') ?? '');
  const extended = values.get('filename*') ?? '';
  // Some servers, such as Outlook's, leave out the charset.
  const bare = /^[\w-]*'[\w-]*'/.test(extended) ? '' : decodePlain(extended);
  return [decodeExtended(extended) ?? '', joinPieces(values) ?? '', plain, bare];
}
