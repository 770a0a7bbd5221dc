import {
  type Client,
  DEFAULT_ACCEPT,
  DEFAULT_ADAPTERS,
  flattenHeaders,
  type RequestConfig,
  type RezoRequestConfig,
  sessionOf,
} from '../../../core/index';
import { memberOf } from '../../../runtime/properties';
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

/** In upper case. */
export function methodOf({ defaults }: Client, { method }: RezoRequestConfig): string {
  return String(method || memberOf(defaults, 'method') || 'get').toUpperCase();
}

/** Where fetch cannot stream, xhr is the better choice. We assume that a fetch supplied by the program can. */
export function fetchStreams({ env }: RequestConfig): boolean {
  return Boolean(env?.fetch) || !lacksStreams();
}

/** Changes the defaults in `config` that do not suit a streamed body. `accept` replaces only the built-in Accept header. */
export function prepareToStream(config: RequestConfig, request: RezoRequestConfig, accept: string): void {
  const { adapter = DEFAULT_ADAPTERS, headers, method } = config;
  // xhr, which comes first in a browser, cannot stream.
  if (String(adapter) === String(DEFAULT_ADAPTERS) && fetchStreams(config))
    config.adapter = ['http', 'fetch', 'xhr'];
  const given = headers.get('accept');
  if (given !== undefined && given !== DEFAULT_ACCEPT) return;
  const isOwn = request.headers && flattenHeaders(undefined, request.headers, method!).has('accept');
  if (!isOwn) headers.set('Accept', accept);
}
