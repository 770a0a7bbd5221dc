import { memberOf } from '../properties';

// Iterators over the chunks of a body. They are written out, because older browsers lack async generators.

export type Chunks = AsyncIterable<Uint8Array>;
export type ChunkResult = IteratorResult<Uint8Array>;

/**
 * React Native's engine lacks the symbol, and compiled `for await` loops then look for this name. Defining the
 * symbol instead would break the async generators that an app has already loaded.
 */
export const ASYNC_ITERATOR: typeof Symbol.asyncIterator = (Symbol.asyncIterator ??
  '@@asyncIterator') as never;

export const FINISHED: ChunkResult = { done: true, value: undefined };

/** An iterator that can give what has already arrived without a promise. */
export interface ChunkSource extends AsyncIterator<Uint8Array> {
  /** The next result, if there is no need to wait for it. A failure is left for `next`. */
  poll?(): ChunkResult | undefined;
}

export function iteratorOf<T>(iterable: AsyncIterable<T>): AsyncIterator<T> {
  return iterable[ASYNC_ITERATOR]();
}

/** `read` gives the next chunk, or `undefined` at the end. `stop` is called when the reader leaves early. */
export function chunksBy(read: () => Promise<Uint8Array | undefined>, stop?: () => unknown): Chunks {
  const iterator: AsyncIterator<Uint8Array> = {
    next: () => read().then((value) => (value ? { done: false, value } : FINISHED)),
    return: async () => (await stop?.(), FINISHED),
  };
  return { [ASYNC_ITERATOR]: () => iterator };
}

type LateChunk = () => Promise<Uint8Array>;

class OneChunk implements ChunkSource {
  #chunk: Uint8Array | LateChunk | undefined;

  constructor(chunk: Uint8Array | LateChunk | undefined) {
    this.#chunk = chunk;
  }

  [ASYNC_ITERATOR](): this {
    return this;
  }

  poll(): ChunkResult | undefined {
    const value = this.#chunk;
    if (typeof value === 'function') return undefined;
    this.#chunk = undefined;
    return value ? { done: false, value } : FINISHED;
  }

  async next(): Promise<ChunkResult> {
    const chunk = this.#chunk;
    if (typeof chunk !== 'function') return this.poll()!;
    this.#chunk = undefined;
    return { done: false, value: await chunk() };
  }

  async return(): Promise<ChunkResult> {
    return FINISHED;
  }
}

/** A body of one chunk or none. A function is called only when the body is read. */
export function chunksFrom(chunk?: Uint8Array | LateChunk): Chunks {
  return new OneChunk(chunk) as unknown as Chunks;
}

export async function nextChunk(source: AsyncIterator<Uint8Array>): Promise<Uint8Array | undefined> {
  const { done, value } = await source.next();
  return done ? undefined : value;
}

/** Tells a source that it will not be read any more, and ignores any failure to close. */
export function abandon(source: AsyncIterator<unknown> | undefined): void {
  source?.return?.().catch(() => {});
}

/** An iterator on `Object.prototype` does not count. */
export function isAsyncIterable(value: object): boolean {
  return ASYNC_ITERATOR in value && memberOf(value, ASYNC_ITERATOR) !== undefined;
}
