import { isCancel, type Redirect, RezoError, type RezoResponse } from '../../core/index';
import { maskError } from '../../features/error-details/index';
import { Fetcher, type Hop } from './fetcher';
import type { Frontier, FrontierEntry } from './frontier';
import { CrawledPage } from './page';
import { forbidden, Robots } from './robots';
import { Scope, toWebUrl } from './scope';
import type { Settings } from './settings';

/** Turns an entry of the frontier into a page, and the page's links into entries. */
export class Visitor {
  readonly #settings: Settings;
  readonly #frontier: Frontier;
  readonly #fetcher: Fetcher;
  readonly #robots: Robots | undefined;
  readonly #scope: Scope;
  /** The URLs that have given a page. A frontier of the user's keeps that account itself. */
  readonly #given: Set<string> | undefined;
  #limit: number;

  constructor(settings: Settings, frontier: Frontier, signal: AbortSignal) {
    this.#settings = settings;
    this.#frontier = frontier;
    this.#fetcher = new Fetcher(settings.client, settings.starts, signal);
    this.#robots = settings.robots ? new Robots(this.#fetcher, signal) : undefined;
    this.#scope = new Scope(settings.starts, settings.include, settings.exclude);
    this.#given = settings.frontier ? undefined : new Set();
    this.#limit = settings.maxPages;
  }

  async addStarts(): Promise<void> {
    const urls = this.#settings.starts.map(({ href }) => this.#fetcher.identify(href).href);
    await this.#add(urls, 0, this.#limit);
  }

  /** Gives nothing for a page that robots.txt forbids, or that another URL gives. */
  async visit({ url, depth }: FrontierEntry): Promise<CrawledPage | undefined> {
    if (this.#given?.has(url)) return this.#skip();
    const first = new URL(url);
    // Only another worker, which saw the start redirect, can have let in a URL from outside our scope.
    if (!this.#given && (depth === 0 || !this.#scope.has(first))) this.#scope.adopt(first);
    const page = await this.#fetch(first, depth);
    if (!page || this.#given?.has(page.url)) return this.#skip();
    if (!this.#given && page.url !== url) {
      // Only the frontier knows whether another worker has the page that this one led to.
      await this.#add([page.url], depth, Infinity);
      return this.#skip();
    }
    this.#given?.add(page.url);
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
      let hop: Hop;
      try {
        if (this.#robots && !(await this.#robots.allows(url))) {
          if (depth === 0) return fail(forbidden(`robots.txt forbids ${url.href}`));
          return previous && new CrawledPage(previous.href, depth, response);
        }
        await this.#robots?.waitTurn(url);
        hop = await this.#fetcher.get(address);
      } catch (error) {
        return fail(error);
      }
      response = hop.response;
      if (redirects.length > 0) Object.defineProperty(response, 'redirects', { value: [...redirects] });
      const target = hop.location === undefined ? undefined : toWebUrl(hop.location, address.href);
      const next = target && this.#fetcher.identify(target.href);
      if (!next || (depth === 0 ? this.#scope.excludes(next) : !this.#scope.has(next))) {
        if (depth === 0) this.#scope.adopt(url);
        return new CrawledPage(url.href, depth, response);
      }
      if (this.#given?.has(next.href)) return undefined;
      if (redirects.length >= this.#fetcher.maxRedirects) {
        const message = 'Maximum number of redirects exceeded';
        return fail(new RezoError(message, 'ERR_FR_TOO_MANY_REDIRECTS', response.config), first);
      }
      redirects.push({
        url: url.href,
        status: response.status,
        headers: response.headers as Redirect['headers'],
      });
      previous = url;
      url = next;
      address = Object.assign(target, { username: '', password: '' });
    }
  }

  async #addLinks(page: CrawledPage): Promise<CrawledPage> {
    let links: string[];
    try {
      links = this.#robots ? page.endorsedLinks(this.#fetcher.agent) : page.links;
    } catch (cause) {
      const error = RezoError.from(cause as Error, 'ERR_BAD_RESPONSE', page.response?.config);
      return new CrawledPage(page.url, page.depth, page.response, maskError(error));
    }
    const urls = links
      .map((link) => this.#fetcher.identify(link))
      .filter(
        (url) => !this.#given?.has(url.href) && this.#scope.has(url) && !this.#robots?.isKnownToForbid(url),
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
