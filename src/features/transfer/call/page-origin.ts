import { FOREIGN_ORIGIN, type OriginCheck } from '../../../core/call/foreign-origin';
import type { AxiosHeaders } from '../../../core/headers/axios-headers';
import type { RequestConfig } from '../../../core/types/config';
import { addressOf } from '../../../core/url/url';
import { pageUrl } from '../../../runtime/page';

/** A user's adapter, such as a mock, may take relative URLs. */
export const NO_BASE = 'https://unknown.invalid';

export function toUrl(address: string | undefined): URL {
  return new URL(address ?? '', pageUrl() ?? NO_BASE);
}

function privateHeaders({ sensitiveHeaders, redirectHeaders }: RequestConfig): string[] {
  const confined = Object.entries(redirectHeaders ?? {}).filter(([, rule]) => rule !== 'always');
  return ['authorization', 'cookie', 'host', ...(sensitiveHeaders ?? []), ...confined.map(([name]) => name)];
}

/** Takes every credential off a request that leaves `home`. `params` are the ones that may go along. */
export function confineToOrigin(home: URL, params: unknown): OriginCheck {
  return (config) => {
    const { protocol, host } = toUrl(addressOf(config));
    if (protocol === home.protocol && host === home.host) return;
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
