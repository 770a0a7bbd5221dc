import { type Chunks, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import { blobLongerThanSize, unreadableBlob } from '../errors/failures';

/** The bytes of a Blob, as a body or a part. It fails if they outrun `size`, which `fs.openAsBlob` gives modulo 4 GiB. */
export function blobChunks(size: number, open: () => Chunks): Chunks {
  let source: AsyncIterator<Uint8Array> | undefined;
  let left = size;
  const read = async (): Promise<Uint8Array | undefined> => {
    const chunk = await next();
    left -= chunk?.length ?? 0;
    // The last chunk waits until the end is sure, or the server would take the start for the whole.
    while (left === 0) {
      const extra = await next();
      if (!extra) break;
      left -= extra.length;
    }
    if (left >= 0) return chunk;
    await source?.return?.();
    throw blobLongerThanSize();
  };
  const next = async (): Promise<Uint8Array | undefined> => {
    try {
      return await nextChunk((source ??= iteratorOf(open())));
    } catch (error) {
      throw unreadableBlob(error);
    }
  };
  return chunksBy(read, () => source?.return?.());
}
