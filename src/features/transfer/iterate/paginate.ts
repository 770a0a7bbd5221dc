import { isStream, toBytes } from '../../../core/body/body';
import { signalOf, throwIfCancelled, unlessCancelled } from '../../../core/call/cancellation';
import { ORIGIN_CHECK } from '../../../core/call/foreign-origin';
import { mergeConfigs } from '../../../core/config/merge';
import { badOption, responseError, suggest } from '../../../core/errors/failures';
import type { RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig, sessionOf } from '../../../core/feature/session';
import type { AxiosDefaults, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { addressOf, escapeRawBytes } from '../../../core/url/url';
import { isArrayBuffer, isBlob, isObject, isPlainObject, kindOf } from '../../../runtime/kinds';
import { NotedCall } from '../call/noted-call';
import { checkCount, followSignal } from '../call/open-body';
import { confineToOrigin, NO_BASE, OwnParams, toUrl } from '../call/page-origin';
import { findLink } from './link-header';
import type { PaginateConfig } from './types';

const BODY_OPTIONS = ['data', 'body', 'json', 'form', 'formData', 'multipart'] as const;

interface Page {
  request: RezoRequestConfig;
  /** Its URL came from a response, and already has its query. */
  isLinked: boolean;
}

function badPage(message: string, suggestion: string, response: RezoResponse): RezoError {
  return suggest(responseError(message, 'ERR_BAD_RESPONSE', response), suggestion);
}

function nextLink({ headers }: RezoResponse): string | undefined {
  return findLink(escapeRawBytes([headers.link ?? []].flat().join(',')), 'next');
}

function resolveLink(link: string | URL, response: RezoResponse, home: URL, staysHome: boolean): string {
  const base = toUrl(response.finalUrl ?? home.href);
  const url = URL.canParse(link, base) ? new URL(link, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw badPage('The next page is not at an http or https URL', 'Give next to choose the URL.', response);
  }
  if (url.origin !== home.origin) {
    if (!staysHome) return url.href;
    const message = `The next page is at ${url.origin}, and allowAbsoluteUrls is false`;
    throw badPage(message, 'Set allowAbsoluteUrls to follow links to other origins.', response);
  }
  if (!url.username && !url.password)
    Object.assign(url, { username: home.username, password: home.password });
  return url.origin === NO_BASE ? url.pathname + url.search : url.href;
}

function change(client: Client, page: Page, changes: RezoRequestConfig, url: string | undefined): Page {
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

function toRequest({ request, isLinked }: Page, home: URL | undefined): RezoRequestConfig {
  if (!home) return request;
  const { params = {} } = request;
  const guarded = { ...request, [ORIGIN_CHECK]: confineToOrigin(home, request.params) };
  if (!isLinked) return guarded;
  return {
    ...guarded,
    allowAbsoluteUrls: true,
    params: isPlainObject(params) ? Object.assign(new OwnParams(), params) : params,
  };
}

const numbers = new WeakMap<object, number>();
let numbered = 0;

/** Stands for a body whose content cannot be looked at. */
function numberOf(body: object): number {
  if (!numbers.has(body)) numbers.set(body, ++numbered);
  return numbers.get(body)!;
}

/** Equal for two requests that ask for the same page. A cursor may be in the URL, a header or the body. */
function identify(address: string, request: RezoRequestConfig): string {
  const url = toUrl(address);
  const { method, headers } = resolveConfig({ defaults: {} as AxiosDefaults }, request);
  const parts = [
    method,
    url.origin,
    url.pathname,
    url.search,
    headers,
    BODY_OPTIONS.map((name) => request[name]),
  ];
  return JSON.stringify(parts, (_key, value: unknown) => {
    if (typeof value === 'bigint') return String(value);
    if (isArrayBuffer(value) || ArrayBuffer.isView(value)) return toBytes(value).join();
    if (isBlob(value) || isStream(value)) return numberOf(value);
    return isObject(value) && Symbol.iterator in value
      ? Array.from(value as object as Iterable<unknown>)
      : value;
  });
}

export async function* paginate<Item>(
  client: Client,
  { items, next, limit = Infinity, ...given }: PaginateConfig<Item>,
  controller: AbortController,
): AsyncGenerator<Item, void> {
  checkCount('limit', limit);
  for (const [name, value] of Object.entries({ items, next })) {
    if (value !== undefined && typeof value !== 'function') throw badOption(name, 'a function', value);
  }
  let page: Page = { request: { ...given, signal: controller.signal }, isLinked: false };
  const config = resolveConfig(client, page.request);
  const staysHome = config.allowAbsoluteUrls === false && Boolean(config.baseURL);
  const seen = new Set<string>();
  const unfollow = followSignal(client, given, controller);
  let home: URL | undefined;
  try {
    for (let remaining = limit; remaining > 0;) {
      const request = toRequest(page, home);
      const asked = identify(client.getUri(request), request);
      if (seen.has(asked)) return;
      const response = await new NotedCall().send(client, request);
      const reached = response.redirects?.length ? identify(response.finalUrl, request) : asked;
      if (seen.has(reached)) return;
      seen.add(asked).add(reached);
      home ??= toUrl(addressOf(response.config ?? config));

      const found: unknown = items
        ? await unlessCancelled(signalOf(config), items(response))
        : response.status === 204
          ? []
          : response.data;
      if (!(items ? isObject(found) && Symbol.iterator in found : Array.isArray(found))) {
        const message = items ? 'items must return an array or another iterable' : 'The page is not an array';
        throw badPage(message, 'Give items, a function that finds the items in a response.', response);
      }
      for (const item of found as Iterable<Item>) {
        throwIfCancelled(signalOf(config));
        yield item;
        if (--remaining === 0) return;
      }

      const step: unknown = next
        ? await unlessCancelled(signalOf(config), next(response))
        : nextLink(response);
      if (step == null || step === false || step === '') return;
      const changes = (
        typeof step === 'string' || kindOf(step) === 'URL' ? { url: step } : step
      ) as RezoRequestConfig;
      if (!isPlainObject(changes as unknown))
        throw badOption('The result of next', 'a URL, a config or nothing', step);
      page = change(
        client,
        page,
        changes,
        changes.url ? resolveLink(changes.url, response, home, staysHome) : undefined,
      );
    }
  } finally {
    unfollow();
  }
}
