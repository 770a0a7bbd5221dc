import { joinChunks, toBytes, toNodeStream } from '../../../core/index';
import { isWebStream } from '../../../runtime/kinds';
import { iteratorOf, nextChunk } from '../../../runtime/streams/chunks';
import { MOST_PEEKED, peek } from '../../../runtime/streams/peek';
import { type BodyFeed, toWebStream } from '../../../runtime/streams/web-streams';
import { openBody } from './open-body';
import { lacksStreams, toPlainStream } from './without-streams';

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
  const next = async (): Promise<IteratorResult<Uint8Array>> => {
    const chunk = await nextChunk(source);
    return chunk ? { value: toBytes(chunk) } : { done: true, value: undefined };
  };
  const { chunks, length, isWhole, read } = await peek({ next });
  const bytes = joinChunks(chunks, length);
  if (isWhole) return { bytes, close: body.close };

  const feed: BodyFeed = { read, cancel: body.close, onFailure() {} };
  const reopen = (): unknown => {
    if (lacksStreams()) return toPlainStream!(feed);
    return isWebStream(data) ? toWebStream(feed) : toNodeStream(feed, undefined);
  };
  return { bytes: bytes.subarray(0, MOST_PEEKED), reopen, close: body.close };
}
