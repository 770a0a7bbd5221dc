import {
  addressOf,
  AxiosHeaders,
  type ConfigStep,
  findHeader,
  type HopStep,
  hrefOf,
  noteWithheld,
  notSupported,
  originOf,
  ownOriginOf,
  type RequestConfig,
  suggest,
} from '../../core/index';
import { resolveUrl } from '../../runtime/host/page';
import { toHopStep } from './hop';
import type { FeatureHop } from './types';

/** The caller's own credentials win, and `Authorization: false` asks for none. */
function hasOwnCredentials(config: RequestConfig): boolean {
  return Boolean(config.auth) || AxiosHeaders.from(config.headers).has('authorization');
}

export function toSignStep(name: string, sign: FeatureHop): HopStep {
  const step = toHopStep(name, sign);
  return async (request, next, call) => {
    const { config, metadata } = request.handle;
    if (hasOwnCredentials(config) || findHeader(request.headers, 'authorization')) return next(request);
    const href = request.url;
    const origin = ownOriginOf(config);
    // Another origin that redirects back has chosen the URL, and must not get it signed.
    const visited = [href, ...(metadata.redirects ?? []).map(({ url }) => url)];
    if (!request.parsedUrl.host) return next(request);
    const stranger = visited.map(originOf).find((each) => each !== origin);
    if (stranger) {
      noteWithheld(config, [`the signature of ${name}`], stranger, 'signer');
      return next(request);
    }
    // Some runtimes parse the URL again. In this form, that changes nothing that was signed.
    const { pathname, search } = resolveUrl(href);
    const parsed = { ...request, path: pathname + search };
    parsed.url = hrefOf(parsed);
    try {
      return await step(parsed, next, call);
    } finally {
      request.proxy = parsed.proxy;
    }
  };
}

/** A custom adapter makes the final URL and bytes itself, so they cannot be signed. */
export function refusingUnsigned(name: string, step: ConfigStep | undefined): ConfigStep {
  return (config, next, call) => {
    const needsSignature =
      call.adapter === 'own' &&
      !hasOwnCredentials(config) &&
      originOf(addressOf(config)) === ownOriginOf(config);
    if (!needsSignature) return step ? step(config, next, call) : next(config);
    const error = notSupported(name, 'by a custom adapter', config);
    return Promise.reject(suggest(error, 'Use a built-in adapter, or the request would go unsigned.'));
  };
}
