import {
  type AxiosAdapter,
  AxiosHeaders,
  type AxiosPromise,
  type AxiosResponse,
  bufferBody,
  buildFullPath,
  contextOf,
  copyConfig,
  failureAfter,
  finallyWithResponse,
  findHeader,
  type HopRequest,
  type HopResponse,
  isFunction,
  type RequestConfig,
  type SendHop,
  toWireValue,
  trimBlanks,
  type WireHeaders,
} from '../../core/index';
import { isPending, recovering } from '../../runtime/awaitable';
import { isObject, listOf } from '../../runtime/kinds';
import { tryUrl } from '../../runtime/host/page';
import { encodeUtf8 } from '../../runtime/text/decode';
import { withoutRenewed } from './renewed';
import type { CookieContext, CookieJarLike, ReceivedCookies } from './rules/types';
import { xsrfHeader } from './xsrf';

/** This status comes from a proxy, so its cookies are not the origin's. */
const PROXY_AUTHENTICATION_REQUIRED = 407;
/** A custom adapter, such as a mock, may accept relative URLs. They get a host that shares no cookies. */
const NO_BASE = 'https://unknown.invalid';

/** The cookies of one call, over all its hops and attempts. */
export interface Visit {
  jar: CookieContext;
  received: ReceivedCookies[];
  /** What we have put in the call's requests. It is taken out first when a step sees such a request again. */
  added: { pairs: string[]; xsrf: [name: string, value: unknown][] };
  /** Set while a program's own adapter runs. If that adapter calls a built-in one, the hop step takes over. */
  handover: { isTakenBack: boolean } | undefined;
}

export interface CookieState {
  visit: Visit;
}

/** A program's own adapter may make a new call from its config, which then carries on the `earlier` visit. */
export function startVisit(jar: CookieContext, earlier?: Visit): Visit {
  if (earlier?.handover && earlier.jar === jar) return { ...earlier };
  return { jar, received: [], added: { pairs: [], xsrf: [] }, handover: undefined };
}

/** The config without the jar's cookies, which would look like the caller's own credentials. */
function callerOf(config: RequestConfig, { added, handover }: Visit): RequestConfig {
  if (!handover || added.pairs.length === 0) return config;
  const headers = new AxiosHeaders(config.headers);
  const own = toPairs(headers.get('cookie')).filter((pair) => !added.pairs.includes(pair));
  return copyConfig(config, { headers: headers.set('Cookie', own.join('; '), true) });
}

export async function exchangeCookies(
  request: HopRequest,
  next: SendHop,
  visit: Visit | undefined,
): Promise<HopResponse> {
  const { parsedUrl: url, path } = request;
  if (!visit || !url.host) return next(request);
  if (visit.handover) visit.handover.isTakenBack = true;
  const caller = callerOf(request.config, visit);
  const found = visit.jar.read(url, path, caller, visit.received);
  const header = isPending(found) ? await found : found;
  const hasWork = header || visit.added.pairs.length > 0 || visit.received.length > 0;
  const response = await next(
    hasWork ? { ...request, headers: withJarCookies(request, header, visit) } : request,
  );
  if (response.headers['set-cookie']) await storeHop(request, response, visit);
  visit.jar.noteHeaders?.(response.headers, caller);
  return response;
}

