import { define } from '../../runtime/index';
import { isCancel, maskError, type Redirect, RezoError, type RezoResponse } from '../../core/index';
import { Fetcher, type FetchResult } from './fetcher';
import type { Frontier, FrontierEntry } from './frontier';
import { Outages } from './outages';
import { CrawledPage } from './page';
import { forbidden, Robots } from './robots';
import { type Scope, toWebUrl } from './scope';
import type { CrawlSettings } from './settings';

/** Turns an entry of the frontier into a page, and the page's links into entries. */
export class Visitor {
  readonly #settings: CrawlSettings;
  readonly #frontier: Frontier;
  readonly #fetcher: Fetcher;
  readonly #outages: Outages;
  readonly #robots: Robots | undefined;
  readonly #scope: Scope;
  /** The URLs whose pages have been yielded. Unset with the user's own frontier, which tracks them itself. */
  readonly #yielded: Set<string> | undefined;
  #limit: number;

  constructor(settings: CrawlSettings, frontier: Frontier, signal: AbortSignal) {
    this.#settings = settings;
    this.#frontier = frontier;
    this.#fetcher = new Fetcher(settings.client, settings.starts, signal);
    this.#outages = new Outages(signal);
    this.#robots = settings.robots ? new Robots(this.#fetcher, this.#outages, signal) : undefined;
    this.#scope = settings.scope;
    this.#yielded = settings.frontier ? undefined : new Set();
    this.#limit = settings.maxPages;
  }

  async addStarts(): Promise<void> {
    const urls = this.#settings.starts.map(({ href }) => this.#fetcher.identify(href).href);
    await this.#add(urls, 0, this.#limit);
  }

  /** Returns `undefined` for a page that robots.txt forbids, or that another URL also leads to. */
  async visit({ url, depth }: FrontierEntry): Promise<CrawledPage | undefined> {
    if (this.#yielded?.has(url)) return this.#skip();
    const first = new URL(url);
    // A URL outside our scope was added by another worker, which saw the start URL redirect there.
    if (!this.#yielded && (depth === 0 || !this.#scope.has(first))) this.#scope.addStartOrigin(first);
    const page = await this.#fetch(first, depth);
    if (!page || this.#yielded?.has(page.url)) return this.#skip();
    if (!this.#yielded && page.url !== url) {
      // Only the frontier knows whether another worker has the page that this one led to.
      await this.#add([page.url], depth, Infinity);
      return this.#skip();
    }
    this.#yielded?.add(page.url);
    return depth < this.#settings.maxDepth ? this.#addLinks(page) : page;
  }

  /** An entry that gives no page does not count towards `maxPages`. */
  #skip(): undefined {
    this.#limit++;
  }

  async #fetch(first: URL, depth: number): Promise<CrawledPage | undefined> {
    const redirects: Redirect[] = [];
    let url = first;
    let address = this.#fetcher.withDefaultParams(first);
    let response: RezoResponse | undefined;
    const fail = (error: unknown, at: URL = url): CrawledPage => {
      if (isCancel(error)) throw error;
      const failure = error instanceof Object ? maskError(error as RezoError) : new RezoError(String(error));
      return new CrawledPage(at.href, depth, failure.response as RezoResponse | undefined, failure);
    };
    for (let previous: URL | undefined; ;) {
      let hop: FetchResult;
      let page: CrawledPage;
      try {
        if (this.#robots && !(await this.#robots.allows(url))) {
          if (depth === 0) return fail(forbidden(`robots.txt forbids ${url.href}`));
          return previous && new CrawledPage(previous.href, depth, response);
        }
        hop = await this.#get(address);
        page = new CrawledPage(url.href, depth, hop.response);
        if (depth === 0 && this.#fetcher.maxRedirects > 0) hop.location ??= page.forwardsTo();
      } catch (error) {
        return fail(error);
      }
      response = hop.response;
      if (redirects.length > 0) define(response, 'redirects', { value: [...redirects] });
      let target = hop.location === undefined ? undefined : toWebUrl(hop.location, address.href);
      const secure = target && depth > 0 ? this.#scope.upgrade(target) : target;
      // A page that redirects to its own http: address means it.
      if (secure?.href !== address.href) target = secure;
      const next = target && this.#fetcher.identify(target.href);
      if (!next || (depth === 0 ? this.#scope.excludes(next) : !this.#scope.has(next))) {
        if (depth === 0) this.#scope.addStartOrigin(url);
        return page;
      }
      if (this.#yielded?.has(next.href)) return undefined;
      if (redirects.length >= this.#fetcher.maxRedirects) {
        const message = 'Maximum number of redirects exceeded';
        return fail(new RezoError(message, 'ERR_FR_TOO_MANY_REDIRECTS', response.config), first);
      }
      const headers = response.headers as Redirect['headers'];
      redirects.push({ url: url.href, status: response.status, headers });
      previous = url;
      url = next;
      address = Object.assign(target!, { username: '', password: '' });
    }
  }

  #get(url: URL): Promise<FetchResult> {
    return this.#outages.waitOut(url.origin, async () => {
      await this.#robots?.waitTurn(url);
      return this.#fetcher.get(url);
    });
  }

  async #addLinks(page: CrawledPage): Promise<CrawledPage> {
    let links: string[];
    try {
      links = this.#robots ? page.followableLinks(this.#fetcher.agent) : page.links;
    } catch (cause) {
      const error = RezoError.from(cause as Error, 'ERR_BAD_RESPONSE', page.response?.config);
      return new CrawledPage(page.url, page.depth, page.response, maskError(error));
    }
    const urls = links
      .map((link) => this.#fetcher.identify(this.#scope.upgrade(new URL(link)).href))
      .filter(
        (url) => !this.#yielded?.has(url.href) && this.#scope.has(url) && !this.#robots?.isKnownToForbid(url),
      )
      .map((url) => url.href);
    await this.#add(urls, page.depth + 1, this.#limit);
    return page;
  }

  async #add(urls: string[], depth: number, limit: number): Promise<void> {
    const entries = urls.map((url) => ({ url, depth }));
    if (entries.length > 0) await this.#frontier.add(entries, limit);
  }
}
