import {
  type HopRequest,
  hrefOf,
  joinChunks,
  type RequestBody,
  RezoError,
  suggest,
  WholeBody,
} from '../../../core/index';
import { isWebForm } from '../../../runtime/kinds';
import { abandon, chunksFrom, iteratorOf, nextChunk } from '../../../runtime/streams/chunks';

// The parts of a transport's work that the mock and the cassette share.

/** Does what a transport does once it is connected. Programs tell a network error by its `request`. */
export function beginExchange(request: HopRequest): void {
  const { method, path, handle } = request;
  const url = hrefOf(request);
  handle.request = { method, path, res: { responseUrl: url }, responseURL: url };
  handle.enter('response');
}

/** A copy of the whole request body. It rejects if the call fails meanwhile. */
export async function readRequestBody({ body, handle }: HopRequest): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  if (body) {
    const source = iteratorOf(body.open());
    handle.onAbort = () => abandon(source);
    for (let chunk; (chunk = await nextChunk(source));) {
      // The source may use its buffer again.
      chunks.push(new Uint8Array(chunk));
      length += chunk.byteLength;
      handle.sent();
    }
    handle.onAbort = undefined;
  }
  // A source that was stopped looks like one that ended.
  handle.throwIfAborted();
  return joinChunks(chunks, length);
}

/** The same body, now that its source has been read. */
export function resendable(
  body: RequestBody | undefined,
  bytes: Uint8Array<ArrayBuffer>,
): RequestBody | undefined {
  if (!body || isWebForm(body.whole ?? body.metered?.whole)) return body;
  if (body.length !== undefined) return new WholeBody(bytes);
  const open = (): AsyncIterable<Uint8Array> => chunksFrom(bytes.length > 0 ? bytes : undefined);
  return { length: undefined, whole: undefined, canResend: true, open };
}

/** A failure as the runtime would report it. */
export function networkError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** `message` must hold no credential. */
export function unmatchedError(message: string, suggestion: string, { config }: HopRequest): RezoError {
  const error = new RezoError(message, 'ERR_MOCK_UNMATCHED', config);
  error.isRetryable = false;
  return suggest(error, suggestion);
}
