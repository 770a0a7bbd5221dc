import type { Attempt } from '../../core/adapter/attempt';
import type { SendHop } from '../../core/adapter/contract';
import { bufferBody } from '../../core/adapter/response-body';
import {
  findHeader,
  type HopRequest,
  type HopResponse,
  type WireHeaders,
} from '../../core/adapter/transport';
import { contextOf, copyConfig } from '../../core/call/context';
import { finallyWithResponse, type Layer } from '../../core/call/layer';
import { isFunction } from '../../core/config/checks';
import { failureAfter } from '../../core/errors/failures';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import { toWireValue, trimBlanks } from '../../core/headers/syntax';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosResponse } from '../../core/types/response';
import { buildFullPath } from '../../core/url/url';
import { isPending, recovering } from '../../runtime/awaitable';
import { isObject } from '../../runtime/kinds';
import { tryUrl } from '../../runtime/host/page';
import { encodeUtf8 } from '../../runtime/text/decode';
import { withoutRenewed } from './renewed';
import type { CookieContext, CookieJarLike } from './rules/types';
import { xsrfHeader } from './xsrf';

/** This status comes from a proxy, so its cookies are not the origin's. */
const PROXY_AUTHENTICATION_REQUIRED = 407;
/** A custom adapter, such as a mock, may accept relative URLs. They get a host that shares no cookies. */
const NO_BASE = 'https://unknown.invalid';
const HANDOVER = Symbol('rezo.cookies');

/** Marks a custom adapter's config. If that adapter calls a built-in one, the hop step takes over. */
interface Handover {
  cookies: CookieContext;
  added: string[];
  token: WireHeaders | undefined;
  isTakenBack: boolean;
}

type HandedConfig = RequestConfig & { [HANDOVER]?: Handover };

export async function exchangeCookies(
  request: HopRequest,
  next: SendHop,
  attempt?: Attempt,
): Promise<HopResponse> {
  const cookies = contextOf(request.config)?.cookies;
  const { url, path } = request;
  if (!cookies || !url.host) return next(request);

  const handover = (request.config as HandedConfig)[HANDOVER];
  const stale = handover?.cookies === cookies ? handover : undefined;
  if (stale) stale.isTakenBack = true;
  const found = cookies.read(url, path);
  const header = isPending(found) ? await found : found;
  const response = await next(
    header || stale || contextOf(request.config)!.receivedCookies
      ? withCookieHeader(request, header, stale)
      : request,
  );
  if (response.headers['set-cookie']) await storeHop(request, response, attempt);
  return response;
}

export const cookiesAroundAdapter: Layer = async (config, next) => {
  const cookies = contextOf(config)?.cookies;
  const url =
    cookies && httpUrlOf(buildFullPath(config.baseURL, config.url, config.allowAbsoluteUrls), NO_BASE);
  if (!url) return next(config);

  const found = cookies.read(url, url.pathname + url.search);
  const header = toHeaderText(isPending(found) ? await found : found);
  const headers = new AxiosHeaders(config.headers);
  const given = toPairs(headers.get('cookie'));
  const own = stillCurrent(given, header, config, url, url.pathname + url.search);
  const added = toPairs(header).filter((pair) => !own.includes(pair));
  if (own.length + added.length === 0 && given.length > 0) headers.delete('cookie');
  else if (added.length > 0 || own.length < given.length)
    headers.set('Cookie', [...own, ...added].join('; '), true);
  const token = config.withXSRFToken
    ? xsrfHeader(config, url, header, headers.toJSON() as WireHeaders)
    : undefined;
  if (token) headers.set(token);
  const handover: Handover = { cookies, added, token, isTakenBack: false };
  const copy = copyConfig(config, { headers, [HANDOVER]: handover });

  // The response or error gets the caller's config back, so that sending it again carries no stale cookies.
  const restore = (outcome: unknown): void => {
    if (isObject(outcome) && isObject(outcome.config) && HANDOVER in outcome.config) outcome.config = config;
  };
  const finish = (response: AxiosResponse | undefined): unknown => {
    restore(response);
    if (!response || handover.isTakenBack) return undefined;
    return recovering(
      () => storeResponse(config, url, response),
      (error) => Promise.reject(failureAfter(response, error)),
    );
  };
  return finallyWithResponse(() => next(copy), finish).catch((error: unknown) => {
    restore(error);
    throw error;
  });
};

