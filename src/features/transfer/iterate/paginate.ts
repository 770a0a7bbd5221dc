import {
  addressOf,
  badOption,
  checkOptions,
  type Client,
  COUNT,
  escapeRawBytes,
  FUNCTION,
  mergeConfigs,
  ownError,
  resolveConfig,
  RezoError,
  type RezoRequestConfig,
  type RezoResponse,
  sessionOf,
  type Signal,
  signalOf,
  suggest,
  throwIfCancelled,
  unlessCancelled,
} from '../../../core/index';
import { type Awaitable, isPending, recovering } from '../../../runtime/awaitable';
import { isIterable, isPlainObject, kindOf } from '../../../runtime/kinds';
import { tryUrl } from '../../../runtime/host/page';
import { amend } from '../../../runtime/properties';
import { restoreBraces } from '../../path-params/index';
import { badResponse } from '../call/open-body';
import { asWholeUrl, NO_BASE, OwnParams, toUrl, trustOnly } from '../call/page-origin';
import { UNCACHED } from '../call/request';
import { requestResponse } from '../call/transfer-call';
import { Batch } from './batch';
import { findLink } from './link-header';
import { BODY_OPTIONS, contentKey, requestKey } from './page-history';
import { nextQuery } from './page-query';
import type { PaginateConfig } from './types';

/** The options that can carry a cursor, beside those that the client's features declare. */
const CURSOR_OPTIONS: string[] = ['params', 'headers', 'auth', 'baseURL', ...BODY_OPTIONS];
const NEXT_FORMS = 'Return a URL, or changes such as { params: { cursor } } or { data: { cursor } }.';

interface Page {
  request: RezoRequestConfig;
  /** Its URL came from a response, and already has its query. */
  isLinked: boolean;
}

function nextLink({ headers }: RezoResponse): string | undefined {
  return findLink(escapeRawBytes(String(headers.link ?? '')), 'next');
}

/** A server behind a proxy that ends TLS often writes `http:` in its own links. */
function keepHttps(link: URL, first: URL): URL {
  const isOwnHost =
    link.host === first.host || link.host === first.hostname || link.host === `${first.host}:443`;
  const isDowngrade = link.protocol === 'http:' && first.protocol === 'https:';
  return isDowngrade && isOwnHost ? toUrl(first.origin + link.pathname + link.search) : link;
}

function resolveLink(
  link: string | URL,
  response: RezoResponse,
  firstUrl: URL,
  sameOriginOnly: boolean,
): string {
  const base = response.finalUrl ?? firstUrl.href;
  // A custom adapter's own URL may be relative.
  const given = tryUrl(String(link), base) ?? tryUrl(String(link), toUrl(base).href);
  if (!given || !/^https?:$/.test(given.protocol)) {
    throw badResponse(
      'The next page is not at an http or https URL',
      'Give next to choose the URL.',
      response,
    );
  }
  const url = keepHttps(given, firstUrl);
  if (url.origin !== firstUrl.origin) {
    if (!sameOriginOnly) return url.href;
    const message = `The next page is at ${url.origin}, and allowAbsoluteUrls is false`;
    throw badResponse(message, 'Set allowAbsoluteUrls to follow links to other origins.', response);
  }
  // Each setter of a URL parses it again.
  if ((firstUrl.username || firstUrl.password) && !url.username && !url.password)
    Object.assign(url, { username: firstUrl.username, password: firstUrl.password });
  return url.origin === NO_BASE ? url.pathname + url.search : url.href;
}

function nextPage(client: Client, page: Page, changes: RezoRequestConfig, url: string | undefined): Page {
  const previous =
    url === undefined
      ? page.request
      : amend<RezoRequestConfig, RezoRequestConfig>(page.request, { url, params: undefined });
  if (url !== undefined && Object.keys(changes).length === 1) return { request: previous, isLinked: true };
  const merged = mergeConfigs(sessionOf(client).features.options, previous, changes);
  const request: RezoRequestConfig = amend(merged, {
    url: previous.url,
    method: changes.method ?? previous.method,
  });
  if (BODY_OPTIONS.every((name) => changes[name] === undefined)) {
    for (const name of BODY_OPTIONS) if (previous[name] !== undefined) request[name] = previous[name];
  }
  const isLinked = page.isLinked || url !== undefined;
  if (changes.params) {
    const config = Object.assign(resolveConfig(client, request), { params: changes.params });
    // Not read from the defaults, whose secrets stay with the origin of `baseURL`.
    const inherits = !isLinked && client.defaults.params !== undefined;
    const inherited = inherits ? resolveConfig(client, { ...request, params: undefined }).params : undefined;
    Object.assign(request, nextQuery(config, previous.params, inherited));
  }
  return { request, isLinked };
}

function toRequest(client: Client, { request, isLinked }: Page): RezoRequestConfig {
  if (!isLinked) return request;
  const { params = {} } = request;
  return amend(asWholeUrl(client, request), {
    params: isPlainObject(params) ? Object.assign(new OwnParams(), params) : params,
  });
}

/** A link is the whole address, unless `next` gave more. Asking the client would merge the config a second time. */
function addressOfPage(client: Client, page: Page, request: RezoRequestConfig): string {
  const { url, params, pathParams } = page.request;
  return page.isLinked && !params && !pathParams ? String(url) : client.getUri(request);
}

function notAnOption(name: string): RezoError {
  const message = `next returned { ${name} }, which is no request option: put it in params, as { params: { ${name} } }`;
  return suggest(new RezoError(message, 'ERR_BAD_OPTION_VALUE'), NEXT_FORMS);
}

