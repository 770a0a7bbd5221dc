import { badOption } from '../../core/index';
import { isPending } from '../../runtime/index';
import type { UrlPattern } from './types';

/** `%7e` and `~` name the same page, as do `%c3` and `%C3` (RFC 3986, 6.2.2). */
function normalizeEscape(escape: string): string {
  const character = String.fromCharCode(Number.parseInt(escape.slice(1), 16));
  return /[\w~-]/.test(character) ? character : escape.toUpperCase();
}

/** An http or https URL without its fragment; nothing for any other text. */
export function toWebUrl(text: string, base?: string): URL | undefined {
  let url: URL;
  try {
    // Nearly all links are valid, so asking `URL.canParse` first would parse each twice.
    url = new URL(text, base);
  } catch {
    return undefined;
  }
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return undefined;
  if (url.href.includes('#')) url.hash = '';
  if (url.pathname.includes('%')) url.pathname = url.pathname.replace(/%[\da-f]{2}/gi, normalizeEscape);
  return url;
}

/** Which URLs belong to a crawl. */
export class Scope {
  readonly #origins: Set<string>;
  readonly #include: UrlPattern[];
  readonly #exclude: UrlPattern[];

  constructor(starts: URL[], include: UrlPattern[], exclude: UrlPattern[]) {
    this.#origins = new Set(starts.map((url) => url.origin));
    this.#include = include;
    this.#exclude = exclude;
  }

  /** Treats the URL's origin like the origin of a start URL. */
  addStartOrigin(url: URL): void {
    this.#origins.add(url.origin);
  }

  has(url: URL): boolean {
    const isStartOrigin = this.#origins.has(url.origin);
    return this.#include.some((pattern) => matches(pattern, url, isStartOrigin)) && !this.excludes(url);
  }

  /** An https site often keeps `http:` links to itself from before it moved. This gives such a link as https. */
  upgrade(url: URL): URL {
    if (url.protocol !== 'http:' || this.has(url) || this.excludes(url)) return url;
    const secure = new URL(url.href.replace('http:', 'https:'));
    return this.has(secure) ? secure : url;
  }

  excludes(url: URL): boolean {
    return this.#exclude.some((pattern) => matches(pattern, url, true));
  }
}

function matches(pattern: UrlPattern, url: URL, pathsApply: boolean): boolean {
  if (pattern === '/') return pathsApply;
  if (typeof pattern === 'string') {
    // Parsing ends the host with a slash, so that example.com is no prefix of example.com.test.
    return (pathsApply || pattern[0] !== '/') && url.href.startsWith(toWebUrl(pattern, url.origin)!.href);
  }
  // Unlike `test`, `search` keeps no position in a global RegExp.
  if (typeof pattern !== 'function') return url.href.search(pattern) >= 0;
  const verdict: unknown = pattern(url.href);
  if (!isPending(verdict)) return Boolean(verdict);
  throw badOption('The result of include or exclude', 'a boolean rather than a promise', verdict);
}
