import { ASYNC_ITERATOR, type ChunkResult, FINISHED } from './chunks';

/** The source of a response stream, which may be a Node stream or a web stream. */
export interface BodyFeed {
  /** The next chunk, or nothing at the end. */
  read(): Promise<Uint8Array | undefined>;
  /** The next chunk, if it has already arrived. */
  poll?(): Uint8Array | undefined;
  /** Called when the reader stops early. */
  cancel(): void;
  /** Reports a failure even while nothing is being read. */
  onFailure(listener: (error: Error) => void): void;
}

/** Reading ahead this far lets a small body that nobody reads free its connection. */
export const READ_AHEAD: number = 64 * 1024;

export function toWebStream(feed: BodyFeed): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>(
    {
      start: (controller) => feed.onFailure((error) => controller.error(error)),
      async pull(controller): Promise<void> {
        const chunk = await feed.read();
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
      cancel: () => feed.cancel(),
    },
    { highWaterMark: READ_AHEAD, size: (chunk) => chunk.byteLength },
  );
}

/** Not every runtime can iterate a web stream, and where one can, `return` waits for a pending read. */
export function chunksOfWebStream(stream: ReadableStream<Uint8Array>): AsyncIterable<Uint8Array> {
  const reader = stream.getReader();
  const iterator: AsyncIterator<Uint8Array> = {
    next: () => reader.read() as Promise<ChunkResult>,
    return: () => reader.cancel().then(() => FINISHED),
  };
  return { [ASYNC_ITERATOR]: () => iterator };
}

/** A stream that is locked belongs to its reader, who cancels it. */
export function cancelWebStream(stream: ReadableStream): void {
  if (!stream.locked) stream.cancel().catch(() => {});
}
