import { settingsOf } from '../../core/call/context';
import { VERSION } from '../../core/config/version';
import type { AxiosHeaders } from '../../core/headers/axios-headers';
import type { RequestConfig } from '../../core/types/config';
import { acceptEncoding } from '../decode/decompress';

const USER_AGENT = `rezo/${VERSION}`;

/** Adds the headers that a browser adds by itself. */
export function addDefaultHeaders(
  headers: AxiosHeaders,
  length: number | undefined,
  config: RequestConfig,
): void {
  const isWanted = !settingsOf(config).bringsDefaultHeaders;
  if (isWanted) headers.set('User-Agent', USER_AGENT, false);
  if (length !== undefined) headers.set('Content-Length', length, false);
  const withZstd = config.transitional?.advertiseZstdAcceptEncoding === true;
  if (isWanted) headers.set('Accept-Encoding', acceptEncoding(withZstd), false);
}
