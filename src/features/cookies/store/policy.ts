import {
  badOption,
  type Check,
  checkOption,
  checkOptions,
  type Checks,
  FUNCTION,
  isAmount,
  isFunction,
  notSupported,
} from '../../../core/index';
import { after, type Awaitable, inTurn, recovering } from '../../../runtime/awaitable';
import { isObject, isPlainObject } from '../../../runtime/kinds';
import { toHeaderBytes } from '../formats/encoding';
import { HEADER_NAME } from '../formats/header';
import { type GivenCookie, refusal, toSources } from '../formats/input';
import { admit, type CookieSource } from '../rules/admission';
import {
  bySendingOrder,
  coversPath,
  destinationOf,
  expiryOf,
  goesTo,
  idOf,
  isSubdomain,
  toCookieHeader,
} from '../rules/matching';
import type {
  Cookie,
  CookieContext,
  CookieInput,
  CookieJarOptions,
  CookieRules,
  CookieStore,
  GetCookieOptions,
  SetCookieOptions,
} from '../rules/types';
import { beforeChange, callStore, changeStore, cookiesToEvict, MemoryStore } from './store';
import { fromStore, nameOf, twinKey, withKey } from './twins';

/** Applies a jar's rules and limits to its store. `CookieJar` wraps it, and requests use it directly. */
export class JarPolicy implements CookieContext {
  readonly store: CookieStore;
  readonly now: () => number;
  /** Hears that the program has added cookies, as opposed to a response. */
  onAdded: (() => void) | undefined;
  /** Hears which cookies the program has replaced or removed. */
  onOverruled: ((test: (cookie: Cookie) => boolean) => void) | undefined;
  readonly #options: CookieJarOptions;
  readonly #memory: MemoryStore | undefined;
  readonly #keepsTwins: boolean;

