import type { HopStep } from '../../core/adapter/attempt';
import { findHeader, hrefOf } from '../../core/adapter/transport';
import type { Layer } from '../../core/call/layer';
import { originOf, ownOriginOf } from '../../core/url/own-origin';
import { notSupported, suggest } from '../../core/errors/failures';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { RequestConfig } from '../../core/types/config';
import { addressOf } from '../../core/url/url';
import { resolveUrl } from '../../runtime/host/page';
import { toHopStep } from './hop';
import type { FeatureHop } from './types';

/** The caller's own credentials win, and `Authorization: false` asks for none. */
function hasOwnCredentials(config: RequestConfig): boolean {
  return Boolean(config.auth) || AxiosHeaders.from(config.headers).has('authorization');
}

export function toSignStep(name: string, sign: FeatureHop): HopStep {
  const step = toHopStep(name, sign);
  return async (request, next, attempt) => {
    const { config, metadata } = attempt;
    if (hasOwnCredentials(config) || findHeader(request.headers, 'authorization')) return next(request);
    const href = hrefOf(request);
    const origin = ownOriginOf(config);
    // Another origin that redirects back has chosen the URL, and must not get it signed.
    const visited = [href, ...(metadata.redirects ?? []).map(({ url }) => url)];
    if (!request.url.host || visited.some((url) => originOf(url) !== origin)) return next(request);
    // Some runtimes parse the URL again. In this form, that changes nothing that was signed.
    const { pathname, search } = resolveUrl(href);
    const parsed = { ...request, path: pathname + search };
    try {
      return await step(parsed, next, attempt);
    } finally {
      request.proxy = parsed.proxy;
    }
  };
}

/** A custom adapter makes the final URL and bytes itself, so they cannot be signed. */
export function refuseUnsigned(name: string): Layer {
  return (config, next) => {
    if (hasOwnCredentials(config) || originOf(addressOf(config)) !== ownOriginOf(config)) return next(config);
    const error = notSupported(name, 'by a custom adapter', config);
    return Promise.reject(suggest(error, 'Use a built-in adapter, or the request would go unsigned.'));
  };
}
