// Node's own TextDecoder misreads windows-1252, and thousands of Korean and Big5 characters.
import { TextDecoder } from '@exodus/bytes/encoding.js';
import { asBuffer } from '../buffer';
import { loadBuffer } from '../builtins';
import { decodeUtf32 } from './utf-32';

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
  if (/^utf-32([lb]e)?$/i.test(label)) return decodeUtf32(bytes, label);
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(label);
  } catch {
    return undefined;
  }
  // This can fail to load a table, which must not pass for an unknown label.
  return decoder.decode(bytes);
}

/** The reverse of `decodeNamed`, for two of its names. */
export function encodeNamed(text: string, encoding: 'latin1' | 'base64'): Uint8Array {
  return Buffer.from(text, encoding);
}

export function encodeUtf8(text: string): Uint8Array {
  return Buffer.from(text);
}
