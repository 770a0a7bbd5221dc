import {
  type Client,
  decodeEscapes,
  DEFAULT_ACCEPT,
  type RequestConfig,
  resolveConfig,
  type RezoRequestConfig,
  type RezoResponse,
  sessionOf,
  stateOf,
  statusError,
  type TrustedOrigin,
} from '../../core/index';
import type { RedirectDecision } from '../../features/redirects/index';
import {
  openBody,
  type OpenBody,
  OwnParams,
  requestResponse,
  requestStream,
  asWholeUrl,
  trustOnly,
} from '../../features/transfer/index';
import { amend } from '../../runtime/index';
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
  /** By the origin of each start. A secret one goes only to the origin of `baseURL`. */
  readonly #defaultPairs = new Map<string, string[]>();
  readonly #signal: AbortSignal;
  readonly #mayCache: boolean;

  constructor(client: Client, starts: URL[], signal: AbortSignal) {
    this.#client = client;
    this.#signal = signal;
    this.#defaults = resolveConfig(client, { method: 'get' });
    // A wrapper around a client has no session, so it does not show whether there is a cache.
    const hasCache = !sessionOf(client) || Boolean(stateOf(client, 'cache'));
    const { cache } = this.#defaults as { cache?: unknown };
    this.#mayCache = hasCache && cache !== false && cache !== 'no-store';
    for (const start of starts) {
      if (start.username || !this.#starts.has(start.origin)) this.#starts.set(start.origin, start);
      this.#defaultPairs.set(
        start.origin,
        pairsOf(new URL(client.getUri(asWholeUrl(client, { url: start.origin })))),
      );
    }
    const { headers, followRedirects, maxRedirects } = this.#defaults;
    const userAgent = String(headers.get('user-agent') || 'rezo');
    const token = /compatible;\s*([\w-]+)/i.exec(userAgent)?.[1] ?? /[\w-]+/.exec(userAgent)?.[0];
    this.agent = (token ?? 'rezo').toLowerCase();
    this.maxRedirects = followRedirects === false ? 0 : (maxRedirects ?? 21);
  }

  /** The canonical URL of a page: without credentials, and without the default `params` that a site echoes. It changes `url`. */
  identify(url: URL): URL {
    if (url.username || url.password) url.username = url.password = '';
    const defaultPairs = this.#defaultPairs.get(url.origin);
    if (defaultPairs?.length) {
      url.search = pairsOf(url)
        .filter((pair) => !defaultPairs.includes(pair))
        .join('&');
    }
    return url;
  }

  withDefaultParams(url: URL): URL {
    const defaultPairs = this.#defaultPairs.get(url.origin);
    if (!defaultPairs?.length) return url;
    const own = pairsOf(url);
    const lacking = defaultPairs.filter((pair) => !own.map(nameOf).includes(nameOf(pair)));
    return Object.assign(new URL(url), { search: [...own, ...lacking].join('&') });
  }

  /** One hop only, because the crawl must vet a redirect's target before anything is sent to it. */
  async get(url: URL, isRetry: boolean): Promise<FetchResult> {
    const { headers, maxContentLength = -1, validateStatus, beforeRedirect } = this.#defaults;
    const encoding = this.#defaults.responseEncoding ?? this.#defaults.encoding ?? undefined;
    const isAccepted = (status: number): boolean => !validateStatus || validateStatus(status);
    let follows = this.maxRedirects > 0;
    let target: string | undefined;
    const request = this.#requestFor(url, isRetry, {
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
    const response = await requestResponse(this.#client, request, this.#planFor(url));
    const { status } = response;
    if (status < 300 || status >= 400) return { response };
    const location = target ?? (response.headers.location as string | undefined);
    if (follows && location) return { response, location };
    if (isAccepted(status)) return { response };
    throw statusError(response);
  }

  /** Follows redirects, and leaves the body unread. Only a 5xx or a 429 is a failure. */
  async open(url: URL): Promise<{ status: number; body: OpenBody }> {
    const request = this.#requestFor(url, false, {
      headers: { Accept: 'text/plain, */*' },
      responseType: 'stream',
      transformResponse: [],
      maxContentLength: -1,
      followRedirects: true,
      maxRedirects: 10,
      validateStatus: (code) => code < 500 && code !== 429,
    });
    const { status, data } = await requestStream(this.#client, request, this.#planFor(url));
    return { status, body: openBody(data) };
  }

  /** Follows redirects, and gives the body as bytes. */
  getFile(url: URL, maxBytes: number, isRetry: boolean): Promise<RezoResponse> {
    const request = this.#requestFor(url, isRetry, {
      headers: { Accept: 'application/xml, */*' },
      responseType: 'buffer',
      transformResponse: [],
      maxContentLength: maxBytes,
      followRedirects: true,
      maxRedirects: 10,
      validateStatus: (code) => code < 300,
    });
    return requestResponse(this.#client, request, this.#planFor(url));
  }

  #planFor(url: URL): { trustedOrigin: TrustedOrigin } {
    return { trustedOrigin: trustOnly(this.#starts.get(url.origin) ?? this.#starts.values().next().value!) };
  }

  #requestFor(url: URL, isRetry: boolean, own: RezoRequestConfig): RezoRequestConfig {
    const { timeout, timeouts } = this.#defaults;
    const start = this.#starts.get(url.origin);
    const request: RezoRequestConfig = amend(own, {
      url: url.href,
      method: 'get',
      params: new OwnParams(),
      signal: this.#signal,
      timeout: timeout || MAX_SILENCE,
      // `timeout` alone would not end a body that keeps arriving slowly.
      timeouts: amend(timeouts, { total: timeouts?.total ?? Math.max(MAX_TIME, Number(timeout) || 0) }),
    });
    if (isRetry && this.#mayCache) Object.assign(request, { cache: 'reload' });
    if (start?.username || start?.password)
      request.auth = { username: decodeEscapes(start.username), password: decodeEscapes(start.password) };
    return asWholeUrl(this.#client, request);
  }
}
