import { toBytes } from '../../../core/body/body';
import { Progress } from '../../../core/body/progress';
import { chunksOf, destroyStream, joinChunks } from '../../../core/body/streams';
import { decodeText } from '../../../core/body/text';
import { contextOf } from '../../../core/call/context';
import type { ProgressListener } from '../../../core/types/progress';
import type { AxiosResponse } from '../../../core/types/response';
import { isArrayBuffer, isNodeStream, isWebStream } from '../../../runtime/kinds';

// Reading a response that was asked for as a stream.

const LONGEST_ERROR_BODY: number = 1024 * 1024;
const ERROR_BODY_PATIENCE = 2000;

export interface Incoming extends AsyncIterable<Uint8Array> {
  /** Closes the connection, unless the body has ended. */
  close(): void;
}

/** Takes the body off a response. A user's own adapter, or a mock, may have given it whole. */
export function takeBody(response: AxiosResponse): Incoming {
  const data: unknown = response.data ?? '';
  response.data = undefined;
  const isLive = isNodeStream(data) || isWebStream(data);
  async function* whole(): AsyncIterable<Uint8Array> {
    const isRaw = typeof data === 'string' || ArrayBuffer.isView(data) || isArrayBuffer(data);
    yield toBytes(isRaw ? data : JSON.stringify(data));
  }
  const chunks = (isLive ? chunksOf(data) : whole())[Symbol.asyncIterator]();
  return {
    [Symbol.asyncIterator]: () => chunks,
    close(): void {
      chunks.return?.().catch(() => {});
      if (isLive) destroyStream(data);
    },
  };
}

/** Turns the body of a refused response into JSON or text. A huge or stalled one gives its beginning. */
export async function readErrorBody(response: AxiosResponse | undefined): Promise<void> {
  if (!response || !(isNodeStream(response.data) || isWebStream(response.data))) return;
  const body = takeBody(response);
  const timer = setTimeout(body.close, ERROR_BODY_PATIENCE);
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of body) {
      chunks.push(chunk);
      if ((length += chunk.length) >= LONGEST_ERROR_BODY) break;
    }
  } catch {
    // The status is the failure to report.
  }
  clearTimeout(timer);
  body.close();
  const bytes = joinChunks(chunks, length).subarray(0, LONGEST_ERROR_BODY);
  const text = decodeText(bytes, response.headers?.['content-type'] as string | undefined, undefined);
  // The default transform leaves the data of a `stream` request alone.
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

/** Progress through a body that continues from byte `offset`. The rate counts only what arrives now. */
export function progressFrom(
  offset: number,
  listener: ProgressListener,
  fail: (error: unknown) => void,
): Progress {
  const shift: ProgressListener = (event) => {
    event.loaded += offset;
    if (event.total) event.progress = event.loaded / (event.total += offset);
    listener(event);
  };
  return new Progress(shift, 'download', fail);
}
