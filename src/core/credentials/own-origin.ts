import { memoized } from '../../runtime/bounded-map';
import { pageUrl, resolveUrl } from '../../runtime/host/page';
import { contextOf, ensureContext } from '../call/context';
import { secretHeaders } from '../secrets/secret-headers';
import type { RequestConfig } from '../types/config';
import { addressOf } from '../url/url';
import { noteWithheld } from './withheld';

// The one place that says which origin a credential belongs to.

declare module '../call/plan' {
  interface CallPlan {
    /** For a URL that came from a server: the only origin that may get credentials. */
    trustedOrigin?: TrustedOrigin;
  }
}

declare module '../call/context' {
  interface CallContext {
    /** Where the call goes, if a link has led it away from its trusted origin. */
    foreignUrl?: URL;
  }
}

/** A scheme, a host and a port, where nothing else in the address can change its origin. */
const PLAIN_START = /^https?:\/\/[\w.:-]{1,260}(?=[/?#]|$)/;
/** A call asks for its origin several times, and parsing a URL costs a microsecond. */
const originOfStart = /* @__PURE__ */ memoized(100, parseOrigin);

export function originOf(address: string | undefined): string | undefined {
  const start = PLAIN_START.exec(address!)?.[0];
  return start ? originOfStart(start) : parseOrigin(address);
}

function parseOrigin(address: string | undefined): string | undefined {
  try {
    const { protocol, host } = resolveUrl(address ?? '', pageUrl() ?? 'http://localhost');
    return `${protocol}//${host}`;
  } catch {
    return undefined;
  }
}

/**
 * The one origin that may get the client's credentials: that of `baseURL`, or else of the call's URL. There is
 * none once a link has led the call away from its trusted origin.
 */
export function ownOriginOf(config: RequestConfig): string | undefined {
  if (contextOf(config)?.foreignUrl) return undefined;
  return originOf(addressOf(config, config.baseURL ? '' : config.url));
}

/** Whether a header goes on to another origin. With `undefined`, it goes unless it is a secret. */
export type HeaderRule = (name: string, to: URL, config: RequestConfig) => boolean | undefined;

/** Where a chain of links began, such as the first page or the start of a crawl. No other origin gets credentials. */
export class TrustedOrigin {
  readonly sends: HeaderRule;
  readonly #url: URL;
  readonly #params: unknown;
  readonly #credentials: readonly (keyof RequestConfig)[];

  /** `params` are the only ones that another origin gets. `credentials` names the options that it does not get. */
  constructor(url: URL, params: unknown, credentials: readonly (keyof RequestConfig)[], sends: HeaderRule) {
    this.#url = url;
    this.#params = params;
    this.#credentials = credentials;
    this.sends = sends;
  }

  /** Runs after the interceptors, which may change the URL or add credentials. */
  withholdOptions(config: RequestConfig): void {
    const url = resolveUrl(addressOf(config) ?? '', pageUrl() ?? this.#url.href);
    if (url.protocol === this.#url.protocol && url.host === this.#url.host) return;
    ensureContext(config).foreignUrl = url;
    const names = this.#credentials.filter((name) => config[name]);
    noteWithheld(config, names, url.origin, 'link');
    for (const name of [...this.#credentials, 'withXSRFToken']) Reflect.set(config, name, undefined);
    config.params = this.#params;
  }

  /** Runs after `transformRequest`, which may add headers. */
  withholdHeaders(config: RequestConfig): void {
    const url = contextOf(config)?.foreignUrl;
    if (!url) return;
    const { headers } = config;
    const secrets = secretHeaders(headers, config);
    const names = Object.keys(headers).filter(
      (name) => !(this.sends(name, url, config) ?? !secrets.includes(name)),
    );
    headers.delete([...names, 'host']);
    noteWithheld(config, names, url.origin, 'link');
  }
}
