import { joinChunks, toBytes, toNodeStream } from '../../../core/index';
import { isWebStream } from '../../../runtime/kinds';
import { iteratorOf, nextChunk } from '../../../runtime/streams/chunks';
import { type BodyFeed, toWebStream } from '../../../runtime/streams/web-streams';
import { openBody } from './open-body';
import { lacksStreams, toPlainStream } from './without-streams';

const MOST_BYTES: number = 1024 * 1024;
const LONGEST_WAIT = 2000;

export interface BodyStart {
  bytes: Uint8Array<ArrayBuffer>;
  /** Set if the body is huge, stalled or cut. It gives a stream of the whole body, its start included. */
  reopen?(): unknown;
  close(): void;
}

/** Reads as much of a body as an error is worth waiting for. */
export async function readStart(data: unknown): Promise<BodyStart> {
  const body = openBody(data);
  const source = iteratorOf(body);
  const chunks: Uint8Array[] = [];
  let length = 0;
  let reading: Promise<Uint8Array | undefined> | undefined;
  let isLate = false;
  const readAll = async (): Promise<boolean> => {
    while (length <= MOST_BYTES) {
      const chunk = await (reading = nextChunk(source));
      if (isLate || !chunk) return !isLate;
      reading = undefined;
      chunks.push(toBytes(chunk));
      length += chunks[chunks.length - 1].length;
    }
    return false;
  };
  const isWhole = await new Promise<boolean>((resolve) => {
    const timer = setTimeout(() => resolve(!(isLate = true)), LONGEST_WAIT);
    // A failed read stays in `reading`, for whoever reopens the body.
    void readAll()
      .catch(() => false)
      .then((result) => (clearTimeout(timer), resolve(result)));
  });
  const bytes = joinChunks(chunks, length);
  if (isWhole) return { bytes, close: body.close };

  const unread = [...(length ? [bytes] : []), ...(reading ? [reading] : [])];
  const feed: BodyFeed = {
    read: async () => unread.shift() ?? nextChunk(source),
    cancel: body.close,
    onFailure() {},
  };
  const reopen = (): unknown => {
    if (lacksStreams()) return toPlainStream!(feed);
    return isWebStream(data) ? toWebStream(feed) : toNodeStream(feed, undefined);
  };
  return { bytes: bytes.subarray(0, MOST_BYTES), reopen, close: body.close };
}