/** Such as `{ url: data.next }` or `{ params: { cursor: data.cursor } }` on the last page. */
function isEmpty(value: unknown): boolean {
  if (!isPlainObject(value)) return value == null || value === '';
  return Object.keys(value).length > 0 && Object.values(value).every(isEmpty);
}

/** What `next` asks to change, or `undefined` at the end. `unknown` is a key that is no option of ours. */
function readStep(
  client: Client,
  step: unknown,
): { changes: RezoRequestConfig; unknown?: string } | undefined {
  if (step == null || step === false || step === '') return undefined;
  if (typeof step === 'string' || kindOf(step) === 'URL' || step instanceof URL)
    return { changes: { url: step as string | URL } };
  if (!isPlainObject(step))
    throw suggest(badOption('The result of next', 'a URL, a config or nothing', step), NEXT_FORMS);
  if (isEmpty(step)) return undefined;
  const names = Object.keys(step).filter((name) => !isEmpty(step[name]));
  const { options } = sessionOf(client).features;
  const unknown = names.filter((name) => !options.has(name) && !CURSOR_OPTIONS.includes(name));
  if (unknown.length > 0 && unknown.length === names.length) throw notAnOption(unknown[0]);
  return { changes: step, unknown: unknown[0] };
}

/** Calls `items` or `next`. Only a promise needs a listener on the signal. */
function ask<T>(
  callback: (page: RezoResponse) => Awaitable<T>,
  page: RezoResponse,
  signal: Signal,
): Awaitable<T> {
  const result = recovering(
    () => callback(page),
    (error) => {
      throw page.config ? ownError(error, page.config, page) : error;
    },
  );
  if (isPending(result)) return unlessCancelled(signal, result);
  throwIfCancelled(signal);
  return result;
}

export async function* paginate<Item>(
  client: Client,
  { items, next, limit, ...given }: PaginateConfig<Item>,
): AsyncGenerator<Item | Batch<Item>, void> {
  checkOptions({ limit, items, next }, { limit: COUNT, items: FUNCTION, next: FUNCTION });
  const config = resolveConfig(client, given);
  const signal = signalOf(config);
  const sameOriginOnly = config.allowAbsoluteUrls === false && Boolean(config.baseURL);
  const requests = new Set<string>();
  const contents = new Set<string>();
  let page: Page = { request: given, isLinked: false };
  let firstUrl: URL | undefined;
  let firstKeys: string[] | undefined;
  let lastKeys: string[] = [];
  let unknownKey: string | undefined;
  // A server that keeps the position itself is asked the same again and again. But links that lead back to an
  // earlier page are a circle, and a cursor that has run out leaves the first request.
  const isCircle = (key: string): boolean =>
    requests.has(key) && !lastKeys.includes(key) && (!next || firstKeys!.includes(key));
  for (let remaining = limit ?? Infinity; remaining > 0;) {
    const request = toRequest(client, page);
    const plan = { trustedOrigin: firstUrl && trustOnly(firstUrl, { params: page.request.params }) };
    const asked = requestKey(addressOfPage(client, page, request), request);
    if (isCircle(asked)) return;
    let response = await requestResponse(client, request, plan);
    // Only the server can tell whether a repeated request has more to give.
    if (response.fromCache && requests.has(asked))
      response = await requestResponse(client, { ...request, ...UNCACHED }, plan);
    const reached = response.redirects?.length ? requestKey(response.finalUrl, request) : asked;
    if (isCircle(reached)) return;
    const isRepeat = requests.has(asked) || requests.has(reached);
    lastKeys = [asked, reached];
    firstKeys ??= lastKeys;
    requests.add(asked).add(reached);
    firstUrl ??= toUrl(addressOf(response.config ?? config));

    const body: unknown = response.status === 204 ? [] : response.data;
    const found = items ? await ask(items, response, signal) : body;
    if (!(items ? isIterable(found) : Array.isArray(found))) {
      const message = items ? 'items must return an array or another iterable' : 'The page is not an array';
      throw badResponse(message, 'Give items, a function that finds the items in a response.', response);
    }
    const pageItems = Array.from(found as Iterable<Item>);
    const content = contentKey(pageItems, body);
    if (isRepeat && pageItems.length === 0) return;
    if (isRepeat && lastKeys.some((key) => contents.has(content + key))) {
      // That key was meant to move on to the next page, and nothing read it.
      if (unknownKey) throw notAnOption(unknownKey);
      return;
    }
    for (const key of lastKeys) contents.add(content + key);
    const count = Math.min(pageItems.length, remaining);
    let index = 0;
    const batch = new Batch<Item>(() => {
      if (index === count) return undefined;
      throwIfCancelled(signal);
      return isPending(pageItems[index]) ? undefined : { value: pageItems[index++], done: false };
    });
    while (index < count) {
      yield batch;
      batch.throwIfFailed();
      // The batch stops at a promise, which `yield` waits for.
      if (index < count) yield pageItems[index++];
    }
    if ((remaining -= count) === 0) return;

    const step = readStep(client, next ? await ask(next, response, signal) : nextLink(response));
    if (!step) return;
    const { changes } = step;
    unknownKey = step.unknown;
    const url = changes.url ? resolveLink(changes.url, response, firstUrl, sameOriginOnly) : undefined;
    // Resolving a link escapes its braces. They are placeholders only if `next` gave values with them.
    page = nextPage(
      client,
      page,
      changes,
      url && changes.pathParams ? restoreBraces(url, changes.pathParams) : url,
    );
  }
}
