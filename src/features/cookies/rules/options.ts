import type { AxiosPromise } from '../../../core/types/response';
import type { Awaitable } from '../../../runtime/awaitable';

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

/** Set-Cookie lines or cookie objects; values by name; Netscape or JSON text; or a response's `cookies`. */
export type CookieInput =
  | readonly (string | CookieFields)[]
  | CookieValues
  | string
  | { array: readonly CookieFields[] };

/** All that a client needs of a jar. A `CookieJar` has it, and so has a tough-cookie jar. */
export interface CookieJarLike {
  getCookieString(url: string): Awaitable<string | null | undefined>;
  setCookie(cookie: string, url: string, options: { ignoreError: boolean }): unknown;
}

/** `true` is the client's own jar. Of several jars, each is read and each is written. */
export type JarOption = boolean | CookieJarLike | readonly CookieJarLike[];

export interface CookieOptions {
  /** A `JarOption`. Plugins narrow this name, after which any stricter type would keep configs from passing. */
  // oxlint-disable-next-line no-explicit-any -- see above
  jar?: any;
  /** Sent along with the jar's, and never stored. Those without a domain stay with the first origin. */
  cookies?: CookieInput;
}

/** The cookies of one call. `url` gives the origin and `path` the rest. Only an asynchronous jar causes a promise. */
export interface CookieContext {
  /** The value for a Cookie header, or `''`. */
  read(url: URL, path: string): Awaitable<string>;
  write(url: URL, path: string, setCookie: readonly string[]): Awaitable<unknown>;
}

declare module '../../../core/call/context' {
  interface CallContext {
    cookies?: CookieContext;
    /** Keeps the call from settling until its cookies are on disk. */
    holdOutcome?: (outcome: AxiosPromise) => AxiosPromise;
  }
}
