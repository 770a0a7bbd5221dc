import { DEFAULT_ACCEPT, DEFAULT_ADAPTERS } from '../../../core/config/defaults';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import { flattenHeaders, mergeHeaders } from '../../../core/headers/merge';
import type { RequestConfig, RezoRequestConfig } from '../../../core/types/config';
import { hasOwn } from '../../../runtime/properties';
import { lacksStreams } from './without-streams';

/** Keeps a request from the cache, if the client has one. */
export const UNCACHED: object = { cache: 'no-store' };

/** An option that a request replaces whole, read without the cost of merging all the others. */
export function optionOf<Name extends 'responseType' | 'transformResponse'>(
  { defaults }: Client,
  request: RezoRequestConfig,
  name: Name,
): RequestConfig[Name] {
  const owner = [request, defaults].find((each) => hasOwn(each, name) && each[name] !== undefined);
  return owner?.[name] as RequestConfig[Name];
}

export function withHeaders(request: RezoRequestConfig, headers: object): RezoRequestConfig {
  return { ...request, headers: mergeHeaders(request.headers, headers) as RezoRequestConfig['headers'] };
}

/** If it does not, xhr is the better choice. A program's own fetch is taken to. */
export function fetchStreams({ env }: RequestConfig): boolean {
  return Boolean(env?.fetch) || !lacksStreams();
}

/** The request for a body that is streamed. `accept` replaces only the built-in Accept header. */
export function asStreaming(
  client: Client,
  request: RezoRequestConfig,
  accept: string,
  config: RequestConfig = resolveConfig(client, request),
): RezoRequestConfig {
  const { adapter = DEFAULT_ADAPTERS, headers } = config;
  const streaming: RezoRequestConfig = { ...request };
  // xhr, which comes first in a browser, cannot stream.
  if (String(adapter) === String(DEFAULT_ADAPTERS) && fetchStreams(config))
    streaming.adapter = ['http', 'fetch', 'xhr'];
  const given = headers.get('accept');
  const isChosen = given !== undefined && given !== DEFAULT_ACCEPT;
  const isOwn = flattenHeaders(undefined, request.headers, config.method!).has('accept');
  return isChosen || isOwn ? streaming : withHeaders(streaming, { Accept: accept });
}
