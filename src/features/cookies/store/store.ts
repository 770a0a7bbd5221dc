import type { Awaitable } from '../../../runtime/awaitable';
import { bySendingOrder, coversPath, expiryOf, timeOf } from '../rules/matching';
import type { Cookie, CookieStore, StoreCallback } from '../rules/types';
import { nameOf } from './twins';

/** Calls a store's method. Returns its result if it calls back at once, and otherwise a promise. */
export function callStore<T = void>(call: (done: StoreCallback<T>) => void): Awaitable<T | undefined> {
  let answered = false;
  let failure: Error | null | undefined;
  let answer: T | undefined;
  let settle: (() => void) | undefined;
  call((error, result) => {
    answered = true;
    failure = error;
    answer = result;
    settle?.();
  });
  if (failure) throw failure;
  if (answered) return answer;
  return new Promise((resolve, reject) => {
    settle = () => (failure ? reject(failure) : resolve(answer));
  });
}

/** What must run before a jar looks for the cookies to replace or remove. Several jars may share a store. */
export const beforeChange: WeakMap<CookieStore, () => void> = new WeakMap();

let depth = 0;

/** A change to a store with a cookie file is saved at once, except inside `run`, whose caller sees to the save. */
export function deferringSaves<T>(run: () => T): T {
  depth++;
  try {
    return run();
  } finally {
    depth--;
  }
}

export function areSavesDeferred(): boolean {
  return depth > 0;
}

/** As `callStore`, for one of the changes that a method or a response makes. */
export function changeStore(call: (done: StoreCallback) => void): Awaitable<void> {
  return deferringSaves(() => callStore(call));
}

/** The `count` cookies to evict: the expired, and then the least recently used. */
export function cookiesToEvict(cookies: readonly Cookie[], count: number, now: number): Cookie[] {
  if (count <= 0) return [];
  const worth = (cookie: Cookie): number =>
    expiryOf(cookie) <= now ? -Infinity : timeOf(cookie.lastAccessed);
  return cookies.toSorted((a, b) => worth(a) - worth(b) || a.creationIndex - b.creationIndex).slice(0, count);
}

/** A jar's own store. A lookup costs one map access for each label of the host, whatever else it holds. */
export class MemoryStore implements CookieStore {
  readonly synchronous: boolean = true;
  readonly #domains = new Map<string, Cookie[]>();
  readonly #secureByName = new Map<string, Set<Cookie>>();
  readonly #capacity: number;
  readonly #now: () => number;
  #size = 0;

  constructor(capacity: number, now: () => number) {
    this.#capacity = capacity;
    this.#now = now;
  }

  get size(): number {
    return this.#size;
  }

  /** The Secure cookies of that name, on any domain. */
  secureNamed(name: string): Cookie[] {
    return [...(this.#secureByName.get(name) ?? [])];
  }

  findCookie(domain: string, path: string, key: string, done: StoreCallback<Cookie | null>): void {
    const cookies = this.#domains.get(domain);
    done(null, cookies?.[indexIn(cookies, path, key)]);
  }

  findCookies(host: string, path: string | null, _specialUse: boolean, done: StoreCallback<Cookie[]>): void {
    const found: Cookie[] = [];
    let start = 0;
    do {
      const cookies = this.#domains.get(host.slice(start));
      if (cookies)
        for (const cookie of cookies) if (!path || coversPath(cookie.path!, path)) found.push(cookie);
      start = host.indexOf('.', start) + 1;
    } while (start > 0);
    done(null, found);
  }

  putCookie(cookie: Cookie, done: StoreCallback): void {
    this.#remove(cookie.domain!, cookie.path!, cookie.key);
    // Eviction sorts the whole jar, so it evicts a hundredth of the jar at a time.
    if (this.#size >= this.#capacity) {
      const evicted = cookiesToEvict(this.#all(), Math.ceil(this.#capacity / 100), this.#now());
      for (const { domain, path, key } of evicted) this.#remove(domain!, path!, key);
    }
    const cookies = this.#domains.get(cookie.domain!) ?? [];
    // Kept in sending order, so that a lookup finds nothing to reorder.
    cookies.splice(cookies.findLastIndex((other) => bySendingOrder(other, cookie) <= 0) + 1, 0, cookie);
    this.#domains.set(cookie.domain!, cookies);
    this.#size++;
    if (cookie.secure) {
      const name = nameOf(cookie.key);
      this.#secureByName.set(name, (this.#secureByName.get(name) ?? new Set<Cookie>()).add(cookie));
    }
    done(null);
  }

  updateCookie(_old: Cookie, cookie: Cookie, done: StoreCallback): void {
    this.putCookie(cookie, done);
  }

  removeCookie(domain: string, path: string, key: string, done: StoreCallback): void {
    this.#remove(domain, path, key);
    done(null);
  }

  getAllCookies(done: StoreCallback<Cookie[]>): void {
    const cookies = this.#all().sort((a, b) => a.creationIndex - b.creationIndex);
    done(null, cookies);
  }

  #all(): Cookie[] {
    // `flat` would take several times as long, and each save of a cookie file comes here.
    const all: Cookie[] = [];
    for (const cookies of this.#domains.values()) for (const cookie of cookies) all.push(cookie);
    return all;
  }

  #remove(domain: string, path: string, key: string): void {
    const cookies = this.#domains.get(domain) ?? [];
    const index = indexIn(cookies, path, key);
    if (index < 0) return;
    const [removed] = cookies.splice(index, 1);
    const secure = this.#secureByName.get(nameOf(key));
    if (secure?.delete(removed) && secure.size === 0) this.#secureByName.delete(nameOf(key));
    this.#size--;
    if (cookies.length === 0) this.#domains.delete(domain);
  }
}

function indexIn(cookies: Cookie[], path: string, key: string): number {
  return cookies.findIndex((cookie) => cookie.key === key && cookie.path === path);
}
