import type { AxiosPromise, RequestConfig } from '../../../core/index';
import type { Awaitable } from '../../../runtime/awaitable';

// At run time a cookie is tough-cookie's. The shapes are declared here so that no program needs its typings.

/** A cookie in a jar. */
export interface Cookie {
  key: string;
  /** The same as `key`. A jar's cookies always have it, and those that tough-cookie makes do not. */
  name?: string;
  value: string;
  domain: string | null;
  path: string | null;
  /** `'Infinity'` for a session cookie. A jar turns Max-Age into this date. */
  expires: Date | 'Infinity' | null;
  maxAge: number | 'Infinity' | '-Infinity' | null;
  hostOnly: boolean | null;
  secure: boolean;
  httpOnly: boolean;
  sameSite: string | undefined;
  creation: Date | 'Infinity' | null;
  creationIndex: number;
  lastAccessed: Date | 'Infinity' | null;
  /** `key=value`. */
  cookieString(): string;
  /** As a Set-Cookie line. */
  toString(): string;
  toJSON(): CookieFields;
}

export type StoreCallback<T = void> = (error: Error | null, result?: T) => void;

/**
 * tough-cookie's `Store`, in its callback form. It holds one cookie for each domain, path and key: of a host-only
 * and a domain cookie that share all three, the jar stores the second with a tab before its key.
 */
export interface CookieStore {
  synchronous: boolean;
  findCookie(domain: string, path: string, key: string, done: StoreCallback<Cookie | null>): void;
  findCookies(domain: string, path: string | null, specialUse: boolean, done: StoreCallback<Cookie[]>): void;
  putCookie(cookie: Cookie, done: StoreCallback): void;
  updateCookie?(old: Cookie, cookie: Cookie, done: StoreCallback): void;
  removeCookie(domain: string, path: string, key: string, done: StoreCallback): void;
  getAllCookies(done: StoreCallback<Cookie[]>): void;
}

/** Who is asking for a cookie, or setting one. */
export interface CookieAccess {
  /** `false` for a script, which can neither see nor set HttpOnly cookies. */
  http?: boolean;
  /** `strict` for a same-site request, `lax` for a cross-site navigation, `none` for any other cross-site one. */
  sameSiteContext?: 'strict' | 'lax' | 'none';
}

export interface GetCookieOptions extends CookieAccess {
  /** Ignores the URL's path. */
  allPaths?: boolean;
}

export interface SetCookieOptions extends CookieAccess {
  /** Overrides the jar's `strict`. */
  ignoreError?: boolean;
}

export interface SaveCookiesOptions {
  /** `false` leaves out the cookies that have no expiry. */
  session?: boolean;
}

/** Selects the cookies that are equal in each field that you give. */
export interface CookieFilter {
  name?: string;
  domain?: string;
  path?: string;
}

/** tough-cookie's options, with its defaults. */
export interface CookieRules {
  rejectPublicSuffixes?: boolean;
  looseMode?: boolean;
  allowSpecialUseDomain?: boolean;
  allowSecureOnLocal?: boolean;
  enforceSecureOriginOnStorage?: boolean;
  prefixSecurity?: 'silent' | 'strict' | 'unsafe-disabled';
}

export interface CookieLimits {
  /** Bytes in a name and its value. A larger cookie is ignored. */
  size?: number;
  /** Above this count, the domain's least recently used cookie is evicted. */
  perDomain?: number;
  /** Above this count, the least recently used cookies are evicted. Not allowed with a `store`. */
  total?: number;
}

/** The options of `new CookieJar()`. Those from `rejectPublicSuffixes` on are tough-cookie's. */
export interface CookieJarOptions<Store = CookieStore | undefined> extends CookieRules {
  /** A tough-cookie store, synchronous or not. */
  store?: Store;
  /** Whether requests read from the jar, write to it, or both. The jar's own methods always do both. */
  access?: 'rw' | 'r' | 'w';
  /** Called with each cookie that the jar ignores, and the reason. */
  onIgnored?: (cookie: string, reason: string) => void;
  /** A cookie that would be ignored is an error. */
  strict?: boolean;
  /** The clock, as a date or in milliseconds. */
  now?: () => number | Date;
  /** How large cookies may be, and how many the jar keeps. */
  limits?: CookieLimits;
}

/** The same cookies in each form. Any of them can be passed as `cookies`, or to `setCookies`. */
export interface Cookies {
  array: Cookie[];
  /** As a Cookie header. */
  string: string;
  /** Plain objects, fit for JSON. */
  serialized: CookieFields[];
  /** As a file for curl or wget. */
  netscape: string;
  /** As Set-Cookie lines. */
  setCookiesString: string[];
}

/** A jar's cookies as plain data. */
export interface SerializedJar {
  version: 1;
  cookies: CookieFields[];
}

/** A cookie as plain data. */
export interface CookieFields {
  key?: string;
  /** What browsers call the key. */
  name?: string;
  value?: string;
  domain?: string | null;
  path?: string | null;
  /** A date, its text, or an epoch in seconds or milliseconds. Without one it lasts for the session. */
  expires?: Date | string | number | null;
  /** In seconds. */
  maxAge?: number | string | null;
  /** Not for subdomains. */
  hostOnly?: boolean | null;
  secure?: boolean;
  httpOnly?: boolean;
  sameSite?: string;
}

/** With `replace`, the jar's cookies of that name are left out of the request. */
export type CookieValues = Record<
  string,
  string | number | { value: string | number; replace?: boolean } | undefined
>;

/**
 * Cookies in any form: Set-Cookie lines, objects, values by name, the text of a header or file, or
 * `response.cookies`.
 */
export type CookieInput =
  | readonly (string | CookieFields)[]
  | CookieValues
  | CookieFields
  | string
  | { array: readonly CookieFields[] }
  | { cookies: readonly CookieFields[] };

/** All that a client needs of a jar. A `CookieJar` has it, and so has a tough-cookie jar. */
export interface CookieJarLike {
  getCookieString(url: string): Awaitable<string | null | undefined>;
  setCookie(cookie: string, url: string, options: { ignoreError: boolean }): unknown;
}

/** `true` is the client's own jar. Of several jars, each is read and each is written. */
export type JarOption = boolean | CookieJarLike | readonly CookieJarLike[];

export interface CookieOptions {
  // It is `any` because plugins declare this option too, with narrower types.
  /** The cookie jar to use, as a `JarOption`. */
  // oxlint-disable-next-line no-explicit-any -- see above
  jar?: any;
  /** Sent with the jar's cookies, and never stored. Those without a domain go only to the first origin. */
  cookies?: CookieInput;
}

/** The cookies of one call. Only the origin of `url` is used. Only an asynchronous jar gives promises. */
export interface CookieContext {
  /** The value for a Cookie header, or `''`. `received` is what the call's earlier hops and attempts have set. */
  read(url: URL, path: string, config: RequestConfig, received: ReceivedCookies[]): Awaitable<string>;
  write(url: URL, path: string, setCookie: readonly string[], config: RequestConfig): Awaitable<unknown>;
  /** Hears of the headers of each response. */
  noteHeaders?(headers: unknown, config: RequestConfig): void;
  /** Wraps the outcome of the whole call. */
  settle?(outcome: AxiosPromise, config: RequestConfig, received: ReceivedCookies[]): AxiosPromise;
}

/** The Set-Cookie lines of one response. */
export interface ReceivedCookies {
  url: URL;
  path: string;
  setCookie: readonly string[];
}
