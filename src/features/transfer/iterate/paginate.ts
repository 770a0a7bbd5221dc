import { signalOf, throwIfCancelled, unlessCancelled } from '../../../core/call/cancellation';
import { ORIGIN_CHECK } from '../../../core/call/foreign-origin';
import { checkOptions, COUNT, FUNCTION } from '../../../core/config/checks';
import { mergeConfigs } from '../../../core/config/merge';
import { badOption, suggest } from '../../../core/errors/failures';
import { RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig, sessionOf } from '../../../core/feature/session';
import type { RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { addressOf, escapeRawBytes } from '../../../core/url/url';
import { isPlainObject, kindOf } from '../../../runtime/kinds';
import { tryUrl } from '../../../runtime/host/page';
import { restoreBraces } from '../../path-params/index';
import { requestResponse } from '../call/exchange';
import { badResponse } from '../call/open-body';
import { confineToOrigin, NO_BASE, OwnParams, toUrl } from '../call/page-origin';
import { UNCACHED } from '../call/request';
import { findLink } from './link-header';
import { BODY_OPTIONS, contentKey, isIterable, requestKey } from './page-history';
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
  return findLink(escapeRawBytes([headers.link ?? []].flat().join(',')), 'next');
}

function resolveLink(
  link: string | URL,
  response: RezoResponse,
  firstUrl: URL,
  sameOriginOnly: boolean,
): string {
  const base = toUrl(response.finalUrl ?? firstUrl.href);
  const url = tryUrl(String(link), base.href);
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

function notAnOption(name: string): RezoError {
  const message = `next returned { ${name} }, which is no request option: put it in params, as { params: { ${name} } }`;
  return suggest(new RezoError(message, 'ERR_BAD_OPTION_VALUE'), NEXT_FORMS);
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
  const names = Object.keys(step).filter((name) => step[name] != null && step[name] !== '');
  // Such as `{ url: data.next }` on the last page.
  if (names.length === 0 && Object.keys(step).length > 0) return undefined;
  const { options } = sessionOf(client).features;
  const unknown = names.filter((name) => !options.has(name) && !CURSOR_OPTIONS.includes(name));
  if (unknown.length > 0 && unknown.length === names.length) throw notAnOption(unknown[0]);
  return { changes: step, unknown: unknown[0] };
}

export async function* paginate<Item>(
  client: Client,
  { items, next, limit, ...given }: PaginateConfig<Item>,
): AsyncGenerator<Item, void> {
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
    const request = toRequest(page, firstUrl);
    const asked = requestKey(client.getUri(request), request);
    if (isCircle(asked)) return;
    let response = await requestResponse(client, request);
    // Only the server can tell whether a repeated request has more to give.
    if (response.fromCache && requests.has(asked))
      response = await requestResponse(client, { ...request, ...UNCACHED });
    const reached = response.redirects?.length ? requestKey(response.finalUrl, request) : asked;
    if (isCircle(reached)) return;
    const isRepeat = requests.has(asked) || requests.has(reached);
    lastKeys = [asked, reached];
    firstKeys ??= lastKeys;
    requests.add(asked).add(reached);
    firstUrl ??= toUrl(addressOf(response.config ?? config));

    const body: unknown = response.status === 204 ? [] : response.data;
    const found = items ? await unlessCancelled(signal, items(response)) : body;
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
    for (const item of pageItems) {
      throwIfCancelled(signal);
      yield item;
      if (--remaining === 0) return;
    }

    const step = readStep(client, next ? await unlessCancelled(signal, next(response)) : nextLink(response));
    if (!step) return;
    const { changes } = step;
    unknownKey = step.unknown;
    const url = changes.url ? resolveLink(changes.url, response, firstUrl, sameOriginOnly) : undefined;
    // Resolving a link escapes its braces. They are placeholders only if `next` gave values with them.
    page = nextPage(client, page, changes, url && restoreBraces(url, changes.pathParams));
  }
}
