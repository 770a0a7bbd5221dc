import { encodeUtf8 } from '../text/decode';
import type { Encoding, Hash } from './types';

export function hashOf(
  algorithm: string,
  data: string | Uint8Array,
  encoding: Encoding = 'hex',
): string | Promise<string> {
  const hash = createHash(algorithm)!;
  hash.update(typeof data === 'string' ? encodeUtf8(data) : data);
  return hash.digest(encoding);
}

/** Web Crypto hashes only a whole input, so the chunks are kept until the end. */
export function createHash(algorithm: string): Hash | undefined {
  const size = /^sha-?(1|256|384|512)$/i.exec(algorithm)?.[1];
  if (!size || !globalThis.crypto?.subtle) return undefined;
  const chunks: Uint8Array[] = [];
  return {
    update: (chunk) => chunks.push(chunk),
    async digest(encoding): Promise<string> {
      const input = await new Blob(chunks as BlobPart[]).arrayBuffer();
      const bytes = [...new Uint8Array(await crypto.subtle.digest(`SHA-${size}`, input))];
      if (encoding === 'hex') return bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('');
      const text = btoa(String.fromCharCode(...bytes));
      return encoding === 'base64' ? text : text.replace(/\+/g, '-').replace(/\//g, '_').replace(/=/g, '');
    },
  };
}
