import { badOption, invalidUrl, notSupported, suggest } from '../../core/index';
import { after, type Awaitable } from '../../runtime/awaitable';
import { isPlainObject } from '../../runtime/kinds';
import { loadJar, saveJar, saveNow, whenSaved } from './file/saving';
import { toNetscape } from './formats/netscape';
import { canonicalDomain } from './rules/admission';
import { expiryOf, toCookieHeader } from './rules/matching';
import type {
  Cookie,
  CookieFields,
  CookieFilter,
  CookieInput,
  CookieJarOptions,
  CookieStore,
  GetCookieOptions,
  SaveCookiesOptions,
  SerializedJar,
  SetCookieOptions,
} from './rules/types';
import { JarPolicy } from './store/policy';

/** A jar in memory answers at once. One on a store of yours may answer with a promise, so await it. */
type Answer<Store, T> = Store extends CookieStore ? T | Promise<T> : T;
/** The fields that a cookie must have, or a function that tests it. */
type Selection = CookieFilter | ((cookie: Cookie) => boolean);

const isFilterKey = (key: string): boolean => ['name', 'domain', 'path'].includes(key);
const policies = new WeakMap<object, JarPolicy>();

/** Returns `undefined` for a jar that is not a `CookieJar`. */
export function policyOf(jar: object): JarPolicy | undefined {
  return policies.get(jar);
}

/** An RFC 6265 cookie jar. As in tough-cookie, the basic methods return promises and have `Sync` versions. */
export class CookieJar<Store extends CookieStore | undefined = undefined> {
  readonly #policy: JarPolicy;