export async function cookiesAroundAdapter(
  config: RequestConfig,
  next: AxiosAdapter,
  visit: Visit,
): AxiosPromise {
  const url = httpUrlOf(buildFullPath(config.baseURL, config.url, config.allowAbsoluteUrls), NO_BASE);
  if (!url) return next(config);

  const path = url.pathname + url.search;
  const found = visit.jar.read(url, path, callerOf(config, visit), visit.received);
  const given = new AxiosHeaders(config.headers);
  // A header that is set to false stays, so that the adapter does not add its own.
  const request = { config, parsedUrl: url, path, headers: { ...given } as WireHeaders };
  const headers = new AxiosHeaders(withJarCookies(request, isPending(found) ? await found : found, visit));
  const outer = visit.handover;
  if (outer) outer.isTakenBack = true;
  const handover = (visit.handover = { isTakenBack: false });

  // The response or error gets the caller's config back, so that sending it again carries no stale cookies.
  const restore = (outcome: unknown): void => {
    if (!isObject(outcome) || !isObject(outcome.config)) return;
    const { states, earlierStates } = contextOf(outcome.config as unknown as RequestConfig) ?? {};
    if ([states, earlierStates].includes(contextOf(config)!.states)) outcome.config = config;
  };
  const finish = (response: AxiosResponse | undefined): unknown => {
    visit.handover = outer;
    restore(response);
    if (!response || handover.isTakenBack) return undefined;
    return recovering(
      () => storeResponse(config, url, response, visit),
      (error) => Promise.reject(failureAfter(response, error)),
    );
  };
  return finallyWithResponse(() => next(copyConfig(config, { headers })), finish).catch((error: unknown) => {
    restore(error);
    throw error;
  });
}

/** The request's headers with the cookies that the jar has `found`, and with their XSRF token. */
function withJarCookies(
  request: Pick<HopRequest, 'config' | 'parsedUrl' | 'path' | 'headers'>,
  found: string,
  { added, received }: Visit,
): WireHeaders {
  const { config, parsedUrl: url, path } = request;
  const headers = Object.assign({}, request.headers);
  const name = findHeader(headers, 'cookie');
  const fromJar = toPairs(toHeaderText(found));
  const given = name ? toPairs(headers[name]) : [];
  const notOurs = given.filter((pair) => !added.pairs.includes(pair));
  const own = withoutRenewed(notOurs, fromJar, received, url, path);
  const pairs = fromJar.filter((pair) => !own.includes(pair));
  added.pairs.push(...pairs);
  if (pairs.length > 0 || own.length < given.length) {
    if (own.length + pairs.length > 0) headers[name ?? 'Cookie'] = [...own, ...pairs].join('; ');
    else delete headers[name!];
  }
  for (const [token, value] of added.xsrf) if (headers[token] === value) delete headers[token];
  const xsrf = config.withXSRFToken ? xsrfHeader(config, url, found, headers) : undefined;
  if (xsrf) added.xsrf.push(...Object.entries(xsrf));
  return Object.assign(headers, xsrf);
}

function store(config: RequestConfig, url: URL, path: string, setCookie: string[], visit: Visit): unknown {
  visit.received.push({ url, path, setCookie });
  return visit.jar.write(url, path, setCookie, callerOf(config, visit), visit.received);
}

async function storeHop(request: HopRequest, response: HopResponse, visit: Visit): Promise<void> {
  if (response.status === PROXY_AUTHENTICATION_REQUIRED) return;
  const { handle: attempt } = request;
  const final = httpUrlOf(response.url);
  const setCookie = response.headers['set-cookie'] as string[];
  const path = final ? final.pathname + final.search : request.path;
  try {
    await store(request.config, final ?? request.parsedUrl, path, setCookie, visit);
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

function storeResponse(config: RequestConfig, url: URL, response: AxiosResponse, visit: Visit): unknown {
  const { status, headers, request } = response;
  if (status === PROXY_AUTHENTICATION_REQUIRED || !headers) return undefined;
  const source = headers as { getSetCookie?: () => string[] };
  const setCookie = source.getSetCookie?.() ?? new AxiosHeaders(headers as AxiosHeaders).getSetCookie();
  // If the adapter followed redirects itself, the cookies belong to the final URL.
  const final = httpUrlOf(request?.res?.responseUrl ?? request?.responseURL) ?? url;
  const storing =
    setCookie.length > 0 && store(config, final, final.pathname + final.search, setCookie, visit);
  visit.jar.noteHeaders?.(headers, callerOf(config, visit));
  return storing;
}

function httpUrlOf(text: string | undefined, base?: string): URL | undefined {
  const url = text === undefined ? undefined : tryUrl(text, base);
  return url?.protocol.startsWith('http') ? url : undefined;
}

function toPairs(header: unknown): string[] {
  if (!header) return [];
  const pairs = listOf(header).join(';').split(';');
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