  /** `keepsTwins` is false for the store of another library's jar, which could never replace or expire a twin. */
  constructor(options: CookieJarOptions, keepsTwins: boolean = true) {
    this.#keepsTwins = keepsTwins;
    checkJarOptions(options);
    const { now, store, limits } = (this.#options = { ...options });
    this.now = now ? () => Number(now()) : () => Date.now();
    this.store = store ?? (this.#memory = new MemoryStore(limits?.total ?? 50_000, this.now));
  }

  get rules(): CookieRules {
    return this.#options;
  }

  get reportsIgnored(): boolean {
    return this.#options.onIgnored !== undefined;
  }

  read(url: URL, path: string): Awaitable<string> {
    if (this.#memory?.size === 0 || this.#options.access === 'w') return '';
    return after(this.lookUp(url, path), toCookieHeader);
  }

  write(url: URL, path: string, setCookie: readonly string[]): Awaitable<unknown> {
    if (this.#options.access === 'r') return undefined;
    const from = new URL(url.origin + path);
    return inTurn(setCookie, (line) => this.set(line, from));
  }

  /** The live cookies for a URL, in sending order. */
  lookUp(url: URL, path: string, options?: GetCookieOptions): Awaitable<Cookie[]> {
    const destination = destinationOf(url, path, this.#options.allowSecureOnLocal);
    return after(this.#near(destination.host), (candidates = []) => {
      const now = this.now();
      const usedAt = new Date(now);
      const cookies: Cookie[] = [];
      let isSorted = true;
      for (const cookie of candidates) {
        if (expiryOf(cookie) <= now || !goesTo(cookie, destination, options)) continue;
        // A Max-Age counts from `lastAccessed`, so updating that would extend the cookie's life.
        if (cookie.maxAge == null) cookie.lastAccessed = usedAt;
        isSorted &&= cookies.length === 0 || bySendingOrder(cookies[cookies.length - 1], cookie) <= 0;
        cookies.push(fromStore(cookie));
      }
      return isSorted ? cookies : cookies.sort(bySendingOrder);
    });
  }

  /** Resolves to `undefined` if the cookie is ignored. */
  set(source: CookieSource, url: URL | undefined, options?: SetCookieOptions): Awaitable<Cookie | undefined> {
    return after(this.check(source, url, options), (cookie) => cookie && this.put(cookie, source, options));
  }

  /** The cookie that `set` would store. It changes nothing. */
  check(
    source: CookieSource,
    url: URL | undefined,
    options?: SetCookieOptions,
  ): Awaitable<Cookie | undefined> {
    const cookie = admit(source, url, this.now(), this.#options, options);
    if (typeof cookie === 'string') return this.ignore(source, cookie, options);
    const { key, value } = cookie;
    const { size = 4096 } = this.#options.limits ?? {};
    if (toHeaderBytes(key + value).length > size) {
      return this.ignore(source, `Cookie is larger than ${size} bytes, which limits.size raises`, options);
    }
    return after(this.#shadowsSecure(cookie, url), (shadows) =>
      shadows ? this.ignore(source, 'An insecure origin cannot replace a Secure cookie', options) : cookie,
    );
  }

  /** The cookie whose place this one would take. */
  held(cookie: Cookie): Awaitable<Cookie | undefined> {
    return after(this.#placeOf(cookie), ({ old }) => (old ? fromStore(old) : undefined));
  }

  /** Stores a cookie that `check` has given. */
  put(cookie: Cookie, source: CookieSource = '', options?: SetCookieOptions): Awaitable<Cookie | undefined> {
    beforeChange.get(this.store)?.();
    return after(this.#placeOf(cookie), ({ key, old }) => {
      const isLive = old && expiryOf(old) > this.now();
      if (isLive && old.httpOnly && options?.http === false)
        return this.ignore(source, 'A script cannot replace an HttpOnly cookie', options);
      if (isLive) Object.assign(cookie, { creation: old.creation, creationIndex: old.creationIndex });
      return after(this.#replace(old, withKey(cookie, key)), () => cookie);
    });
  }

  /** The key under which the store gets a cookie, and the cookie that it replaces there. */
  #placeOf({ domain, path, key, hostOnly }: Cookie): Awaitable<{ key: string; old?: Cookie | null }> {
    const find = (name: string): Awaitable<Cookie | null | undefined> =>
      callStore((done) => this.store.findCookie(domain!, path!, name, done));
    const isSameKind = (other: Cookie | null | undefined): boolean =>
      !!other && !other.hostOnly === !hostOnly;
    return after(find(key), (first) => {
      if (isSameKind(first) || !this.#keepsTwins) return { key, old: first };
      return after(find(twinKey(key)), (second) =>
        first || isSameKind(second) ? { key: twinKey(key), old: second } : { key },
      );
    });
  }

  /** As `set`, for one cookie that the program supplies. */
  add(source: CookieSource, url: URL, options?: SetCookieOptions): Awaitable<Cookie | undefined> {
    this.onAdded?.();
    const header = typeof source === 'string' && HEADER_NAME.exec(source);
    if (header && !header[1])
      throw refusal('A Cookie header may hold several cookies. Pass it to setCookies()');
    return after(this.set(header ? source.slice(header[0].length) : source, url, options), (cookie) => {
      if (cookie) this.#overrule([cookie]);
      return cookie;
    });
  }

  /**
   * Checks cookies that the program supplies, and gives a function that stores them. `url` is used for all but
   * the objects that have a `domain`.
   */
  checkAll(input: CookieInput, url: URL | undefined): Awaitable<() => Awaitable<unknown>> {
    // Without `onIgnored`, a bad cookie throws. Otherwise the program would never learn that it was dropped.
    const options = this.#options.onIgnored ? undefined : { ignoreError: false };
    const sources = toSources(input, (line, reason) => this.ignore(line, reason, options));
    if (typeof input === 'string') this.#reportRepeats(sources);
    const checked = inTurn(sources, ({ source, from }) =>
      this.check(source, isObject(source) && source.domain ? undefined : (url ?? from), options),
    );
    return after(checked, (cookies) => () => {
      const good = cookies.filter((cookie) => cookie !== undefined);
      this.onAdded?.();
      this.#overrule(good);
      return this.putAll(good);
    });
  }

  /** If the store fails halfway, it gets back what it held, as far as it still works. */
  putAll(cookies: Cookie[]): Awaitable<unknown> {
    if (this.#memory) return inTurn(cookies, (cookie) => this.put(cookie));
    const undo: Cookie[] = [];
    const putOne = (cookie: Cookie): Awaitable<unknown> =>
      after(this.held(cookie), (old) =>
        after(this.put(cookie), () =>
          undo.unshift(old ?? Object.assign(Object.create(cookie), { expires: new Date(0) })),
        ),
      );
    return recovering<unknown>(
      () => inTurn(cookies, putOne),
      (error) =>
        after(
          recovering<unknown>(
            () => inTurn(undo, (cookie) => this.put(cookie)),
            () => {},
          ),
          () => {
            throw error;
          },
        ),
    );
  }

  #overrule(cookies: Cookie[]): void {
    const ids = new Set(cookies.map(idOf));
    this.onOverruled?.((cookie) => ids.has(idOf(cookie)));
  }

  /** A Cookie header repeats a name for cookies of different scopes, which it does not show. The last one stays. */
  #reportRepeats(sources: GivenCookie[]): void {
    const values = new Map<unknown, unknown>();
    for (const { source } of sources) {
      if (typeof source === 'string' || source.domain) continue;
      const { key, value } = source;
      if ((values.get(key) ?? value) !== value) {
        const reason = `The cookie ${key} is given twice, and only its last value is kept`;
        if (this.reportsIgnored || this.#options.strict) this.ignore(`${key}=${values.get(key)}`, reason);
        else process.emitWarning(reason, { code: 'REZO_COOKIE_REPEATED' });
      }
      values.set(key, value);
    }
  }

  /** As the store holds them, expired cookies included. */
  #all(): Awaitable<Cookie[]> {
    const found = callStore<Cookie[]>((done) => this.store.getAllCookies(done));
    return after(found, (cookies) => cookies ?? []);
  }

  live(): Awaitable<Cookie[]> {
    const now = this.now();
    return after(this.#all(), (cookies) => cookies.filter((cookie) => expiryOf(cookie) > now).map(fromStore));
  }

  /** Resolves to the number of cookies removed. */
  removeWhere(test: (cookie: Cookie) => boolean): Awaitable<number> {
    beforeChange.get(this.store)?.();
    this.onOverruled?.(test);
    return after(this.#all(), (cookies) => this.#remove(cookies.filter((one) => test(fromStore(one)))));
  }

  /** Tells `onIgnored`, and throws if the jar is strict. */
  ignore(source: CookieSource, reason: string, options?: SetCookieOptions): undefined {
    const { onIgnored, strict } = this.#options;
    onIgnored?.(typeof source === 'string' ? source : `${source.key ?? source.name}=${source.value}`, reason);
    if (!(options?.ignoreError ?? !strict)) throw refusal(reason);
    return undefined;
  }

  #near(host: string): Awaitable<Cookie[] | undefined> {
    return callStore((done) =>
      this.store.findCookies(host, null, this.#options.allowSpecialUseDomain ?? true, done),
    );
  }

  /** Whether an insecure origin is setting a cookie that would be sent in place of a Secure one, or ahead of it. */
  #shadowsSecure({ key, domain, path }: Cookie, url: URL | undefined): Awaitable<boolean> {
    const { enforceSecureOriginOnStorage = true, allowSecureOnLocal } = this.#options;
    if (!url || !enforceSecureOriginOnStorage) return false;
    const { secure, host } = destinationOf(url, '/', allowSecureOnLocal);
    if (secure) return false;
    // A store of the program's cannot be searched for the cookies of subdomains, short of reading it all.
    return after(this.#memory?.secureNamed(key) ?? this.#near(host), (candidates = []) =>
      candidates.some(
        (old) =>
          old.secure &&
          nameOf(old.key) === key &&
          (old.domain === domain || isSubdomain(domain!, old.domain) || isSubdomain(old.domain!, domain)) &&
          expiryOf(old) > this.now() &&
          coversPath(old.path!, path!),
      ),
    );
  }

  #replace(old: Cookie | null | undefined, cookie: Cookie): Awaitable<unknown> {
    const { store } = this;
    if (expiryOf(cookie) <= this.now()) return old && this.#remove([old]);
    const put = (): Awaitable<void> => changeStore((done) => store.putCookie(cookie, done));
    if (!old) return after(this.#makeRoom(cookie.domain!), put);
    return store.updateCookie ? changeStore((done) => store.updateCookie!(old, cookie, done)) : put();
  }

  #makeRoom(domain: string): Awaitable<number> {
    const { perDomain = 180 } = this.#options.limits ?? {};
    return after(this.#near(domain), (near = []) => {
      const cookies = near.filter((cookie) => cookie.domain === domain);
      return this.#remove(cookiesToEvict(cookies, cookies.length + 1 - perDomain, this.now()));
    });
  }

  #remove(cookies: Cookie[]): Awaitable<number> {
    const removals = inTurn(cookies, ({ domain, path, key }) =>
      changeStore((done) => this.store.removeCookie(domain!, path!, key, done)),
    );
    return after(removals, () => cookies.length);
  }
}

const LIMIT: Check = { takes: 'a number from 1 up', accepts: (n) => isAmount(n) && n >= 1 };
const CHECKS: Checks = {
  store: { takes: 'a tough-cookie store', accepts: (store: CookieStore) => isFunction(store.findCookies) },
  onIgnored: FUNCTION,
  now: FUNCTION,
};

function checkJarOptions(options: CookieJarOptions): void {
  if (!isPlainObject(options as unknown))
    throw badOption("A jar's options", 'an object such as { store }', options);
  const { store, access = 'rw', limits = {} } = options;
  checkOptions(options, CHECKS);
  if (!['rw', 'r', 'w'].includes(access)) throw badOption('access', "'rw', 'r' or 'w'", access);
  if (!isObject(limits)) throw badOption('limits', 'an object', limits);
  for (const name of ['size', 'perDomain', 'total']) checkOption(`limits.${name}`, limits[name], LIMIT);
  if (store && limits.total) throw notSupported('limits.total', 'with a store, which bounds its own size');
}
