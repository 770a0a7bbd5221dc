import { joinChunks, responseError, responseTooLarge, type RezoResponse, toBytes } from '../../../core/index';
import { createHash } from '../../../runtime/hash/hash';
import { openBody } from '../call/open-body';

/** As for a buffered response. */
const MOST_BYTES: number = 1024 ** 3;

/**
 * Reads the whole body, and gives it if it has any of the hashes of the strongest algorithm that `integrity`
 * names. As the standard says, a value that names no known algorithm accepts any body.
 */
export async function verifiedBody(response: RezoResponse, integrity: string): Promise<unknown> {
  const hashes = Array.from(integrity.matchAll(/(?:^|\s)(sha(?:256|384|512))-([^\s?]*)/gi), (match) => ({
    algorithm: match[1].toLowerCase(),
    digest: match[2].replace(/=+$/, '').replace(/\+/g, '-').replace(/\//g, '_'),
  }));
  if (hashes.length === 0) return response.data;
  const strongest = hashes.reduce((best, { algorithm }) => (algorithm > best ? algorithm : best), '');
  const hash = createHash(strongest)!;
  const body = openBody(response.data);
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of body) {
      const bytes = toBytes(chunk);
      if ((length += bytes.length) > MOST_BYTES) throw responseTooLarge(response.config, MOST_BYTES);
      hash.update(bytes);
      chunks.push(bytes);
    }
  } finally {
    body.close();
  }
  const actual = await hash.digest('base64url');
  if (hashes.some(({ algorithm, digest }) => algorithm === strongest && digest === actual))
    return joinChunks(chunks, length);
  const message = `The ${strongest} hash of the body is ${actual}, which integrity does not list`;
  throw responseError(message, 'ERR_CHECKSUM_MISMATCH', response);
}
