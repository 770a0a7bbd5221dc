import { decodeCharset, decodeNamed, decodeUtf8, decodeValidUtf8 } from '../../runtime/text/decode';
import { RezoError } from '../errors/rezo-error';
import { parseContentType } from '../headers/content-type';

/** Text in these charsets can be valid UTF-8, and mean something else as that. */
const UNLIKE_ASCII = /utf-16|utf-32|ucs-2|unicode|iso-?2022-?jp/i;
/** Real JSON or XML in UTF-16 has zero bytes. Some servers declare that charset, and send UTF-8. */
const NARROW_DOCUMENT = /^\s*[{[<][^\0]*[}\]>]\s*$/;

/**
 * Decodes a body. An explicit encoding wins, then a byte order mark, then a declared charset that is unlike ASCII,
 * then UTF-8 if the bytes are valid UTF-8 (servers often declare a charset they do not use), then any declared charset.
 */
export function decodeText(
  bytes: Uint8Array,
  contentType: string | undefined,
  encoding: string | undefined,
): string {
  if (encoding) return decodeExplicitly(bytes, encoding);
  const isMarkedLittle = bytes[0] === 0xff && bytes[1] === 0xfe;
  // The mark of UTF-32 starts with that of UTF-16.
  if (isMarkedLittle && !/utf-32/i.test(contentType ?? '')) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return decodeUtf8(bytes.subarray(3));

  const text = decodeValidUtf8(bytes);
  if (text !== undefined && !UNLIKE_ASCII.test(contentType ?? '')) return text;
  const { charset } = parseContentType(contentType);
  const isMeant = charset && (text === undefined || !isMislabelled(text, charset));
  return (isMeant ? decodeCharset(bytes, charset) : undefined) ?? text ?? decodeUtf8(bytes);
}

/** Whether bytes that are valid UTF-8 cannot be meant as `charset`. */
function isMislabelled(text: string, charset: string): boolean {
  if (!UNLIKE_ASCII.test(charset)) return true;
  // ISO-2022-JP leaves ASCII only by an escape.
  return charset.includes('2022') ? !text.includes('\x1b') : NARROW_DOCUMENT.test(text);
}

function decodeExplicitly(bytes: Uint8Array, encoding: string): string {
  if (/^utf-?8$/i.test(encoding)) return decodeUtf8(bytes).replace(/^\ufeff/, '');
  const text = decodeNamed(bytes, encoding) ?? decodeCharset(bytes, String(encoding));
  if (text !== undefined) return text;
  throw new RezoError(
    `Unknown encoding "${encoding}": responseEncoding takes a Node.js encoding or a charset such as "shift_jis"`,
    RezoError.ERR_BAD_OPTION_VALUE,
  );
}
