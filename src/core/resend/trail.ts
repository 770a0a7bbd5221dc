import { RedirectTrail, trailOf } from '../adapter/redirect-trail';
import { ensureContext, linkOf, setContext } from '../call/context';
import { metadataOf } from '../call/metadata';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import { isSafe } from '../url/methods';
import { fullUrl } from '../url/url';
import { pageUrl, resolveUrl } from '../../runtime/host/page';

/** Starts a trail unless an outer layer has. Returns the function that ends it. */
export function beginTrail(config: RequestConfig): (() => void) | undefined {
  const outer = trailOf(config);
  // A safe request starts over, since its redirect may have led to an error page or a link that expires.
  if (isSafe(config.method ?? 'get') || (outer && (outer.owner ?? config) === config)) return undefined;
  // The link is made anew, because other copies of the config share the old one.
  const context = setContext(config, ensureContext(config));
  linkOf(config)!.trail = Object.assign(new RedirectTrail(), { owner: config });
  return () => void setContext(config, context);
}

/** Whether a browser, or a program's own adapter, followed a redirect on the way to this response. */
function wasRedirected(response: AxiosResponse, config: RequestConfig): boolean {
  const { request, finalUrl } = response;
  // fetch's flag and the count of follow-redirects also show a redirect to the same URL.
  if (metadataOf(response)?.redirected || request?._redirectable?._redirectCount > 0) return true;
  try {
    const final = resolveUrl(request?.res?.responseUrl ?? request?.responseURL ?? finalUrl);
    const first = resolveUrl(fullUrl(config), pageUrl());
    // Mocks report the URL without its params.
    const isSameQuery = !final.search || final.search === first.search;
    return final.origin !== first.origin || final.pathname !== first.pathname || !isSameQuery;
  } catch {
    return false;
  }
}

/** Whether another attempt could repeat a request that the server has acted on. */
export function wouldRepeat(
  trail: RedirectTrail,
  response: AxiosResponse | undefined,
  config: RequestConfig,
): boolean {
  // The trail holds the redirects of one request, and cannot tell which of several they belong to.
  if (trail.requests > 1 && trail.latest?.length) return true;
  return Boolean(!trail.latest && response && wasRedirected(response, config));
}
