import { pageUrl, resolveUrl } from '../../runtime/host/page';
import type { RequestConfig } from '../types/config';
import { addressOf } from './url';
import { copyConfig } from '../call/context';
import { FOREIGN_ORIGIN, type OriginCheckedConfig } from '../call/foreign-origin';

export function originOf(address: string | undefined): string | undefined {
  try {
    const { protocol, host } = resolveUrl(address ?? '', pageUrl() ?? 'http://localhost');
    return `${protocol}//${host}`;
  } catch {
    return undefined;
  }
}

/** The one origin that may get the client's credentials: that of `baseURL`, or else of the call's URL. */
export function ownOriginOf(config: RequestConfig): string | undefined {
  if ((config as OriginCheckedConfig)[FOREIGN_ORIGIN]) return undefined;
  return originOf(addressOf(config.baseURL ? copyConfig(config, { url: '' }) : config));
}
