import { decodeCharset, decodeNamed, decodeUtf8 } from '../../runtime/text/decode';
import { RezoError } from '../errors/rezo-error';
import { parseContentType } from '../headers/content-type';

/**
 * Decodes a body. An explicit encoding wins, then a byte order mark, then UTF-8 if the bytes are
 * valid UTF-8 (servers often declare a charset they do not use), then the declared charset.
 */
export function decodeText(
  bytes: Uint8Array,
  contentType: string | undefined,
  encoding: string | undefined,
): string {
  if (encoding) return decodeExplicitly(bytes, encoding);
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);

  const text = decodeUtf8(bytes);
  if (text.charCodeAt(0) === 0xfeff) return text.slice(1);
  // Invalid bytes always leave U+FFFD behind, so most text needs no second pass.
  if (!text.includes('\ufffd')) return text;
  const { charset } = parseContentType(contentType);
  return !charset || isUtf8(bytes) ? text : (decodeCharset(bytes, charset) ?? text);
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

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