function withCookieHeader(request: HopRequest, found: string, stale: Handover | undefined): HopRequest {
  const { config, url, path } = request;
  const headers = Object.assign({}, request.headers);
  const name = findHeader(headers, 'cookie');
  let value = toHeaderText(found);
  if (name) {
    const given = toPairs(headers[name]).filter((pair) => !stale?.added.includes(pair));
    const own = stillCurrent(given, value, config, url, path);
    value = [...own, ...toPairs(value).filter((pair) => !own.includes(pair))].join('; ');
  }
  if (value) headers[name ?? 'Cookie'] = value;
  else if (name) delete headers[name];
  for (const token of Object.keys(stale?.token ?? {}))
    delete headers[findHeader(headers, token.toLowerCase()) ?? token];
  if (config.withXSRFToken) Object.assign(headers, xsrfHeader(config, url, found, headers));
  return { ...request, headers };
}

function stillCurrent(
  own: string[],
  fromJar: string,
  config: RequestConfig,
  url: URL,
  path: string,
): string[] {
  const received = contextOf(config)!.receivedCookies;
  return received && own.length > 0 ? withoutRenewed(own, toPairs(fromJar), received, url, path) : own;
}

function store(config: RequestConfig, url: URL, path: string, setCookie: string[]): unknown {
  const context = contextOf(config)!;
  (context.receivedCookies ??= []).push({ url, path, setCookie });
  return context.cookies!.write(url, path, setCookie);
}

async function storeHop(
  request: HopRequest,
  response: HopResponse,
  attempt: Attempt | undefined,
): Promise<void> {
  if (response.status === PROXY_AUTHENTICATION_REQUIRED) return;
  const final = httpUrlOf(response.url);
  const setCookie = response.headers['set-cookie'] as string[];
  const path = final ? final.pathname + final.search : request.path;
  try {
    await store(request.config, final ?? request.url, path, setCookie);
  } catch (error) {
    // The server has acted, so the caller needs its answer. `withCookies` has no attempt, and gives the fetch's own.
    if (!attempt) {
      const failure = failureAfter(response.native as AxiosResponse, error);
      if (failure === error) await response.discard();
      throw failure;
    }
    const answer = (attempt.response = attempt.toResponse(response));
    // A stream would end with the attempt, so it is dropped.
    if (request.config.responseType === 'stream') await response.discard();
    else answer.data = await bufferBody(response, attempt).catch(() => response.discard());
    throw failureAfter(answer, error);
  }
}

function storeResponse(config: RequestConfig, url: URL, response: AxiosResponse): unknown {
  const { status, headers, request } = response;
  if (status === PROXY_AUTHENTICATION_REQUIRED || !headers) return undefined;
  const source = headers as { getSetCookie?: () => string[] };
  const setCookie = source.getSetCookie?.() ?? new AxiosHeaders(headers as AxiosHeaders).getSetCookie();
  // If the adapter followed redirects itself, the cookies belong to the final URL.
  const final = httpUrlOf(request?.res?.responseUrl ?? request?.responseURL) ?? url;
  return setCookie.length > 0 && store(config, final, final.pathname + final.search, setCookie);
}

function httpUrlOf(text: string | undefined, base?: string): URL | undefined {
  const url = text === undefined ? undefined : tryUrl(text, base);
  return url?.protocol.startsWith('http') ? url : undefined;
}

function toPairs(header: unknown): string[] {
  if (!header) return [];
  const pairs = [header].flat().join(';').split(';');
  return pairs.map(trimBlanks).filter(Boolean);
}

/** Text beyond Latin-1 is sent as UTF-8, as browsers do. Control characters are removed. */
function toHeaderText(header: string): string {
  if (!/[^ -~]/.test(header)) return header;
  const encode = (pair: string): string => String.fromCharCode(...encodeUtf8(pair));
  return toWireValue(
    header.replace(/[^;]+/g, (pair) => (/[\u0100-\uffff]/.test(pair) ? encode(pair) : pair)),
  );
}

export function isJar(value: unknown): value is CookieJarLike {
  const jar = value as CookieJarLike | undefined;
  return isFunction(jar?.getCookieString) && isFunction(jar?.setCookie);
}
