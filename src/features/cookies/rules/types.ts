import type { AxiosPromise, RequestConfig } from '../../../core/index';
import type { Awaitable } from '../../../runtime/awaitable';

// At run time a cookie is tough-cookie's. The shapes are declared here so that no program needs its typings.

/** A cookie in a jar. */
export interface Cookie {
  /** The cookie's name. */
  key: string;
  /** The same as `key`. A jar's cookies always have it, and those that tough-cookie makes do not. */
  name?: string;
  /** The value as the bytes of the header, with one character for each byte. */
  value: string;
  /** The host that it goes to, without a leading dot. Subdomains get it too, unless it is `hostOnly`. */
  domain: string | null;
  /** It goes to this path and those below it. */
  path: string | null;
  /** When it expires, or `'Infinity'` for a session cookie. A jar turns Max-Age into this date. */
  expires: Date | 'Infinity' | null;
  /** Max-Age in seconds. It is `null` once a jar has turned it into `expires`. */
  maxAge: number | 'Infinity' | '-Infinity' | null;
  /** Whether subdomains are left out, as when the cookie was set without a `Domain`. */
  hostOnly: boolean | null;
  /** Whether it goes only to secure origins. */
  secure: boolean;
  /** Whether it is hidden from scripts, and so from a look-up with `http: false`. */
  httpOnly: boolean;
  /** `'strict'`, `'lax'` or `'none'`. It counts only when you give a `sameSiteContext`. */
  sameSite: string | undefined;
  /** When it was first stored. Replacing its value keeps this date. */
  creation: Date | 'Infinity' | null;
  /** Orders the cookies that were created at the same time. */
  creationIndex: number;
  /** When it was last used. A full jar removes the least recently used cookies. */
  lastAccessed: Date | 'Infinity' | null;
  /** The cookie as `key=value`. */
  cookieString(): string;
  /** The cookie as a Set-Cookie line. */
  toString(): string;
  /** The cookie as plain data, with both `key` and `name`. */
  toJSON(): CookieFields;
}

/** Called by a store when it has finished, with an error or its result. */
export type StoreCallback<T = void> = (error: Error | null, result?: T) => void;

/**
 * tough-cookie's `Store`, in its callback form. It holds one cookie for each domain, path and key: of a host-only
 * and a domain cookie that share all three, the jar stores the second with a tab before its key.
 */
export interface CookieStore {
  /** Whether every method calls `done` before it returns. `Sync` methods and `cookieFile` need that. */
  synchronous: boolean;
  /** Gives the cookie with exactly this domain, path and key, if there is one. */
  findCookie(domain: string, path: string, key: string, done: StoreCallback<Cookie | null>): void;
  /** Gives the cookies that may go to this domain and path. A `null` path means every path. */
  findCookies(domain: string, path: string | null, specialUse: boolean, done: StoreCallback<Cookie[]>): void;
  /** Stores a cookie, in place of any with the same domain, path and key. */
  putCookie(cookie: Cookie, done: StoreCallback): void;
  /** Replaces `old` with `cookie`. Without this method, the jar calls `putCookie`. */
  updateCookie?(old: Cookie, cookie: Cookie, done: StoreCallback): void;
  /** Removes the cookie with exactly this domain, path and key. */
  removeCookie(domain: string, path: string, key: string, done: StoreCallback): void;
  /** Gives every cookie in the store. */
  getAllCookies(done: StoreCallback<Cookie[]>): void;
}

/** Who is asking for a cookie, or setting one. */
export interface CookieAccess {
  /** `false` acts as a script, which can neither see nor set HttpOnly cookies. @default true */
  http?: boolean;
  /**
   * Applies SameSite as a browser would: `strict` for a same-site request, `lax` for a cross-site navigation,
   * `none` for any other cross-site one. Without it, SameSite has no effect.
   */
  sameSiteContext?: 'strict' | 'lax' | 'none';
}

/** The options for reading the cookies of a URL. */
export interface GetCookieOptions extends CookieAccess {
  /** Ignores the URL's path. @default false */
  allPaths?: boolean;
}

/** The options of `jar.setCookie()`. */
export interface SetCookieOptions extends CookieAccess {
  /** `true` skips a bad cookie, and `false` makes it an error, whatever the jar's `strict` says. */
  ignoreError?: boolean;
}

/** The options of `jar.save()`. */
export interface SaveCookiesOptions {
  /** `false` leaves out the cookies that have no expiry. @default true */
  session?: boolean;
}

/** Selects the cookies that are equal in each field that you give. */
export interface CookieFilter {
  /** The cookie's name. */
  name?: string;
  /** The cookie's own domain. Cookies of its subdomains do not match. */
  domain?: string;
  /** The cookie's exact path. */
  path?: string;
}

/** tough-cookie's options, with its defaults. */
export interface CookieRules {
  /** Ignores a cookie whose `Domain` is a public suffix, such as `co.uk`. @default true */
  rejectPublicSuffixes?: boolean;
  /** Accepts a cookie that has a value but no name. @default false */
  looseMode?: boolean;
  /** Accepts a `Domain` under a special-use name, such as `.local` or `.test`. @default true */
  allowSpecialUseDomain?: boolean;
  /** Counts `localhost` and loopback addresses as secure origins, even over HTTP. @default true */
  allowSecureOnLocal?: boolean;
  /** Ignores a Secure cookie that comes from an insecure origin. @default true */
  enforceSecureOriginOnStorage?: boolean;
  /**
   * `'unsafe-disabled'` accepts a cookie that breaks the rules of its `__Host-` or `__Secure-` prefix. With
   * the other values, it is a bad cookie like any other.
   * @default 'silent'
   */
  prefixSecurity?: 'silent' | 'strict' | 'unsafe-disabled';
}

