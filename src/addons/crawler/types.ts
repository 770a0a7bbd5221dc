import type { RezoError, RezoResponse } from '../../core/index';
import type { Frontier } from './frontier';

/** A prefix of a URL, a prefix of a path on the start's origin, or a test of the whole URL. */
export type UrlPattern = string | RegExp | ((url: string) => boolean);

/** Any rezo client. */
export interface CrawlClient {
  readonly defaults: object;
  request(config: object): Promise<unknown>;
  getUri(config: object): string;
}

/** What a crawl visits, and how. */
export interface CrawlOptions {
  /** Sends every request. By default, a new client with a jar. */
  client?: CrawlClient;
  /** How many links to follow from a start, which has depth 0. */
  maxDepth?: number;
  /** Most URLs to visit. */
  maxPages?: number;
  /** Most pages that are being fetched, or are waiting for the consumer. */
  concurrency?: number;
  /** What to visit, in place of the start's origin. */
  include?: UrlPattern | readonly UrlPattern[];
  /** What to leave out. */
  exclude?: UrlPattern | readonly UrlPattern[];
  /** `false` ignores robots.txt, its crawl delay and every `nofollow`. */
  robots?: boolean;
  /** Also visits the pages in the sitemaps that robots.txt names, or else in `/sitemap.xml`. */
  sitemaps?: boolean;
  /** Keeps the pages to visit. Several workers can share one. */
  frontier?: Frontier;
  /** Stops the crawl when it aborts. */
  signal?: AbortSignal;
}

interface Searchable {
  querySelector(selectors: string): PageElement | null;
  querySelectorAll(selectors: string): PageElement[];
}

// It is declared here so that the typings need no DOM library.
/** An element of a page. Its members work as those of a DOM element do. */
export interface PageElement extends Searchable {
  readonly tagName: string;
  readonly id: string;
  readonly className: string;
  readonly attributes: Iterable<{ name: string; value: string }>;
  readonly children: PageElement[];
  readonly parentElement: PageElement | null;
  readonly nextElementSibling: PageElement | null;
  readonly previousElementSibling: PageElement | null;
  textContent: string;
  innerHTML: string;
  outerHTML: string;
  getAttribute(name: string): string | null;
  hasAttribute(name: string): boolean;
  matches(selectors: string): boolean;
  closest(selectors: string): PageElement | null;
  append(...nodes: (PageElement | string)[]): void;
  remove(): void;
}

/** A parsed HTML page. Its members work as those of a DOM document do. */
export interface PageDocument extends Searchable {
  readonly title: string;
  readonly documentElement: PageElement;
  readonly head: PageElement;
  readonly body: PageElement;
  getElementById(id: string): PageElement | null;
}

interface PageFields {
  /** After redirects, and without a fragment. */
  readonly url: string;
  readonly depth: number;
  /** Parsed on first use. Only an HTML page has one. */
  readonly document: PageDocument | undefined;
  /** Every http and https link, once, whether or not the crawl follows it. */
  readonly links: string[];
  /**
   * Adds a URL to the crawl, as if the page linked to it. Gives `false` if it is no http or https URL, or if the
   * scope or `maxDepth` leaves it out. Call it before your loop goes on.
   */
  follow(url: string | URL): Promise<boolean>;
  /**
   * Fetches the page again when your loop goes on: past the cache, and with the cookies and token of that moment.
   * It rejects after 10 retries of one page.
   */
  retry(): Promise<void>;
}

/** A visited page, with its response or its error. */
export type Page = PageFields &
  (
    | { readonly response: RezoResponse; readonly error: undefined }
    | { readonly response: RezoResponse | undefined; readonly error: RezoError }
  );
