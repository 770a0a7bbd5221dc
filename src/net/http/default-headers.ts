import { settingsOf } from '../../core/call/context';
import { VERSION } from '../../core/config/version';
import type { AxiosHeaders } from '../../core/headers/axios-headers';
import { findName } from '../../core/headers/syntax';
import type { RequestConfig } from '../../core/types/config';
import { acceptEncoding } from '../decode/decompress';

const USER_AGENT = `rezo/${VERSION}`;

/** As `headers.set(name, value, false)`, without the cleaning that a program's text needs. */
function setIfUnset(headers: AxiosHeaders, name: string, value: string): void {
  const spelling = findName(Object.keys(headers), name);
  if (!spelling || headers[spelling] === undefined) headers[spelling ?? name] = value;
}

/** Adds the headers that a browser adds by itself. */
export function addDefaultHeaders(
  headers: AxiosHeaders,
  length: number | undefined,
  config: RequestConfig,
): void {
  const isWanted = !settingsOf(config).bringsDefaultHeaders;
  if (isWanted) setIfUnset(headers, 'User-Agent', USER_AGENT);
  if (length !== undefined) setIfUnset(headers, 'Content-Length', String(length));
  const withZstd = config.transitional?.advertiseZstdAcceptEncoding === true;
  if (isWanted) setIfUnset(headers, 'Accept-Encoding', acceptEncoding(withZstd));
}