  /** Makes a jar, which keeps its cookies in memory unless you give it a `store`. */
  constructor(options: CookieJarOptions<Store> = {}) {
    policies.set(this, (this.#policy = new JarPolicy(options)));
  }

  /** Where the cookies are kept. */
  get store(): CookieStore {
    return this.#policy.store;
  }

  /** Stores a cookie as if `url` had sent it. Resolves to `undefined` if the cookie is ignored. */
  async setCookie(
    cookie: string | CookieFields,
    url: string | URL,
    options?: SetCookieOptions,
  ): Promise<Cookie | undefined> {
    const stored = await this.#policy.add(cookie, toUrl(url), options);
    await whenSaved([this.store]);
    return stored;
  }

  /** The same as `setCookie`, without a promise. */
  setCookieSync(
    cookie: string | CookieFields,
    url: string | URL,
    options?: SetCookieOptions,
  ): Cookie | undefined {
    return this.#saved(this.#atOnce('setCookie', () => this.#policy.add(cookie, toUrl(url), options)));
  }

  /** The cookies that a request to `url` would carry, in order. */
  async getCookies(url: string | URL, options?: GetCookieOptions): Promise<Cookie[]> {
    return this.#lookUp(url, options);
  }

  /** The same as `getCookies`, without a promise. */
  getCookiesSync(url: string | URL, options?: GetCookieOptions): Cookie[] {
    return this.#atOnce('getCookies', () => this.#lookUp(url, options));
  }

  /** The Cookie header that a request to `url` would carry. */
  async getCookieString(url: string | URL, options?: GetCookieOptions): Promise<string> {
    return toCookieHeader(await this.#lookUp(url, options));
  }

  /** The same as `getCookieString`, without a promise. */
  getCookieStringSync(url: string | URL, options?: GetCookieOptions): string {
    return toCookieHeader(this.#atOnce('getCookieString', () => this.#lookUp(url, options)));
  }

  /** Empties the jar. */
  async removeAllCookies(): Promise<void> {
    await this.#policy.removeWhere(() => true);
    await whenSaved([this.store]);
  }

  /** The same as `removeAllCookies`, without a promise. */
  removeAllCookiesSync(): void {
    this.#saved(this.#atOnce('removeAllCookies', () => this.#policy.removeWhere(() => true)));
  }

  /**
   * Adds the cookies of a file in any known format. Bad lines go to `onIgnored`. A missing file is an error.
   * If it throws, it has stored nothing.
   */
  async load(path: string | URL): Promise<void> {
    await loadJar(this.#policy, path);
  }

  /**
   * Replaces the file: with JSON if its name ends in `.json`, and else with the Netscape format. If this jar
   * has loaded or saved that file before, it merges its own changes into it instead.
   */
  async save(path: string | URL, options?: SaveCookiesOptions): Promise<void> {
    await saveJar(this.#policy, path, options);
  }

  /** The cookies as plain data, also from an asynchronous store. */
  async serialize(): Promise<SerializedJar> {
    return serialize(await this.#policy.live());
  }

  /**
   * Adds cookies in any form that the `cookies` option takes, as if `url` had sent them.
   * A bad cookie is an error, and none is stored, unless the jar has `onIgnored`, which is then called instead.
   */
  setCookies(cookies: CookieInput, url?: string | URL): Answer<Store, void> {
    const checked = this.#policy.checkAll(cookies, url === undefined ? url : toUrl(url));
    return this.#answer(
      after(checked, (write) => write()),
      () => saveNow(this.store),
    );
  }

  /** The first cookie of that name, on that domain and path if they are given. */
  get(name: string, domain?: string, path?: string): Answer<Store, Cookie | undefined> {
    return this.#answer(this.#policy.live(), (cookies) => cookies.find(toTest({ name, domain, path })));
  }

  /** The unexpired cookies that match, or all of them. */
  filter(selection: Selection = {}): Answer<Store, Cookie[]> {
    return this.#answer(this.#policy.live(), (cookies) => cookies.filter(toTest(selection)));
  }

  /** The domains that have cookies. */
  domains(): Answer<Store, string[]> {
    return this.#answer(this.#policy.live(), (all) => [...new Set(all.map((cookie) => cookie.domain!))]);
  }

  /** Removes the cookies that match, and returns how many. */
  remove(selection: Selection): Answer<Store, number> {
    return this.#answer(this.#policy.removeWhere(toTest(selection)), (count) => this.#saved(count));
  }

  /** Removes the cookies that have expired, and returns how many. */
  removeExpired(): Answer<Store, number> {
    const now = this.#policy.now();
    return this.remove((cookie) => expiryOf(cookie) <= now);
  }

  /** Removes the cookies that have no expiry, and returns how many. */
  removeSessionCookies(): Answer<Store, number> {
    return this.remove((cookie) => expiryOf(cookie) === Infinity);
  }

  /** When the next cookie expires, if any will. */
  nextExpiry(): Answer<Store, Date | undefined> {
    return this.#answer(this.#policy.live(), (cookies) => {
      const next = cookies.reduce((soonest, cookie) => Math.min(soonest, expiryOf(cookie)), Infinity);
      return next === Infinity ? undefined : new Date(next);
    });
  }

  /** The text of a cookie file for curl or wget. `setCookies` reads it back. */
  toNetscape(): Answer<Store, string> {
    return this.#answer(this.#policy.live(), toNetscape);
  }

  /** The cookies as plain data, for `JSON.stringify`. `setCookies` reads that text back. */
  toJSON(): SerializedJar {
    return serialize(this.#atOnce('serialize', () => this.#policy.live()));
  }

  /** Iterates over the unexpired cookies. With an asynchronous store, await `filter()` instead. */
  [Symbol.iterator](): IterableIterator<Cookie> {
    return this.#atOnce('filter', () => this.#policy.live()).values();
  }

  #lookUp(url: string | URL, options?: GetCookieOptions): Awaitable<Cookie[]> {
    const parsed = toUrl(url);
    return this.#policy.lookUp(parsed, parsed.pathname, options);
  }

  #answer<T, R>(value: Awaitable<T>, convert: (value: T) => R): Answer<Store, R> {
    return after(value, convert) as Answer<Store, R>;
  }

  #saved<T>(result: T): T {
    saveNow(this.store);
    return result;
  }

  #atOnce<T>(alternative: string, run: () => Awaitable<T>): T {
    if (this.store.synchronous) return run() as T;
    throw needsAwait(alternative);
  }
}

export function needsAwait(alternative: string): Error {
  const error = notSupported('A synchronous call', 'by an asynchronous cookie jar');
  return suggest(error, `Await jar.${alternative}() instead.`);
}

export function toUrl(url: string | URL): URL {
  if (!URL.canParse(url))
    throw suggest(invalidUrl(url), 'Give the whole URL, such as https://example.com/path.');
  return new URL(url);
}

function serialize(cookies: Cookie[]): SerializedJar {
  return { version: 1, cookies: cookies.map((cookie) => cookie.toJSON()) };
}

function toTest(selection: Selection): (cookie: Cookie) => boolean {
  if (typeof selection === 'function') return selection;
  // Any other value would select everything, which `remove` must never do by mistake.
  const isFilter = isPlainObject(selection as unknown) && Object.keys(selection).every(isFilterKey);
  if (!isFilter) throw badOption('A cookie filter', 'a function or { name, domain, path }', selection);
  const { name, path } = selection;
  const domain = selection.domain && canonicalDomain(selection.domain);
  return (cookie) =>
    (name ?? cookie.key) === cookie.key &&
    (domain ?? cookie.domain) === cookie.domain &&
    (path ?? cookie.path) === cookie.path;
}
