import { discardIfStream, isStream, toBytes } from '../../../core/body/body';
import { chunksOf } from '../../../core/body/streams';
import { contextOf } from '../../../core/call/context';
import { responseError, suggest } from '../../../core/errors/failures';
import type { RezoError } from '../../../core/errors/rezo-error';
import type { AxiosResponse } from '../../../core/types/response';
import { isBlob, isTextOrBytes } from '../../../runtime/kinds';
import { abandon, ASYNC_ITERATOR, chunksFrom, iteratorOf } from '../../../runtime/streams/chunks';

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

/** How many bytes the body will give, if that is known. */
export function lengthOf({ config, headers }: AxiosResponse): number | undefined {
  const length = Number(headers?.['content-length']);
  return length >= 0 && !(config && contextOf(config)?.lengthUnknown) ? length : undefined;
}

export function badResponse(message: string, suggestion: string, response: AxiosResponse): RezoError {
  return suggest(responseError(message, 'ERR_BAD_RESPONSE', response), suggestion);
}
