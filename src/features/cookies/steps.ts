import type { SendHop } from '../../core/adapter/contract';
import { findHeader, type HopRequest, type HopResponse } from '../../core/adapter/transport';
import { contextOf } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { responseOf } from '../../core/errors/failures';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import { toWireValue } from '../../core/headers/syntax';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosResponse } from '../../core/types/response';
import { buildFullPath } from '../../core/url/url';
import { isPending } from '../../runtime/awaitable';
import { isObject } from '../../runtime/kinds';
import type { CookieContext } from './rules/options';

/** It comes from a proxy, and its cookies are not the origin's. */
const PROXY_AUTHENTICATION_REQUIRED = 407;
/** A user's adapter, such as a mock, may take relative URLs. They get a host that shares no one's cookies. */
const NO_BASE = 'https://unknown.invalid';
const HANDOVER = Symbol('rezo.cookies');

/** Rides on the config given to a user's adapter. If that calls a built-in one, the hops take the job back. */
interface Handover {
  cookies: CookieContext;
  added: string[];
  isTakenBack: boolean;
}

type HandedConfig = RequestConfig & { [HANDOVER]?: Handover };

export async function exchangeCookies(request: HopRequest, next: SendHop): Promise<HopResponse> {
  const cookies = contextOf(request.config)?.cookies;
  const { url, path } = request;
  if (!cookies || !url.host) return next(request);

  const handover = (request.config as HandedConfig)[HANDOVER];
  const stale = handover?.cookies === cookies ? takeBack(handover) : undefined;
  const found = cookies.read(url, path);
  const header = isPending(found) ? await found : found;
  const response = await next(header || stale ? withCookieHeader(request, header, stale) : request);
  if (response.headers['set-cookie']) await storeHop(cookies, request, response);
  return response;
}

export const cookiesAroundAdapter: Layer = async (config, next) => {
  const cookies = contextOf(config)?.cookies;
  const url =
    cookies && parseUrl(buildFullPath(config.baseURL, config.url, config.allowAbsoluteUrls), NO_BASE);
  if (!url) return next(config);

  const found = cookies.read(url, url.pathname + url.search);
  const header = toHeaderText(isPending(found) ? await found : found);
  const headers = new AxiosHeaders(config.headers);
  const own = toPairs(headers.get('cookie'));
  const added = toPairs(header).filter((pair) => !own.includes(pair));
  if (added.length > 0) headers.set('Cookie', [...own, ...added].join('; '), true);
  const handover: Handover = { cookies, added, isTakenBack: false };
  const copy: RequestConfig = Object.create(Object.getPrototypeOf(config));
  Object.assign(copy, config, { headers, [HANDOVER]: handover });

  // The caller's config goes back on the outcome, so that sending it again carries no stale cookies.
  const restore = (outcome: unknown): void => {
    if (isObject(outcome) && isObject(outcome.config) && HANDOVER in outcome.config) outcome.config = config;
  };
  let response: AxiosResponse | undefined;
  try {
    return (response = await next(copy));
  } catch (error) {
    restore(error);
    response = responseOf(error);
    throw error;
  } finally {
    restore(response);
    if (response && !handover.isTakenBack) await storeResponse(cookies, url, response);
  }
};

function takeBack(handover: Handover): string[] {
  handover.isTakenBack = true;
  return handover.added;
}

function withCookieHeader(request: HopRequest, found: string, stale: string[] | undefined): HopRequest {
  const headers = Object.assign({}, request.headers);
  const name = findHeader(headers, 'cookie');
  let value = toHeaderText(found);
  if (name) {
    const own = toPairs(headers[name]).filter((pair) => !stale?.includes(pair));
    value = [...own, ...toPairs(value).filter((pair) => !own.includes(pair))].join('; ');
  }
  if (value) headers[name ?? 'Cookie'] = value;
  else if (name) delete headers[name];
  return { ...request, headers };
}

async function storeHop(cookies: CookieContext, request: HopRequest, response: HopResponse): Promise<void> {
  if (response.status === PROXY_AUTHENTICATION_REQUIRED) return;
  const final = parseUrl(response.url);
  const setCookie = response.headers['set-cookie'] as string[];
  try {
    await cookies.write(
      final ?? request.url,
      final ? final.pathname + final.search : request.path,
      setCookie,
    );
  } catch (error) {
    await response.discard();
    throw error;
  }
}

function storeResponse(
  cookies: CookieContext,
  url: URL,
  { status, headers, request }: AxiosResponse,
): unknown {
  if (status === PROXY_AUTHENTICATION_REQUIRED || !headers) return undefined;
  const source = headers as { getSetCookie?: () => string[] };
  const setCookie = source.getSetCookie?.() ?? new AxiosHeaders(headers as AxiosHeaders).getSetCookie();
  // An adapter that followed redirects itself brings the cookies of the place where it ended up.
  const final = parseUrl(request?.res?.responseUrl ?? request?.responseURL) ?? url;
  return setCookie.length > 0 && cookies.write(final, final.pathname + final.search, setCookie);
}

function parseUrl(text: string | undefined, base?: string): URL | undefined {
  const url = text !== undefined && URL.canParse(text, base) ? new URL(text, base) : undefined;
  return url?.protocol.startsWith('http') ? url : undefined;
}

function toPairs(header: unknown): string[] {
  if (!header) return [];
  const pairs = [header].flat().join(';').split(';');
  return pairs.map((pair) => pair.trim()).filter(Boolean);
}

/** Text beyond Latin-1 goes out as UTF-8, as from a browser, and no jar can end the header's line. */
function toHeaderText(header: string): string {
  if (!/[^ -~]/.test(header)) return header;
  const encode = (pair: string): string => String.fromCharCode(...new TextEncoder().encode(pair));
  return toWireValue(
    header.replace(/[^;]+/g, (pair) => (/[\u0100-\uffff]/.test(pair) ? encode(pair) : pair)),
  );
}
