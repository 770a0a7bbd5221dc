import { type Chunks, chunksBy, iteratorOf, nextChunk } from '../../../runtime/streams/chunks';

const MOST_BYTES: number = 1024 * 1024;

/**
 * Starts to read a body at once, for a reader that must first wait for the disk. A stream that fails drops what it
 * holds, and a download that is cut early would then have nothing to continue from.
 */
export function readAhead(body: Chunks): Chunks {
  const source = iteratorOf(body);
  const reads: Promise<Uint8Array | undefined>[] = [];
  let hasReader = false;
  const readOn = async (): Promise<void> => {
    for (let length = 0; length < MOST_BYTES;) {
      const read = nextChunk(source);
      reads.push(read);
      const chunk = await read;
      if (!chunk || hasReader) return;
      length += chunk.length;
    }
  };
  // The reader meets a failure in its turn.
  readOn().catch(() => {});
  return chunksBy(() => {
    hasReader = true;
    return reads.shift() ?? nextChunk(source);
  });
}
