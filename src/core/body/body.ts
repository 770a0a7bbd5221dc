import { bytesOf, isNodeStream, isObject } from '../../runtime/kinds';
import {
  ASYNC_ITERATOR,
  type ChunkResult,
  type Chunks,
  chunksFrom,
  FINISHED,
  isAsyncIterable,
  iteratorOf,
} from '../../runtime/streams/chunks';
import { encodeUtf8 } from '../../runtime/text/decode';
import { unusableStream } from '../errors/failures';
import { blobChunks } from '../forms/blob';
import type { Progress } from './progress';
import { chunksOf, destroyStream } from './streams';
import { memberOf } from '../../runtime/properties';

/** A request body, ready for a transport. */
export interface RequestBody {
  /** In bytes, if it is known beforehand. */
  readonly length: number | undefined;
  /** The whole body, when a transport can hand it to its runtime as it is. */
  readonly whole: Uint8Array | Blob | FormData | undefined;
  /**
   * Set in place of `whole` when progress is wanted. `open` reports it; a transport whose runtime cannot
   * stream a body sends this instead, and reports by itself.
   */
  readonly metered?: { whole: Uint8Array | Blob | FormData; progress(): Progress | undefined };
  /** Whether `open` would still give the whole body. Redirects, retry and token refresh all ask this. */
  readonly canResend: boolean;
  /** Reads from the start. A reader that stops early must call the iterator's `return`. */
  open(): AsyncIterable<Uint8Array>;
}

export class WholeBody implements RequestBody {
  readonly canResend = true;
  readonly whole: Uint8Array | Blob;
  readonly length: number;

  constructor(whole: Uint8Array | Blob) {
    this.whole = whole;
    this.length = ArrayBuffer.isView(whole) ? whole.byteLength : whole.size;
  }

  open(): Chunks {
    const { whole } = this;
    return ArrayBuffer.isView(whole)
      ? chunksFrom(whole)
      : blobChunks(this.length, () => chunksOf(whole.stream()));
  }
}

/** A chunk of a stream, which may be text or any kind of bytes. */
export function toBytes(value: unknown): Uint8Array {
  if (typeof value === 'string') return encodeUtf8(value);
  if (typeof (value as ArrayBuffer)?.byteLength === 'number') return bytesOf(value as ArrayBuffer);
  throw unusableStream(`A request body stream must give bytes or text, not ${typeof value}`);
}

export function isStream(data: unknown): data is object {
  if (!isObject(data)) return false;
  return typeof memberOf(data, 'getReader') === 'function' || isAsyncIterable(data) || isNodeStream(data);
}

/** A response stream that nobody will read would hold its connection for good. */
export function discardIfStream(data: unknown): void {
  if (isStream(data)) destroyStream(data);
}

export type ChunkFilter = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

/** A class, because V8 puts the getter of an object literal in its old generation, and the request with it. */
class FilteredBody implements RequestBody {
  readonly whole: undefined = undefined;
  readonly length: number | undefined;
  readonly #body: RequestBody;
  readonly #filter: ChunkFilter;

  constructor(body: RequestBody, filter: ChunkFilter) {
    this.length = body.length;
    this.#body = body;
    this.#filter = filter;
  }

  get canResend(): boolean {
    return this.#body.canResend;
  }

  open(): Chunks {
    const source = iteratorOf(this.#body.open());
    const filtered = iteratorOf(this.#filter({ [ASYNC_ITERATOR]: () => source }));
    const iterator: AsyncIterator<Uint8Array> = {
      next: () => filtered.next(),
      // The filter may be waiting for a stalled source, so the source is stopped first.
      async return(): Promise<ChunkResult> {
        await source.return?.();
        await filtered.return?.();
        return FINISHED;
      },
    };
    return { [ASYNC_ITERATOR]: () => iterator };
  }
}

/** The same body, passed through `filter` each time it is read. */
export function filterBody(body: RequestBody, filter: ChunkFilter): RequestBody {
  return new FilteredBody(body, filter);
}

export const typeOfBlob = (blob: Blob): string => blob.type || 'application/octet-stream';
