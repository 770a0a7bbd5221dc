import { define, kindOf } from '../../runtime/index';
import {
  badOption,
  isCancel,
  maskError,
  type Redirect,
  RezoError,
  type RezoResponse,
} from '../../core/index';
import { Fetcher, type FetchResult } from './fetcher';
import type { Frontier, FrontierClaim } from './frontier';
import { Outages } from './outages';
import { CrawledPage } from './page';
import { forbidden, Robots } from './robots';
import { type Scope, toWebUrl } from './scope';
import type { CrawlSettings } from './settings';
import { Sitemaps } from './sitemaps';

/** Gives a page to the consumer. Resolves to `true` if it wants the page again, and rejects if it has left. */
export type HandOver = (page: CrawledPage, retries: number) => Promise<boolean>;

interface Fetched {
  page: CrawledPage;
  /** The last redirect on the way to the page. */
  redirect?: RezoResponse;
}

function failedPage(url: URL, depth: number, error: unknown): CrawledPage {
  if (isCancel(error)) throw error;
  const failure = error instanceof Object ? maskError(error as RezoError) : new RezoError(String(error));
  return new CrawledPage(url.href, depth, failure.response as RezoResponse | undefined, failure);
}

/** Turns an entry of the frontier into a page, and the page's links into entries. */
export class Visitor {
  readonly #settings: CrawlSettings;
  readonly #frontier: Frontier;
  readonly #fetcher: Fetcher;
  readonly #outages: Outages;
  readonly #robots: Robots | undefined;
  readonly #sitemaps: Sitemaps | undefined;
  /** With `maxPages`: the URLs that sitemaps have given. Once they fill the limit, no more files are read. */
  readonly #listed = new Set<string>();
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
    if (settings.sitemaps) {
      const robots = this.#robots ?? new Robots(this.#fetcher, this.#outages, signal);
      this.#sitemaps = new Sitemaps(this.#fetcher, this.#outages, robots, settings.robots);
    }
    this.#scope = settings.scope;
    this.#yielded = settings.frontier ? undefined : new Set();
    this.#limit = settings.maxPages;
  }

  async addStarts(): Promise<void> {
    const urls = this.#settings.starts.map(({ href }) => this.#fetcher.identify(new URL(href)).href);
    await this.#add(urls, 0, this.#limit);
  }

  /**
   * Gives no page for a URL that robots.txt forbids, or that a redirect has already led to. Resolves to `false` if
   * `maxPages` left sitemaps unread.
   */
  async visit(claim: FrontierClaim, handOver: HandOver): Promise<boolean> {
    const { url, depth } = claim;
    const first = new URL(url);
    // An earlier run may have added a URL that this one excludes.
    if (!this.#yielded && depth > 0 && this.#scope.excludes(first)) return this.#skip(claim) ?? true;
    // A URL outside our scope was added by another worker, which saw the start URL redirect there.
    if (!this.#yielded && (depth === 0 || !this.#scope.has(first))) this.#scope.addStartOrigin(first);
    const end = this.#yielded?.has(url) ? this.#skip(claim) : await this.#givePage(first, claim, handOver);
    // The start stays claimed meanwhile. So no worker ends early, and a crawl that is cut off reads them again.
    return depth > 0 || !this.#sitemaps || this.#readSitemaps(new URL(end ?? url).origin, handOver);
  }

  /** Does the work of `page.follow`. */
  async follow(page: CrawledPage, given: unknown): Promise<boolean> {
    if (typeof given !== 'string' && kindOf(given) !== 'URL')
      throw badOption('The argument of page.follow', 'a string or a URL', given);
    const link = toWebUrl(String(given), page.base);
    const url = link && this.#identify(link.href);
    if (!url || !this.#scope.has(url) || page.depth >= this.#settings.maxDepth) return false;
    await this.#add(this.#wanted([url.href]), page.depth + 1, this.#limit);
    return true;
  }

  /** Returns the URL that the entry led to. */
  async #givePage(first: URL, claim: FrontierClaim, handOver: HandOver): Promise<string | undefined> {
    const { depth } = claim;
    for (let retries = 0; ; retries++) {
      const fetched = await this.#fetch(first, depth, retries > 0);
      if (!fetched) return this.#skip(claim);
      const { page, redirect } = fetched;
      const isMoved = page.url !== first.href;
      // Only the user's frontier knows whether another worker has the page that this one led to.
      if (isMoved && (this.#yielded?.has(page.url) ?? true)) {
        if (await handOver(new CrawledPage(first.href, depth, redirect), retries)) continue;
        this.#skip(claim);
        if (!this.#yielded) await this.#add([page.url], depth, Infinity);
        return page.url;
      }
      if (retries === 0 && this.#yielded?.has(page.url)) return this.#skip(claim);
      this.#yielded?.add(page.url);
      const given = depth < this.#settings.maxDepth ? await this.#addLinks(page) : page;
      if (!(await handOver(given, retries))) return page.url;
      this.#yielded?.delete(page.url);
    }
  }

  async #readSitemaps(origin: string, handOver: HandOver): Promise<boolean> {
    const addPages = async (links: string[]): Promise<void> => {
      const urls = this.#wanted(links);
      if (this.#limit < Infinity) for (const url of urls) this.#listed.add(url);
      await this.#add(urls, 1, this.#limit);
    };
    const files = await this.#sitemaps!.find(origin);
    // An index adds to `files` during the loop.
    for (const file of files) {
      if (this.#listed.size >= this.#limit) return false;
      for (let retries = 0; ; retries++) {
        const error = await this.#sitemaps!.read(file, files, addPages, retries > 0);
        if (!error || !(await handOver(failedPage(file.url, 0, error), retries))) break;
      }
    }
    return true;
  }

  /** An entry that gives no page of its own does not count towards `maxPages`. */
  #skip(claim: FrontierClaim): undefined {
    claim.skip?.();
    this.#limit++;
  }

  async #fetch(first: URL, depth: number, isRetry: boolean): Promise<Fetched | undefined> {
    const redirects: Redirect[] = [];
    let url = first;
    let address = this.#fetcher.withDefaultParams(first);
    let response: RezoResponse | undefined;
    let redirect: RezoResponse | undefined;
    const fail = (error: unknown, at: URL = url): Fetched => ({
      page: failedPage(at, depth, error),
      redirect,
    });
    for (let previous: URL | undefined; ;) {
      let hop: FetchResult;
      let page: CrawledPage;
      try {
        if (this.#robots && !(await this.#robots.allows(url, isRetry))) {
          if (depth === 0) return fail(forbidden(`robots.txt forbids ${url.href}`));
          return previous && { page: new CrawledPage(previous.href, depth, response), redirect };
        }
        hop = await this.#get(address, isRetry);
        page = new CrawledPage(url.href, depth, hop.response);
        if (depth === 0 && this.#fetcher.maxRedirects > 0) hop.location ??= page.forwardsTo();
      } catch (error) {
        return fail(error);
      }
      response = hop.response;
      if (hop.location !== undefined) redirect = response;
      if (redirects.length > 0) define(response, 'redirects', { value: [...redirects] });
      let target = hop.location === undefined ? undefined : toWebUrl(hop.location, address.href);
      const secure = target && depth > 0 ? this.#scope.upgrade(target) : target;
      // A page that redirects to its own http: address means it.
      if (secure?.href !== address.href) target = secure;
      const next = target && this.#fetcher.identify(new URL(target));
      if (!next || (depth === 0 ? this.#scope.excludes(next) : !this.#scope.has(next))) {
        if (depth === 0) this.#scope.addStartOrigin(url);
        return { page, redirect };
      }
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

  #get(url: URL, isRetry: boolean): Promise<FetchResult> {
    return this.#outages.waitOut(url.origin, async () => {
      await this.#robots?.waitTurn(url);
      return this.#fetcher.get(url, isRetry);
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
    await this.#add(this.#wanted(links), page.depth + 1, this.#limit);
    return page;
  }

  #identify(link: string): URL {
    return this.#fetcher.identify(this.#scope.upgrade(new URL(link)));
  }

  #wanted(links: string[]): string[] {
    // Most links of a page lead to pages that are known, and need not be parsed again.
    return links
      .filter((link) => !this.#yielded?.has(link))
      .map((link) => this.#identify(link))
      .filter(
        (url) => !this.#yielded?.has(url.href) && this.#scope.has(url) && !this.#robots?.isKnownToForbid(url),
      )
      .map((url) => url.href);
  }

  async #add(urls: string[], depth: number, limit: number): Promise<void> {
    const entries = urls.map((url) => ({ url, depth }));
    if (entries.length > 0) await this.#frontier.add(entries, limit);
  }
}
