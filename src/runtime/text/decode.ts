import { asBuffer } from '../buffer';
import { loadBuffer } from '../builtins';
import { lazyPackage } from '../lazy-package';

/**
 * It loads with the first response that needs it, because its tables take longer to load than all of rezo.
 * Version 1 is an ES module, which Jest cannot `require`.
 */
const loadIconv = lazyPackage<typeof import('iconv-lite')>(() => require('iconv-lite'));

/** The charsets that Node decodes otherwise than browsers do, each with iconv-lite's name for what browsers mean. */
const ICONV_NAMES: Record<string, string | undefined> = {
  big5: 'big5hkscs',
  'euc-kr': 'cp949',
  gbk: 'gb18030',
  ibm866: 'cp866',
  'koi8-u': 'koi8ru',
  shift_jis: 'cp932',
  'windows-1255': 'cp1255',
};
const NOT_IN_NODE = /^(iso-8859-16|utf-32([lb]e)?)$/i;

/** Keeps a byte order mark, and turns invalid bytes into U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  return asBuffer(bytes).toString();
}

/** The same, but undefined for invalid bytes. Checking them takes a fraction of the time that decoding does. */
export function decodeValidUtf8(bytes: Uint8Array): string | undefined {
  return loadBuffer().isUtf8(bytes) ? decodeUtf8(bytes) : undefined;
}

/** Decodes by one of Node's encoding names (`latin1`, `hex`); undefined for any other name. */
export function decodeNamed(bytes: Uint8Array, encoding: string): string | undefined {
  return Buffer.isEncoding(encoding) ? asBuffer(bytes).toString(encoding) : undefined;
}

/** Decodes as browsers do; undefined for a label that is not known. */
export function decodeCharset(bytes: Uint8Array, label: string): string | undefined {
  if (NOT_IN_NODE.test(label)) return loadIconv().decode(asBuffer(bytes), label);
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(label);
  } catch {
    return undefined;
  }
  const name = ICONV_NAMES[decoder.encoding];
  if (name) return loadIconv().decode(asBuffer(bytes), name);
  // It differs from Latin-1, which needs only a copy, in these 32 bytes alone.
  const latin1 = decoder.encoding === 'windows-1252' && asBuffer(bytes).toString('latin1');
  if (latin1 && !/[\x80-\x9f]/.test(latin1)) return latin1;
  // Without `stream`, Node 20 decodes windows-1252 as ISO-8859-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** The reverse of `decodeNamed`, for two of its names. */
export function encodeNamed(text: string, encoding: 'latin1' | 'base64'): Uint8Array {
  return Buffer.from(text, encoding);
}

export function encodeUtf8(text: string): Uint8Array {
  return Buffer.from(text);
}
