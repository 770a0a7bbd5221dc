import {
  type Client,
  decodeEscapes,
  DEFAULT_ACCEPT,
  ORIGIN_CHECK,
  type RequestConfig,
  resolveConfig,
  type RezoRequestConfig,
  type RezoResponse,
  statusError,
} from '../../core/index';
import type { RedirectDecision } from '../../features/redirects/index';
import {
  confineToOrigin,
  openBody,
  type OpenBody,
  OwnParams,
  requestResponse,
  requestStream,
} from '../../features/transfer/index';
import { decodeBody } from './html';

const MAX_BYTES: number = 10 * 1024 * 1024;
const MAX_SILENCE = 30_000;
const MAX_TIME = 300_000;
const ACCEPT = 'text/html, application/xhtml+xml, */*;q=0.8';

export interface FetchResult {
  response: RezoResponse;
  /** Where a redirect leads, if the client would follow it. */
  location?: string;
}

const nameOf = (pair: string): string => pair.split('=', 1)[0];
const pairsOf = (url: URL): string[] => (url.search ? url.search.slice(1).split('&') : []);

/** Makes a crawl's requests on the user's client: within limits, and with credentials for the starts alone. */
export class Fetcher {
  /** The product token that robots rules are matched against. */
  readonly agent: string;
  readonly maxRedirects: number;
  readonly #client: Client;
  readonly #defaults: RequestConfig;
  readonly #starts = new Map<string, URL>();
  readonly #defaultPairs: string[];
  readonly #signal: AbortSignal;

  constructor(client: Client, starts: URL[], signal: AbortSignal) {
    this.#client = client;
    this.#signal = signal;
    this.#defaults = resolveConfig(client, { method: 'get' });
    for (const start of starts) {
      if (start.username || !this.#starts.has(start.origin)) this.#starts.set(start.origin, start);
    }
    this.#defaultPairs = pairsOf(new URL(client.getUri({ url: starts[0].origin, allowAbsoluteUrls: true })));
    const { headers, followRedirects, maxRedirects } = this.#defaults;
    const userAgent = String(headers.get('user-agent') || 'rezo');
    const token = /compatible;\s*([\w-]+)/i.exec(userAgent)?.[1] ?? /[\w-]+/.exec(userAgent)?.[0];
    this.agent = (token ?? 'rezo').toLowerCase();
    this.maxRedirects = followRedirects === false ? 0 : (maxRedirects ?? 21);
  }

  /** The canonical URL of a page: without credentials, and without the default `params` that a site echoes. */
  identify(address: string): URL {
    const url = new URL(address);
    if (url.username || url.password) url.username = url.password = '';
    if (this.#defaultPairs.length > 0 && this.#starts.has(url.origin)) {
      url.search = pairsOf(url)
        .filter((pair) => !this.#defaultPairs.includes(pair))
        .join('&');
    }
    return url;
  }

  withDefaultParams(url: URL): URL {
    if (this.#defaultPairs.length === 0 || !this.#starts.has(url.origin)) return url;
    const own = pairsOf(url);
    const lacking = this.#defaultPairs.filter((pair) => !own.map(nameOf).includes(nameOf(pair)));
    return Object.assign(new URL(url), { search: [...own, ...lacking].join('&') });
  }

  /** One hop only, because the crawl must vet a redirect's target before anything is sent to it. */
  async get(url: URL): Promise<FetchResult> {
    const { headers, maxContentLength = -1, validateStatus, beforeRedirect } = this.#defaults;
    const encoding = this.#defaults.responseEncoding ?? this.#defaults.encoding ?? undefined;
    const isAccepted = (status: number): boolean => !validateStatus || validateStatus(status);
    let follows = this.maxRedirects > 0;
    let target: string | undefined;
    const response = await requestResponse(this.#client, {
      ...this.#requestFor(url),
      headers: headers.get('accept') === DEFAULT_ACCEPT ? { Accept: ACCEPT } : {},
      responseType: 'buffer',
      maxContentLength: maxContentLength >= 0 ? maxContentLength : MAX_BYTES,
      transformResponse: (data, received) => decodeBody(data, received?.['content-type'], encoding),
      validateStatus: (status) => (status >= 300 && status < 400) || isAccepted(status),
      beforeRedirect(next, ...rest) {
        const decision = beforeRedirect?.(next, ...rest) as RedirectDecision | undefined;
        const steering = typeof decision === 'object' ? decision : undefined;
        follows = decision !== false && steering?.redirect !== false;
        target = String(steering?.url ?? next.url);
        return false;
      },
    });
    const { status } = response;
    if (status < 300 || status >= 400) return { response };
    const location = target ?? (response.headers.location as string | undefined);
    if (follows && location) return { response, location };
    if (isAccepted(status)) return { response };
    throw statusError(response);
  }

  /** Follows redirects, and leaves the body unread. Only a 5xx status is a failure. */
  async open(url: URL): Promise<{ status: number; body: OpenBody }> {
    const { status, data } = await requestStream(this.#client, {
      ...this.#requestFor(url),
      headers: { Accept: 'text/plain, */*' },
      responseType: 'stream',
      transformResponse: [],
      maxContentLength: -1,
      followRedirects: true,
      maxRedirects: 10,
      validateStatus: (code) => code < 500,
    });
    return { status, body: openBody(data) };
  }

  #requestFor(url: URL): RezoRequestConfig {
    const { timeout, timeouts } = this.#defaults;
    const start = this.#starts.get(url.origin);
    const request = {
      url: url.href,
      method: 'get',
      allowAbsoluteUrls: true,
      params: new OwnParams(),
      signal: this.#signal,
      timeout: timeout || MAX_SILENCE,
      // `timeout` alone would not end a body that keeps arriving slowly.
      timeouts: { ...timeouts, total: timeouts?.total ?? Math.max(MAX_TIME, Number(timeout) || 0) },
      [ORIGIN_CHECK]: confineToOrigin(start ?? this.#starts.values().next().value!, undefined),
    };
    if (!start?.username && !start?.password) return request;
    const auth = { username: decodeEscapes(start.username), password: decodeEscapes(start.password) };
    return { ...request, auth };
  }
}
