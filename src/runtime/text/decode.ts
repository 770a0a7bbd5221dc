import { decodeKorean } from './korean';

/** Where Node's single-byte tables differ from browsers': the characters from a given byte on. */
const CORRECTIONS: Record<string, Record<number, string>> = {
  // Node 20 decodes this one as ISO-8859-1.
  'windows-1252': { 0x80: '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ' },
  'windows-1255': { 0xca: '\u05ba' },
  'koi8-u': { 0xae: 'ў', 0xbe: 'Ў' },
  ibm866: { 0x1a: '\x1a\x1b\x1c', 0x7f: '\x7f' },
};

/** Node lacks this charset, which is ISO-8859-1 up to 0xA0. */
const ISO_8859_16 =
  'ĄąŁ€„Š§š©Ș«Ź\xadźŻ°±ČłŽ”¶·žčș»ŒœŸżÀÁÂĂÄĆÆÇÈÉÊËÌÍÎÏĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚßàáâăäćæçèéêëìíîïđńòóôőöśűùúûüęțÿ';

/** Node's Shift_JIS rotates three control characters, as IBM's code page does. */
const SHIFT_JIS_CONTROLS: Record<string, string> = { '\x1c': '\x1a', '\x7f': '\x1c', '\x1a': '\x7f' };

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Keeps a byte order mark, and turns invalid bytes into U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  return asBuffer(bytes).toString();
}

/** Decodes by one of Node's encoding names (`latin1`, `hex`); undefined for any other name. */
export function decodeNamed(bytes: Uint8Array, encoding: string): string | undefined {
  return Buffer.isEncoding(encoding) ? asBuffer(bytes).toString(encoding) : undefined;
}

/** Decodes as browsers do; undefined for a label that the runtime does not know. */
export function decodeCharset(bytes: Uint8Array, label: string): string | undefined {
  if (/^iso-8859-16$/i.test(label)) {
    const latin1 = asBuffer(bytes).toString('latin1');
    return latin1.replace(/[\xa1-\xff]/g, (byte) => ISO_8859_16[byte.charCodeAt(0) - 0xa1]);
  }
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(label);
  } catch {
    return undefined;
  }
  const { encoding } = decoder;
  if (Object.hasOwn(CORRECTIONS, encoding)) return decodeSingleBytes(bytes, decoder);
  if (encoding === 'euc-kr') return decodeKorean(bytes, decoder);
  // Browsers read GBK with the decoder of its superset.
  if (encoding === 'gbk') return new TextDecoder('gb18030').decode(bytes);
  const text = decoder.decode(bytes);
  if (encoding !== 'shift_jis' || decoder.decode(Uint8Array.of(0x7f)) === '\x7f') return text;
  return text.replace(/\p{Cc}/gu, (control) => SHIFT_JIS_CONTROLS[control] ?? control);
}

function decodeSingleBytes(bytes: Uint8Array, decoder: TextDecoder): string {
  const table = Buffer.from(decoder.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte)), 'utf16le');
  for (const [byte, characters] of Object.entries(CORRECTIONS[decoder.encoding])) {
    table.write(characters, Number(byte) * 2, 'utf16le');
  }
  const units = Buffer.allocUnsafe(bytes.length * 2);
  for (let index = 0; index < bytes.length; index++) {
    units[index * 2] = table[bytes[index] * 2];
    units[index * 2 + 1] = table[bytes[index] * 2 + 1];
  }
  return units.toString('utf16le');
}

export function encodeUtf8(text: string): Uint8Array {
  return Buffer.from(text);
}
