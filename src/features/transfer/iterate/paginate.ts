import { isStream, toBytes } from '../../../core/body/body';
import { signalOf, throwIfCancelled, unlessCancelled } from '../../../core/call/cancellation';
import { ORIGIN_CHECK } from '../../../core/call/foreign-origin';
import { checkOptions, COUNT, FUNCTION } from '../../../core/config/checks';
import { mergeConfigs } from '../../../core/config/merge';
import { badOption } from '../../../core/errors/failures';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig, sessionOf } from '../../../core/feature/session';
import type { AxiosDefaults, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { addressOf, escapeRawBytes } from '../../../core/url/url';
import { isArrayBuffer, isBlob, isObject, isPlainObject, kindOf } from '../../../runtime/kinds';
import { badResponse } from '../call/open-body';
import { confineToOrigin, NO_BASE, OwnParams, toUrl } from '../call/page-origin';
import { requestResponse } from '../call/request';
import { findLink } from './link-header';
import type { PaginateConfig } from './types';

const BODY_OPTIONS = ['data', 'body', 'json', 'form', 'formData', 'multipart'] as const;

interface Page {
  request: RezoRequestConfig;
  /** Its URL came from a response, and already has its query. */
  isLinked: boolean;
}

function isIterable(value: unknown): value is Iterable<unknown> {
  return isObject(value) && Symbol.iterator in value;
}

function nextLink({ headers }: RezoResponse): string | undefined {
  return findLink(escapeRawBytes([headers.link ?? []].flat().join(',')), 'next');
}

function resolveLink(
  link: string | URL,
  response: RezoResponse,
  firstUrl: URL,
  sameOriginOnly: boolean,
): string {
  const base = toUrl(response.finalUrl ?? firstUrl.href);
  const url = URL.canParse(link, base) ? new URL(link, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw badResponse(
      'The next page is not at an http or https URL',
      'Give next to choose the URL.',
      response,
    );
  }
  if (url.origin !== firstUrl.origin) {
    if (!sameOriginOnly) return url.href;
    const message = `The next page is at ${url.origin}, and allowAbsoluteUrls is false`;
    throw badResponse(message, 'Set allowAbsoluteUrls to follow links to other origins.', response);
  }
  if (!url.username && !url.password)
    Object.assign(url, { username: firstUrl.username, password: firstUrl.password });
  return url.origin === NO_BASE ? url.pathname + url.search : url.href;
}

function nextPage(client: Client, page: Page, changes: RezoRequestConfig, url: string | undefined): Page {
  const previous = url === undefined ? page.request : { ...page.request, params: undefined };
  const merged = mergeConfigs(sessionOf(client).features.options, previous, changes);
  const request: RezoRequestConfig = {
    ...merged,
    url: url ?? previous.url,
    method: changes.method ?? previous.method,
  };
  if (BODY_OPTIONS.every((name) => changes[name] === undefined)) {
    for (const name of BODY_OPTIONS) request[name] = previous[name];
  }
  return { request, isLinked: page.isLinked || url !== undefined };
}

function toRequest({ request, isLinked }: Page, firstUrl: URL | undefined): RezoRequestConfig {
  if (!firstUrl) return request;
  const { params = {} } = request;
  const confined = { ...request, [ORIGIN_CHECK]: confineToOrigin(firstUrl, request.params) };
  if (!isLinked) return confined;
  return {
    ...confined,
    allowAbsoluteUrls: true,
    params: isPlainObject(params) ? Object.assign(new OwnParams(), params) : params,
  };
}

const bodyIds = new WeakMap<object, number>();
let lastBodyId = 0;

/** Identifies a Blob or a stream, whose content cannot be compared. */
function idOf(body: object): number {
  if (!bodyIds.has(body)) bodyIds.set(body, ++lastBodyId);
  return bodyIds.get(body)!;
}

/** Equal for two requests that ask for the same page. A cursor may be in the URL, a header or the body. */
function pageKey(address: string, request: RezoRequestConfig): string {
  const url = toUrl(address);
  const { method, headers } = resolveConfig({ defaults: {} as AxiosDefaults }, request);
  const bodies = BODY_OPTIONS.map((name) => request[name]);
  const parts = [method, url.origin, url.pathname, url.search, headers, bodies];
  return JSON.stringify(parts, (_key, value: unknown) => {
    if (typeof value === 'bigint') return String(value);
    if (isArrayBuffer(value) || ArrayBuffer.isView(value)) return toBytes(value).join();
    if (isBlob(value) || isStream(value)) return idOf(value);
    return isIterable(value) ? Array.from(value) : value;
  });
}

export async function* paginate<Item>(
  client: Client,
  { items, next, limit, ...given }: PaginateConfig<Item>,
): AsyncGenerator<Item, void> {
  checkOptions({ limit, items, next }, { limit: COUNT, items: FUNCTION, next: FUNCTION });
  const config = resolveConfig(client, given);
  const signal = signalOf(config);
  const sameOriginOnly = config.allowAbsoluteUrls === false && Boolean(config.baseURL);
  const seen = new Set<string>();
  let page: Page = { request: given, isLinked: false };
  let firstUrl: URL | undefined;
  for (let remaining = limit ?? Infinity; remaining > 0;) {
    const request = toRequest(page, firstUrl);
    const asked = pageKey(client.getUri(request), request);
    if (seen.has(asked)) return;
    const response = await requestResponse(client, request);
    const reached = response.redirects?.length ? pageKey(response.finalUrl, request) : asked;
    if (seen.has(reached)) return;
    seen.add(asked).add(reached);
    firstUrl ??= toUrl(addressOf(response.config ?? config));

    const body: unknown = response.status === 204 ? [] : response.data;
    const found = items ? await unlessCancelled(signal, items(response)) : body;
    if (!(items ? isIterable(found) : Array.isArray(found))) {
      const message = items ? 'items must return an array or another iterable' : 'The page is not an array';
      throw badResponse(message, 'Give items, a function that finds the items in a response.', response);
    }
    for (const item of found as Iterable<Item>) {
      throwIfCancelled(signal);
      yield item;
      if (--remaining === 0) return;
    }

    const step: unknown = next ? await unlessCancelled(signal, next(response)) : nextLink(response);
    if (step == null || step === false || step === '') return;
    const isUrl = typeof step === 'string' || kindOf(step) === 'URL';
    if (!isUrl && !isPlainObject(step))
      throw badOption('The result of next', 'a URL, a config or nothing', step);
    const changes = (isUrl ? { url: step } : step) as RezoRequestConfig;
    const url = changes.url ? resolveLink(changes.url, response, firstUrl, sameOriginOnly) : undefined;
    page = nextPage(client, page, changes, url);
  }
}
