import { headerOf, type HopRequest } from '../../core/index';
import { siteOf } from '../../runtime/index';
import type { Style } from './traits';

const FORM_TYPES = /^(application\/x-www-form-urlencoded|multipart\/form-data)/i;

/** Browsers send client hints, Sec-Fetch-* and the newer codings only to these URLs. */
export function isTrustworthy({ protocol, hostname }: URL): boolean {
  return protocol === 'https:' || /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost\.?)$/.test(hostname);
}

/** A request is a navigation if a link or a form could have sent it. Otherwise it is a script's `fetch`. */
function styleOf({ method, headers, body }: HopRequest): Style {
  const mode = headerOf(headers, 'sec-fetch-mode');
  if (mode) return mode === 'navigate' ? 'navigation' : 'fetch';
  const isForm = method === 'POST' && FORM_TYPES.test(headerOf(headers, 'content-type') ?? '');
  const wantsPage = /html|^\*\/\*$/.test(headerOf(headers, 'accept') ?? '*/*');
  const isScripted = headerOf(headers, 'x-requested-with') !== undefined;
  return (isForm || (method === 'GET' && !body)) && wantsPage && !isScripted ? 'navigation' : 'fetch';
}

/** The page that a request seems to come from, and how far from it the redirects have led. */
export class Initiator {
  readonly style: Style;
  /** Unset for an address that was typed in. */
  readonly #page: URL | undefined;
  readonly #hops: URL[] = [];

  constructor(first: HopRequest) {
    this.style = styleOf(first);
    const named = ['origin', 'referer']
      .map((name) => headerOf(first.headers, name) ?? '')
      .find((address) => address && URL.canParse(address));
    const isTyped = this.style === 'navigation' && first.method === 'GET';
    this.#page = named ? new URL(named) : isTyped ? undefined : first.parsedUrl;
  }

  get isRedirected(): boolean {
    return this.#hops.length > 1;
  }

  /** The value of Sec-Fetch-Site. The most distant hop decides it, even if a later redirect comes back. */
  get site(): string {
    const page = this.#page;
    if (!page) return 'none';
    if (this.#hops.every((url) => url.origin === page.origin)) return 'same-origin';
    const isSameSite = (url: URL): boolean => url.protocol === page.protocol && siteOf(url) === siteOf(page);
    return this.#hops.every(isSameSite) ? 'same-site' : 'cross-site';
  }

  arriveAt(url: URL): void {
    this.#hops.push(url);
  }

  origin(method: string): string | undefined {
    const isCors = this.style === 'fetch' && this.site !== 'same-origin';
    if (!this.#page || (!isCors && (method === 'GET' || method === 'HEAD'))) return undefined;
    const { origin } = this.#page;
    // Browsers send `null` once another origin has redirected the request to a different origin.
    const isTainted = this.#hops.some((url, index) => {
      const previous = this.#hops[index - 1]?.origin ?? origin;
      return previous !== origin && previous !== url.origin;
    });
    return isTainted ? 'null' : origin;
  }

  /** Only the origin, and nothing once a hop has gone from https to plain http. */
  get referer(): string | undefined {
    const page = this.#page;
    if (!page || (page.protocol === 'https:' && !this.#hops.every(isTrustworthy))) return undefined;
    return `${page.origin}/`;
  }
}
