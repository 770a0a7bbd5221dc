import {
  type Client,
  DEFAULT_ACCEPT,
  DEFAULT_ADAPTERS,
  flattenHeaders,
  mergeHeaders,
  type RequestConfig,
  resolveConfig,
  type RezoRequestConfig,
  sessionOf,
} from '../../../core/index';
import { amend } from '../../../runtime/properties';
import { lacksStreams } from './without-streams';

/** Keeps a request from the cache, if the client has one. */
export const UNCACHED: object = { cache: 'no-store' };

/** An error that a method makes after or before its call is masked, and gets the client's fields, as a call's is. */
export function finishError(client: Client, error: unknown): unknown {
  sessionOf(client).features.finishError(error);
  return error;
}

/** Whether the body will hold a slot of a queue. It must then be closed if the program drops it. */
export function holdsSlot({ defaults }: Client, request: RezoRequestConfig): boolean {
  const { queue } = request.queue === undefined ? defaults : request;
  return Boolean(queue && queue.holdStreams);
}

export function withHeaders(request: RezoRequestConfig, headers: object): RezoRequestConfig {
  return amend(request, { headers: mergeHeaders(request.headers, headers) as RezoRequestConfig['headers'] });
}

/** Where fetch cannot stream, xhr is the better choice. We assume that a fetch supplied by the program can. */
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
  // xhr, which comes first in a browser, cannot stream.
  const skipsXhr = String(adapter) === String(DEFAULT_ADAPTERS) && fetchStreams(config);
  const streaming: RezoRequestConfig = skipsXhr
    ? amend(request, { adapter: ['http', 'fetch', 'xhr'] })
    : request;
  const given = headers.get('accept');
  const isChosen = given !== undefined && given !== DEFAULT_ACCEPT;
  const isOwn = request.headers && flattenHeaders(undefined, request.headers, config.method!).has('accept');
  return isChosen || isOwn ? streaming : withHeaders(streaming, { Accept: accept });
}
