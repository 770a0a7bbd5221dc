import {
  addressOf,
  type AxiosAdapter,
  type AxiosPromise,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type RequestConfig,
} from '../../../core/index';
import { pageUrl, tryUrl } from '../../../runtime/host/page';
import { urlKey } from '../storage/cache-key';
import type { ClientCache } from '../storage/client-cache';

/** RFC 9111, 4.4. A server may invalidate only URLs of its own origin. */
export async function invalidateAfter(
  request: HopRequest,
  reply: HopResponse,
  client: ClientCache,
): Promise<HopResponse> {
  if (reply.status >= 400) return reply;
  // No timeout of the request runs while it waits for a store.
  if (client.options.store) request.handle.enter('queue');
  const base = hrefOf(request);
  const named = [reply.headers.location, reply.headers['content-location'], reply.url]
    .flatMap((text) => (text && tryUrl(String(text), base)) || [])
    .filter((url) => url.origin === request.parsedUrl.origin)
    .map((url) => urlKey(url, url.pathname + url.search));
  await client.loaded.invalidate([urlKey(request.parsedUrl, request.path), ...named]);
  return reply;
}

/** A custom adapter's responses are not cached, but its writes outdate what a built-in adapter has fetched. */
export async function invalidateAfterAdapter(
  config: RequestConfig,
  next: AxiosAdapter,
  client: ClientCache,
): AxiosPromise {
  const response = await next(config);
  // Such an adapter may take a relative URL, for which nothing can have been stored.
  if (response?.status < 400 && tryUrl(addressOf(config) ?? '', pageUrl()))
    await client.loaded.invalidateAddress(config);
  return response;
}
