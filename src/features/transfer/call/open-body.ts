import { discardIfStream, isStream, toBytes } from '../../../core/body/body';
import { chunksOf, joinChunks } from '../../../core/body/streams';
import { decodeText } from '../../../core/body/text';
import { contextOf } from '../../../core/call/context';
import { responseError, suggest } from '../../../core/errors/failures';
import type { RezoError } from '../../../core/errors/rezo-error';
import type { AxiosResponse } from '../../../core/types/response';
import { isBlob, isTextOrBytes } from '../../../runtime/kinds';
import { abandon, chunksFrom, iteratorOf } from '../../../runtime/streams/chunks';

const ERROR_BODY_BYTES: number = 1024 * 1024;
const ERROR_BODY_TIMEOUT = 2000;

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
    [Symbol.asyncIterator]: () => chunks,
    close(): void {
      abandon(chunks);
      discardIfStream(stream);
    },
  };
}

/** Replaces the body of a failed response with its JSON or text. A huge or stalled body gives only its start. */
export async function readErrorBody(response: AxiosResponse | undefined): Promise<void> {
  if (response?.data == null) return;
  const body = openBody(response.data);
  const timer = setTimeout(body.close, ERROR_BODY_TIMEOUT);
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of body) {
      const bytes = toBytes(chunk).subarray(0, ERROR_BODY_BYTES - length);
      chunks.push(bytes);
      if ((length += bytes.length) === ERROR_BODY_BYTES) break;
    }
  } catch {
    // The status is the failure to report, so a read error is ignored.
  }
  clearTimeout(timer);
  body.close();
  const type = response.headers?.['content-type'] as string | undefined;
  const text = decodeText(joinChunks(chunks, length), type, undefined);
  // The default transform does not parse the data of a `stream` request.
  try {
    response.data = JSON.parse(text);
  } catch {
    response.data = text;
  }
}

/** How many bytes the body will give, if that is known. */
export function lengthOf({ config, headers }: AxiosResponse): number | undefined {
  const length = Number(headers?.['content-length']);
  return length >= 0 && !(config && contextOf(config)?.lengthUnknown) ? length : undefined;
}

export function badResponse(message: string, suggestion: string, response: AxiosResponse): RezoError {
  return suggest(responseError(message, 'ERR_BAD_RESPONSE', response), suggestion);
}
