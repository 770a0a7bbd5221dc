import {
  addressOf,
  decodeEscapes,
  findHeader,
  fullUrl,
  type RequestConfig,
  toWireValue,
  type WireHeaders,
} from '../../core/index';

/**
 * The header that repeats the XSRF cookie among `cookies`, the Cookie header for `url`. A redirect to another
 * origin gets none, or one site could make a request to another that looks intended.
 */
export function xsrfHeader(
  config: RequestConfig,
  url: URL,
  cookies: string,
  headers: WireHeaders,
): WireHeaders | undefined {
  const { withXSRFToken: choice, xsrfCookieName, xsrfHeaderName } = config;
  if (!choice || !xsrfCookieName || !xsrfHeaderName) return undefined;
  if (findHeader(headers, xsrfHeaderName.toLowerCase())) return undefined;
  const address = addressOf(config);
  if (URL.canParse(address) && new URL(address).origin !== url.origin) return undefined;
  if ((typeof choice === 'function' ? choice({ ...config, url: fullUrl(config) }) : choice) !== true)
    return undefined;
  const pair = cookies.split('; ').find((one) => one.startsWith(`${xsrfCookieName}=`));
  const token = pair && toWireValue(decodeEscapes(pair.slice(xsrfCookieName.length + 1)));
  return token ? { [xsrfHeaderName]: token } : undefined;
}
