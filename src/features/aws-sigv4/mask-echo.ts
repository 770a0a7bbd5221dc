import { chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';

/** AWS's refusals are far shorter. */
const LONGEST_REFUSAL: number = 64 * 1024;

const inHex = (text: string): string => Buffer.from(text).toString('hex').replace(/..\B/g, '$& ');

/**
 * AWS quotes a request that it refuses, with its signature and session token, and S3 does so in hex too.
 * This overwrites them, and keeps the body's length.
 */
export function maskEcho(body: AsyncIterable<Uint8Array>, secrets: string[]): AsyncIterable<Uint8Array> {
  const source = iteratorOf(body);
  let isMasked = false;
  const read = async (): Promise<Uint8Array | undefined> => {
    if (isMasked) return nextChunk(source);
    isMasked = true;
    const chunks: Uint8Array[] = [];
    for (let size = 0; size < LONGEST_REFUSAL;) {
      const chunk = await nextChunk(source);
      if (!chunk) break;
      chunks.push(chunk);
      size += chunk.byteLength;
    }
    const start = Buffer.concat(chunks);
    for (const secret of secrets.flatMap((each) => [each, inHex(each)])) {
      for (let at = start.indexOf(secret); at >= 0; at = start.indexOf(secret, at + secret.length))
        start.fill('*', at, at + secret.length);
    }
    return start.length > 0 ? start : undefined;
  };
  return chunksBy(read, () => source.return?.());
}
