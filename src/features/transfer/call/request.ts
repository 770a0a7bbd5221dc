import { DEFAULT_ACCEPT, DEFAULT_ADAPTERS } from '../../../core/config/defaults';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import { mergeHeaders } from '../../../core/headers/merge';
import type { AxiosDefaults, RezoRequestConfig } from '../../../core/types/config';

export function withHeaders(request: RezoRequestConfig, headers: object): RezoRequestConfig {
  return { ...request, headers: mergeHeaders(request.headers, headers) as RezoRequestConfig['headers'] };
}

/** The request for a body that is streamed. `accept` replaces only the built-in Accept header. */
export function asStreaming(client: Client, request: RezoRequestConfig, accept: string): RezoRequestConfig {
  const { adapter = DEFAULT_ADAPTERS, headers } = resolveConfig(client, request);
  const streaming: RezoRequestConfig = { ...request };
  // xhr, which comes first in a browser, cannot stream.
  if (String(adapter) === String(DEFAULT_ADAPTERS)) streaming.adapter = ['http', 'fetch', 'xhr'];
  const given = headers.get('accept');
  const isChosen = given !== undefined && given !== DEFAULT_ACCEPT;
  const isOwn = resolveConfig({ defaults: {} as AxiosDefaults }, request).headers.has('accept');
  return isChosen || isOwn ? streaming : withHeaders(streaming, { Accept: accept });
}
