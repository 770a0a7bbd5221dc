import {
  type AxiosResponse,
  chunksOf,
  contextOf,
  discardIfStream,
  isStream,
  joinChunks,
  responseError,
  type RezoError,
  suggest,
  toBytes,
} from '../../../core/index';
import { isBlob, isTextOrBytes } from '../../../runtime/kinds';
import {
  abandon,
  ASYNC_ITERATOR,
  type ChunkResult,
  type ChunkSource,
  chunksBy,
  chunksFrom,
  iteratorOf,
} from '../../../runtime/streams/chunks';

/** A chunk of this size costs more to copy than to handle by itself. */
const BULK: number = 16 * 1024;

export interface OpenBody extends AsyncIterable<Uint8Array> {
  /** Closes the connection, even during a read. */
  close(): void;
}

/** Reads the `data` of a streamed response. A custom adapter or a mock may give it whole, or even parsed. */
export function openBody(data: unknown): OpenBody {
  const stream = isBlob(data) ? data.stream() : data;
  const readWhole = async (): Promise<Uint8Array> =>
    toBytes(isTextOrBytes(data) ? data : JSON.stringify(data));
  const chunks = iteratorOf(
    isStream(stream) ? chunksOf(stream) : chunksFrom(data == null ? undefined : readWhole),
  );
  return {
    [ASYNC_ITERATOR]: () => chunks,
    close(): void {
      abandon(chunks);
      discardIfStream(stream);
    },
  };
}

/** Waits for a chunk, and gives it with those that have already arrived, until it has `enough`. Gives none at the end. */
export async function arrivedChunks(
  source: ChunkSource,
  enough: number = Infinity,
): Promise<{ chunks: Uint8Array[]; length: number }> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (let step: ChunkResult | undefined = await source.next(); step && !step.done; step = source.poll?.()) {
    const chunk = step.value instanceof Uint8Array ? step.value : toBytes(step.value);
    chunks.push(chunk);
    if ((length += chunk.length) >= enough) break;
  }
  return { chunks, length };
}

/** The same body with the small chunks that have already arrived joined, for a reader that pays for each chunk. */
export function inBulk(body: OpenBody): AsyncIterable<Uint8Array> {
  const source = iteratorOf(body);
  return chunksBy(async () => {
    const { chunks, length } = await arrivedChunks(source, BULK);
    return chunks.length > 1 ? joinChunks(chunks, length) : chunks[0];
  });
}

/** How many bytes the body will give, if that is known. */
export function lengthOf({ config, headers }: AxiosResponse): number | undefined {
  const length = Number(headers?.['content-length']);
  return length >= 0 && !(config && contextOf(config)?.lengthUnknown) ? length : undefined;
}

export function badResponse(message: string, suggestion: string, response: AxiosResponse): RezoError {
  return suggest(responseError(message, 'ERR_BAD_RESPONSE', response), suggestion);
}