/** How large cookies may be, and how many a jar keeps. */
export interface CookieLimits {
  /** The most bytes in a name and its value. A larger cookie counts as a bad cookie. @default 4096 */
  size?: number;
  /** The most cookies of one domain. Above it, the least recently used is removed. @default 180 */
  perDomain?: number;
  /**
   * The most cookies in the jar. Above it, the least recently used 1% are removed. It cannot be used with a
   * `store`.
   * @default 50000
   */
  total?: number;
}

/** The options of `new CookieJar()`. Those from `rejectPublicSuffixes` on are tough-cookie's. */
export interface CookieJarOptions<Store = CookieStore | undefined> extends CookieRules {
  /** Any tough-cookie store, synchronous or not. By default, the cookies are kept in memory. */
  store?: Store;
  /**
   * Whether requests read from the jar, write to it, or both. The jar's own methods always do both.
   * @default 'rw'
   */
  access?: 'rw' | 'r' | 'w';
  /**
   * Called with each bad cookie or unreadable line, which is then skipped unless the jar is `strict`. For a
   * line, the reason includes its number.
   */
  onIgnored?: (cookie: string, reason: string) => void;
  /** Makes every bad cookie an error: `ERR_BAD_COOKIE`, or `ERR_COOKIE_FILE` in a file. @default false */
  strict?: boolean;
  /** The clock that decides when cookies expire, as a date or in milliseconds. @default Date.now */
  now?: () => number | Date;
  /** How large cookies may be, and how many the jar keeps. */
  limits?: CookieLimits;
}

/** The same cookies in each form. Any of them can be passed as `cookies`, or to `setCookies`. */
export interface Cookies {
  /** As cookie objects. */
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
  /** The version of the format. */
  version: 1;
  /** The cookies that have not expired. */
  cookies: CookieFields[];
}

/** A cookie as plain data. */
export interface CookieFields {
  /** The cookie's name. It wins over `name`. */
  key?: string;
  /** The cookie's name, as browsers call the field. */
  name?: string;
  /** The cookie's value. @default '' */
  value?: string;
  /** The domain that it goes to. Without one, it goes only to the host of the URL that you give. */
  domain?: string | null;
  /** It goes to this path and those below it. */
  path?: string | null;
  /** A date, its text, or an epoch in seconds or milliseconds. Without one it lasts for the session. */
  expires?: Date | string | number | null;
  /** Its lifetime in seconds. It wins over `expires`. */
  maxAge?: number | string | null;
  /** `true` keeps it from the subdomains of `domain`. */
  hostOnly?: boolean | null;
  /** `true` sends it only to secure origins. */
  secure?: boolean;
  /** `true` hides it from scripts. */
  httpOnly?: boolean;
  /** `'strict'`, `'lax'` or `'none'`. */
  sameSite?: string;
}

/** Cookie values by name, such as `{ theme: 'dark' }`. */
export type CookieValues = Record<
  string,
  | string
  | number
  | {
      /** The cookie's value. */
      value: string | number;
      /** In the `cookies` option, `true` leaves the jar's cookies of that name out of the request. */
      replace?: boolean;
    }
  | undefined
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
  | {
      /** The cookies, as `response.cookies` holds them. */
      array: readonly CookieFields[];
    }
  | {
      /** The cookies, as a serialized jar holds them. */
      cookies: readonly CookieFields[];
    };

/** All that a client needs of a jar. A `CookieJar` has it, and so has a tough-cookie jar. */
export interface CookieJarLike {
  /** Gives the Cookie header for a request to `url`, or nothing. It may return a promise. */
  getCookieString(url: string): Awaitable<string | null | undefined>;
  /** Stores one Set-Cookie line that `url` sent. It may return a promise. */
  setCookie(
    cookie: string,
    url: string,
    options: {
      /** `true` asks the jar to skip a bad cookie instead of throwing. */
      ignoreError: boolean;
    },
  ): unknown;
}

/**
 * `true` is the client's own jar, and `false` is none. Of several jars, each is read and written, as its
 * `access` allows.
 */
export type JarOption = boolean | CookieJarLike | readonly CookieJarLike[];

/** The cookie options of a client or a request. */
export interface CookieOptions {
  // It is `any` because plugins declare this option too, with narrower types.
  /** The cookie jar to use, as a `JarOption`. */
  // oxlint-disable-next-line no-explicit-any -- see above
  jar?: any;
  /**
   * Cookies to send after the jar's. They are never stored. Those without a domain go only to the origin of
   * the call's first URL.
   */
  cookies?: CookieInput;
}

/** The cookies of one call. Only the origin of `url` is used. Only an asynchronous jar gives promises. */
export interface CookieContext {
  /** The value for a Cookie header, or `''`. `received` is what the call's earlier hops and attempts have set. */
  read(url: URL, path: string, config: RequestConfig, received: ReceivedCookies[]): Awaitable<string>;
  write(
    url: URL,
    path: string,
    setCookie: readonly string[],
    config: RequestConfig,
    received: ReceivedCookies[],
  ): Awaitable<unknown>;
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
