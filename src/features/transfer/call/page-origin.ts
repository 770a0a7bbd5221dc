import { type Client, type RezoRequestConfig, TrustedOrigin } from '../../../core/index';
import { pageUrl, resolveUrl } from '../../../runtime/host/page';
import { ruleFor } from '../../redirects/index';

/** The base of a relative URL outside a page. A custom adapter, such as a mock, may accept such URLs. */
export const NO_BASE = 'https://unknown.invalid';

export function toUrl(address: string | undefined): URL {
  return resolveUrl(address ?? '', pageUrl() ?? NO_BASE);
}

/** Keeps credentials at one origin. `redirectHeaders` can hold back any header, and let a secret follow a next link. */
export function trustOnly(url: URL, nextLink?: { params: unknown }): TrustedOrigin {
  return new TrustedOrigin(url, nextLink?.params, ['auth', 'cookies'], (name, to, config) => {
    const follows = ruleFor(name, url, to, config);
    return follows && !nextLink ? undefined : follows;
  });
}

/** Makes an absolute `url` replace `baseURL`. It leaves it to the program whether credentials are sent there. */
export function asWholeUrl(
  { defaults }: Pick<Client, 'defaults'>,
  request: RezoRequestConfig,
): RezoRequestConfig {
  const isRefused = (request.allowAbsoluteUrls ?? defaults.allowAbsoluteUrls) === false;
  return isRefused ? { ...request, allowAbsoluteUrls: null as never } : request;
}

/** Not a plain object, so it replaces the default `params` instead of merging with them. */
// oxlint-disable-next-line no-extraneous-class -- see above
export class OwnParams {}
