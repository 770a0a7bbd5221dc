import { toWireValue } from '../headers/syntax';
import { decodeEscapes, fullUrl } from '../url/url';
import { findHeader, type HopRequest } from './transport';

function readCookie(name: string): string | undefined {
  const pair = document.cookie.split(/; */).find((each) => each.startsWith(`${name}=`));
  return pair && toWireValue(decodeEscapes(pair.slice(name.length + 1)));
}

function isWanted({ config, parsedUrl: url }: HopRequest): boolean {
  let choice = config.withXSRFToken;
  if (typeof choice === 'function') {
    choice = choice({ ...config, url: fullUrl(config) });
  }
  // Schemes without origins, such as an app's own, all have the origin "null", so the parts are compared.
  return choice == null ? url.protocol === location.protocol && url.host === location.host : choice === true;
}

/** On a page, repeats its XSRF cookie in a header: to its own origin only, unless `withXSRFToken` says otherwise. */
export function withXsrfToken(request: HopRequest): HopRequest {
  const { xsrfCookieName, xsrfHeaderName } = request.config;
  if (typeof document === 'undefined' || !globalThis.location || !xsrfCookieName || !xsrfHeaderName)
    return request;
  const token = isWanted(request) && readCookie(xsrfCookieName);
  if (!token) return request;
  const name = findHeader(request.headers, xsrfHeaderName.toLowerCase()) ?? xsrfHeaderName;
  return { ...request, headers: { ...request.headers, [name]: token } };
}
