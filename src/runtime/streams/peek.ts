import { nextChunk } from './chunks';

export const MOST_PEEKED: number = 1024 * 1024;
const LONGEST_WAIT = 2000;

export interface Peeked {
  /** What has been read, which may be a little over the limit. */
  chunks: Uint8Array[];
  length: number;
  /** It is false if the body is huge, stalled or cut. */
  isWhole: boolean;
  /** Gives the next chunk of the whole body, from its start. It fails where the body failed. */
  read(): Promise<Uint8Array | undefined>;
}

/** Reads as much of a body as an error is worth waiting for, or until `isEnough`, and loses none of it. */
export async function peek(
  source: AsyncIterator<Uint8Array>,
  isEnough?: (chunks: Uint8Array[]) => boolean,
): Promise<Peeked> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  let reading: Promise<Uint8Array | undefined> | undefined;
  let isLate = false;
  const readAll = async (): Promise<boolean> => {
    while (length <= MOST_PEEKED) {
      const chunk = await (reading = nextChunk(source));
      if (isLate || !chunk) return !isLate;
      reading = undefined;
      chunks.push(chunk);
      length += chunk.length;
      if (isEnough?.(chunks)) break;
    }
    return false;
  };
  const isWhole = await new Promise<boolean>((resolve) => {
    const timer = setTimeout(() => resolve(!(isLate = true)), LONGEST_WAIT);
    // A failed read stays in `reading`, for whoever reads on.
    void readAll()
      .catch(() => false)
      .then((result) => (clearTimeout(timer), resolve(result)));
  });
  const unread = [...chunks, ...(reading ? [reading] : [])].reverse();
  return { chunks, length, isWhole, read: async () => unread.pop() ?? nextChunk(source) };
}
