import { discardIfStream, isStream, toBytes } from '../../../core/body/body';
import { chunksOf } from '../../../core/body/streams';
import { onCancel } from '../../../core/call/cancellation';
import { DEFAULT_ACCEPT, DEFAULT_ADAPTERS } from '../../../core/config/defaults';
import { badOption, responseOf } from '../../../core/errors/failures';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import { mergeHeaders } from '../../../core/headers/merge';
import type { AxiosDefaults, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { isArrayBuffer, isBlob } from '../../../runtime/kinds';
import { NotedCall } from './noted-call';

// What the features that read a body piece by piece have in common.

const ERROR_BODY_BYTES: number = 1024 * 1024;
const ERROR_BODY_WAIT = 5000;

export interface OpenBody extends AsyncIterable<Uint8Array> {
  /** Closes the connection, even during a read. */
  close(): void;
}

/** Reads what any adapter gives: a stream of either kind, or the whole body. */
export function openBody(data: unknown): OpenBody {
  const stream = isBlob(data) ? data.stream() : data;
  const source: AsyncIterator<unknown> | Iterator<unknown> = isStream(stream)
    ? chunksOf(stream)[Symbol.asyncIterator]()
    : (data == null ? [] : [wholeBody(data)]).values();
  return {
    async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
      for (let step = await source.next(); !step.done; step = await source.next()) yield toBytes(step.value);
    },
    close(): void {
      Promise.resolve(source.return?.()).catch(() => {});
      discardIfStream(stream);
    },
  };
}

/** A mock may give the parsed body. */
function wholeBody(data: unknown): unknown {
  return typeof data === 'string' || ArrayBuffer.isView(data) || isArrayBuffer(data)
    ? data
    : JSON.stringify(data);
}

export function withHeaders(request: RezoRequestConfig, headers: object): RezoRequestConfig {
  return { ...request, headers: mergeHeaders(request.headers, headers) as RezoRequestConfig['headers'] };
}

/** The request with its body left unread. `accept` replaces only the built-in Accept header. */
export function asStreaming(client: Client, request: RezoRequestConfig, accept: string): RezoRequestConfig {
  const { adapter = DEFAULT_ADAPTERS, headers } = resolveConfig(client, request);
  const streaming: RezoRequestConfig = { ...request, responseType: 'stream', transformResponse: [] };
  // xhr, which comes first in a browser, cannot stream.
  if (String(adapter) === String(DEFAULT_ADAPTERS)) streaming.adapter = ['http', 'fetch', 'xhr'];
  const given = headers.get('accept');
  const isChosen = given !== undefined && given !== DEFAULT_ACCEPT;
  const isOwn = resolveConfig({ defaults: {} as AxiosDefaults }, request).headers.has('accept');
  return isChosen || isOwn ? streaming : withHeaders(streaming, { Accept: accept });
}

/** Has `controller` abort when the caller's signal does, until the returned function is called. */
export function followSignal(
  client: Client,
  request: RezoRequestConfig,
  controller: AbortController,
): () => void {
  const signal = (request.signal === undefined ? client.defaults.signal : request.signal) as AbortSignal;
  const abort = (): void => controller.abort(signal.reason);
  if (signal?.aborted) abort();
  return onCancel(signal, abort) ?? ((): void => {});
}

export function checkCount(name: string, value: unknown): void {
  if (value === Infinity || (Number.isInteger(value) && (value as number) >= 0)) return;
  throw badOption(name, 'a whole number, 0 or more', value);
}

/** Replaces the stream of a refused response with its start, as text or JSON. */
export async function readRefusal(response: RezoResponse): Promise<void> {
  const body = openBody(response.data);
  const decoder = new TextDecoder();
  const timer = setTimeout(body.close, ERROR_BODY_WAIT);
  let text = '';
  let size = 0;
  try {
    for await (const chunk of body) {
      text += decoder.decode(chunk.subarray(0, ERROR_BODY_BYTES - size), { stream: true });
      if ((size += chunk.byteLength) >= ERROR_BODY_BYTES) break;
    }
    response.data = JSON.parse(text);
  } catch {
    // The status is the failure to report, so a body that is cut short or is no JSON stays as text.
    response.data = text;
  } finally {
    clearTimeout(timer);
    body.close();
  }
}

export async function requestStream(client: Client, request: RezoRequestConfig): Promise<RezoResponse> {
  const call = new NotedCall();
  try {
    return await call.send(client, request);
  } catch (error) {
    const response = responseOf(error);
    if (response) await readRefusal(response as RezoResponse);
    else openBody(call.response?.data).close();
    throw error;
  }
}
