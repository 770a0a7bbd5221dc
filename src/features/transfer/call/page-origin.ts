import { FOREIGN_ORIGIN, type OriginCheck } from '../../../core/call/foreign-origin';
import type { AxiosHeaders } from '../../../core/headers/axios-headers';
import type { RequestConfig } from '../../../core/types/config';
import { addressOf } from '../../../core/url/url';
import { pageUrl, resolveUrl } from '../../../runtime/host/page';

/** The base of a relative URL outside a page. A custom adapter, such as a mock, may accept such URLs. */
export const NO_BASE = 'https://unknown.invalid';

export function toUrl(address: string | undefined): URL {
  return resolveUrl(address ?? '', pageUrl() ?? NO_BASE);
}

function privateHeaders({ sensitiveHeaders, redirectHeaders }: RequestConfig): string[] {
  const restricted = Object.entries(redirectHeaders ?? {}).filter(([, rule]) => rule !== 'always');
  return [
    'authorization',
    'cookie',
    'host',
    ...(sensitiveHeaders ?? []),
    ...restricted.map(([name]) => name),
  ];
}

/** Removes all credentials from a request to another origin than `trusted`, and gives it only these `params`. */
export function confineToOrigin(trusted: URL, params: unknown): OriginCheck {
  return (config) => {
    const { protocol, host } = toUrl(addressOf(config));
    if (protocol === trusted.protocol && host === trusted.host) return;
    config[FOREIGN_ORIGIN] = true;
    config.auth = config.cookies = config.withXSRFToken = undefined;
    config.params = params;
    // As the last transform, it also removes what a program's own transforms add.
    const removeHeaders = (data: unknown, headers: AxiosHeaders): unknown => {
      for (const name of privateHeaders(config)) headers.delete(name);
      return data;
    };
    config.transformRequest = [config.transformRequest ?? [], removeHeaders].flat();
  };
}

/** Not a plain object, so it replaces the default `params` instead of merging with them. */
// oxlint-disable-next-line no-extraneous-class -- see above
export class OwnParams {}
