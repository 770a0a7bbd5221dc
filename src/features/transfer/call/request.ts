import { DEFAULT_ACCEPT, DEFAULT_ADAPTERS } from '../../../core/config/defaults';
import { responseOf } from '../../../core/errors/failures';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import { mergeHeaders } from '../../../core/headers/merge';
import type { AxiosDefaults, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { openBody, readErrorBody } from './open-body';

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

/**
 * Gives the response even if an interceptor replaces it, as many do with its `data`. `onResponse` sees it
 * before the interceptors, for a caller that needs it when one of them throws.
 */
export async function requestResponse(
  client: Client,
  request: RezoRequestConfig,
  onResponse?: (response: RezoResponse | undefined) => void,
): Promise<RezoResponse> {
  let original: RezoResponse | undefined;
  function record(this: object, data: unknown): unknown {
    original = (this as { response?: RezoResponse }).response;
    onResponse?.(original);
    return data;
  }
  const transformResponse = [resolveConfig(client, request).transformResponse ?? [], record].flat();
  const outcome = await client.request({ ...request, transformResponse });
  const isResponse = typeof outcome?.status === 'number' && 'headers' in outcome;
  return isResponse ? outcome : (original ?? outcome);
}

/** Sends a request whose body is streamed. A failure leaves no stream open. */
export async function requestStream(client: Client, request: RezoRequestConfig): Promise<RezoResponse> {
  let original: RezoResponse | undefined;
  try {
    return await requestResponse(client, request, (response) => (original = response));
  } catch (error) {
    if (responseOf(error)) await readErrorBody(responseOf(error));
    else openBody(original?.data).close();
    throw error;
  }
}
