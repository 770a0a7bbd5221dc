import type { RezoError, RezoResponse } from '../../core/index';
import type { Frontier } from './frontier';

/**
 * A prefix of a URL, a prefix of a path, or a RegExp or function that tests the whole URL on any origin. A path
 * matches only on the start origins in `include`, and on any origin in `exclude`.
 */
export type UrlPattern = string | RegExp | ((url: string) => boolean);

/** Any rezo client. */
export interface CrawlClient {
  /** The client's default options. */
  readonly defaults: object;
  /** Sends a request. */
  request(config: object): Promise<unknown>;
  /** Gives the URL that a request would have. */
  getUri(config: object): string;
}

/** What a crawl visits, and how. */
export interface CrawlOptions {
  /**
   * Sends every request, so its jar, retry, queue, cache and proxy apply. The default is `new Rezo()`.
   *
   * A `rezo/core` client needs the features `timeouts`, `redirects`, `bodyOptions`, `responseDetails` and
   * `errorDetails`. If any is missing, `crawl` throws an `ERR_NOT_SUPPORT` that names it.
   */
  client?: CrawlClient;
  /** How many links away from a start URL to go. A start URL has depth 0. By default there is no limit. */
  maxDepth?: number;
  /**
   * The most pages to visit. Failed pages count. Errors of sitemaps do not, nor do further URLs that redirect to a
   * page already given. By default there is no limit.
   */
  maxPages?: number;
  /** The most pages that are being fetched or are waiting for your loop. The default is 4. */
  concurrency?: number;
  /** Which links to follow. By default, those on the origins of the start URLs. */
  include?: UrlPattern | readonly UrlPattern[];
  /** Which links to leave out. It wins over `include`, but a start URL is always visited. */
  exclude?: UrlPattern | readonly UrlPattern[];
  /** `false` ignores robots.txt, its crawl delay and every `nofollow`. The default is `true`. */
  robots?: boolean;
  /** Also visits the pages in the sitemaps that robots.txt names, or else in `/sitemap.xml`. Off by default. */
  sitemaps?: boolean;
  /**
   * Keeps the URLs that were seen and those yet to visit. Several workers can share one. The default keeps them in
   * memory, and keeps no pages.
   */
  frontier?: Frontier;
  /** Ends the crawl with `ERR_CANCELED` when it aborts. By default, the client's signal. */
  signal?: AbortSignal;
}

interface Searchable {
  /** The first descendant that matches the CSS selectors. */
  querySelector(selectors: string): PageElement | null;
  /** Every descendant that matches the CSS selectors. */
  querySelectorAll(selectors: string): PageElement[];
}

// It is declared here so that the typings need no DOM library.
/** An element of a page. Its members work as those of a DOM element do. */
export interface PageElement extends Searchable {
  /** The name of the tag, in upper case for HTML. */
  readonly tagName: string;
  /** The `id` attribute, or an empty string. */
  readonly id: string;
  /** The `class` attribute, or an empty string. */
  readonly className: string;
  /** Every attribute. Names are in lower case, except in SVG. */
  readonly attributes: Iterable<{
    /** The attribute's name. */
    name: string;
    /** The attribute's value. */
    value: string;
  }>;
  /** The child elements, without text or comments. */
  readonly children: PageElement[];
  /** The element that contains this one. */
  readonly parentElement: PageElement | null;
  /** The next element with the same parent. */
  readonly nextElementSibling: PageElement | null;
  /** The previous element with the same parent. */
  readonly previousElementSibling: PageElement | null;
  /** The text of the element and its descendants. */
  textContent: string;
  /** The markup inside the element. */
  innerHTML: string;
  /** The markup of the element, with its own tags. */
  outerHTML: string;
  /** The value of an attribute, or `null` if there is none. */
  getAttribute(name: string): string | null;
  /** Whether the element has this attribute. */
  hasAttribute(name: string): boolean;
  /** Whether the element matches the CSS selectors. */
  matches(selectors: string): boolean;
  /** This element or its nearest ancestor that matches the CSS selectors. */
  closest(selectors: string): PageElement | null;
  /** Adds elements or text after the last child. */
  append(...nodes: (PageElement | string)[]): void;
  /** Takes the element out of the document. */
  remove(): void;
}

/**
 * An HTML page, parsed by linkedom. Its members work as those of a DOM document do, but scripts do not run.
 *
 * It always has `html`, `head` and `body`, even if the page omits those tags or puts content outside them.
 * Attribute names are in lower case, except in SVG. Other faulty markup, such as misnested tags, is not repaired
 * as it is in a browser.
 */
export interface PageDocument extends Searchable {
  /** The text of `<title>`, or an empty string. */
  readonly title: string;
  /** The `<html>` element. */
  readonly documentElement: PageElement;
  /** The `<head>` element. */
  readonly head: PageElement;
  /** The `<body>` element. */
  readonly body: PageElement;
  /** The first element with this `id`. */
  getElementById(id: string): PageElement | null;
}

interface PageFields {
  /** The URL after redirects, without a fragment. */
  readonly url: string;
  /**
   * How many links led here from a start URL. With `maxDepth` and the default frontier, this is always the
   * shortest way.
   */
  readonly depth: number;
  /** The document of an HTML page. It is parsed once, when the crawl needs its links or you read it or `links`. */
  readonly document: PageDocument | undefined;
  /**
   * Every http and https link, once, whether or not the crawl follows it. Links come from `<a>`, `<area>`,
   * `<frame>`, `<iframe>` and a refresh, and are resolved against `<base>`.
   */
  readonly links: string[];
  /**
   * Adds a URL to the crawl as if the page linked to it, whatever `nofollow` says. robots.txt and `maxPages`
   * apply. Gives `false` if it is no http or https URL, or if the scope or `maxDepth` leaves it out.
   *
   * Call it before your loop goes on. Later, it rejects with `ERR_NOT_SUPPORT`.
   */
  follow(url: string | URL): Promise<boolean>;
  /**
   * Fetches the page again when your loop goes on, from its URL before any redirect. It goes past the cache, with
   * the cookies and token of that moment. After 10 retries of one page in one run, it rejects with
   * `ERR_TOO_MANY_RETRIES`.
   *
   * Call it before your loop goes on. Later, it rejects with `ERR_NOT_SUPPORT`.
   */
  retry(): Promise<void>;
}

/**
 * A visited page, with its response or its error.
 *
 * Its text is decoded as in any response. If Content-Type names no charset, the page's `<meta>` charset is used.
 * Without either, it is read as UTF-8, or as windows-1252 if it does not look like UTF-8.
 */
export type Page = PageFields &
  (
    | {
        /** The response. Its `data` is a string for HTML, XML, JSON and text, and otherwise a `Buffer`. */
        readonly response: RezoResponse;
        /** A page that was fetched has no error. */
        readonly error: undefined;
      }
    | {
        /** The response, if there was one. */
        readonly response: RezoResponse | undefined;
        /** Why the page failed. A failed page has no document or links. */
        readonly error: RezoError;
      }
  );
