import {
  type AxiosDefaults,
  type AxiosPromise,
  contextOf,
  credentialsOf,
  isFunction,
  type RequestConfig,
} from '../../../core/index';
import { BoundedMap, useEntry } from '../../../runtime/bounded-map';
import { Logins } from './logins';
import { destinationOf, expiryOf, goesTo, idOf, toCookieHeader, withoutRepeats } from '../rules/matching';
import type { Cookie, CookieContext, ReceivedCookies } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import { addCopy, isPassword, isWithin, MOST_USERS, newUserJar, type User, Users } from './users';

// A server may call for many users through one client, so a cookie that was received with credentials goes only
// to calls that carry them. Until a second user calls, the client's jar holds every cookie, and a password need
// not be sent again. After that it keeps the cookies that are for everyone, and each user has a further jar.

/** A cookie in the client's jar that belongs to the first user. */
interface Owned {
  user: User;
  cookie: Cookie;
  /** The cookie for all users whose place it has taken. */
  replaced: Cookie | undefined;
}

/** A program sends its password once, to log in. It sends a token or a key with every call. */
const carriesOn = (user: User, owner: User): boolean =>
  owner.every((each) => user.includes(each) || isPassword(each));

/** A call with an API key and a token also gets the cookies that were received with the key alone. */
function partsOf(user: User): User[] {
  const parts = user
    .slice(0, 4)
    .reduce<User[]>((all, each) => [...all, ...all.map((part) => [...part, each])], [[]]);
  return [...parts.slice(1), user].sort((one, other) => one.length - other.length);
}

/** The jar that a client makes for itself. Its stores are in memory, so they answer at once. */
export class UserJars implements CookieContext {
  readonly #main: JarPolicy;
  readonly #users: Users;
  /** The first user, from the time when it receives a cookie. */
  #first: User | undefined;
  /** By the ids of the cookies. */
  readonly #owned = new BoundedMap<string, Owned>(50_000);
  /** Made when a second user calls. */
  #jars: BoundedMap<string, JarPolicy> | undefined;
  /** The calls whose latest request went out as the first user's, though it may lack that user's password. */
  readonly #sentAsFirst = new WeakSet<object>();
  readonly #logins: Logins;

  constructor(main: JarPolicy, defaults: AxiosDefaults, hasSigner: boolean) {
    this.#main = main;
    this.#users = new Users(defaults, hasSigner);
    this.#logins = new Logins(this.#users);
    this.#main.onOverruled = (test) => {
      this.#logins.overrule(test);
      this.#jars?.forEach((jar) => jar.removeWhere(test));
    };
  }

  read(url: URL, path: string, config: RequestConfig, received: ReceivedCookies[]): string {
    if (!this.#first && this.#logins.isEmpty) return this.#main.read(url, path) as string;
    const user = this.#users.of(config);
    const found = this.#lookUp(url, path, user, contextOf(config)!);
    return toCookieHeader(this.#logins.choose(found, { url, path }, user, config, received));
  }

  write(...[url, path, setCookie, config, received]: Parameters<CookieContext['write']>): void {
    const user = this.#users.of(config);
    this.#logins.note({ url, path, setCookie }, user, config, received);
    // A second user may have called since then, and must not get the session that this response renews.
    const isFirst = this.#jars && this.#sentAsFirst.has(contextOf(config)!);
    this.#store({ url, path, setCookie }, isFirst ? this.#first! : user);
  }

  noteHeaders(headers: unknown, config: RequestConfig): void {
    if (this.#first) this.#users.noteRenewals(headers, config);
  }

  settle(outcome: AxiosPromise, config: RequestConfig, received: ReceivedCookies[]): AxiosPromise {
    return this.#logins.settle(outcome, config, received);
  }

  /** Gives a child's new jar the cookies that its credentials may have. */
  copyTo(child: UserJars): void {
    const user = child.#users.of();
    const ownUser = this.#users.of();
    // The parent's token may have been renewed, and its cookies are then noted under the first one.
    const [own, childs] = [this, child].map((each) => credentialsOf(each.#users.defaults, []));
    const isSame = isWithin(own, childs) && !child.#users.hasSigner;
    const { token } = child.#users.defaults.bearer || {};
    const withToken = typeof token === 'string' ? [...user, `authorization:${token}`] : user;
    const live = this.#main.live() as Cookie[];
    for (const cookie of this.#logins.copyTo(child.#logins, live, withToken, isFunction(token))) {
      const owned = this.#ownerOf(cookie);
      const isAllowed = !owned || isWithin(owned.user, user) || (isSame && isWithin(owned.user, ownUser));
      const given = isAllowed ? cookie : owned.replaced;
      if (given) addCopy(child.#main, given);
      if (owned && isAllowed) child.#owned.set(idOf(cookie), { ...owned, user: (child.#first = user) });
    }
  }

  #lookUp(url: URL, path: string, user: User, call: object): Cookie[] {
    const first = this.#first;
    if (!first) return this.#main.lookUp(url, path) as Cookie[];
    if (!isWithin(first, user) && !isWithin(user, first)) this.#split();
    const jars = this.#jars;
    if (!jars && isWithin(user, first) && carriesOn(user, first)) this.#sentAsFirst.add(call);
    else this.#sentAsFirst.delete(call);
    if (!jars) {
      return (this.#main.lookUp(url, path) as Cookie[]).flatMap((cookie) => {
        const { user: owner = [], replaced } = this.#ownerOf(cookie) ?? {};
        if (carriesOn(user, owner)) return cookie;
        return replaced && expiryOf(replaced) > Date.now() && goesTo(replaced, destinationOf(url, path))
          ? replaced
          : [];
      });
    }
    const sources = [this.#main, ...partsOf(user).flatMap((part) => useEntry(jars, part.join('\n')) ?? [])];
    return withoutRepeats(sources.flatMap((jar) => jar.lookUp(url, path) as Cookie[]));
  }

  #store({ url, path, setCookie }: ReceivedCookies, user: User): void {
    const first = this.#first;
    if (first && !isWithin(first, user) && !isWithin(user, first)) this.#split();
    if (user.length === 0 && (this.#jars || !first)) return void this.#main.write(url, path, setCookie);
    if (!this.#jars && user.length > (first?.length ?? 0)) this.#first = user;
    const from = new URL(url.origin + path);
    for (const line of setCookie) {
      const cookie = this.#main.check(line, from) as Cookie | undefined;
      if (!cookie) continue;
      // A call that was not given a cookie must not replace it.
      if (!carriesOn(user, this.#ownerOf(this.#main.held(cookie) as Cookie | undefined)?.user ?? []))
        this.#split();
      const held = this.#main.held(cookie) as Cookie | undefined;
      const isNews = expiryOf(cookie) > Date.now() && cookie.value !== held?.value;
      const isApart = this.#jars && user.length > 0;
      if (isApart) this.#jarOf(user).set(line, from);
      else if (isNews) this.#noteOwner(user, cookie, held);
      // A logout, or a longer life for the same value, gives nothing away.
      if (!isApart || !isNews) this.#main.put(cookie);
    }
  }

  /** The program may have replaced or removed the cookie since it was noted. */
  #ownerOf(held: Cookie | undefined): Owned | undefined {
    const owned = held && this.#owned.get(idOf(held));
    return owned?.cookie.value === held?.value ? owned : undefined;
  }

  #noteOwner(user: User, cookie: Cookie, held: Cookie | undefined): void {
    const earlier = this.#ownerOf(held);
    const replaced = earlier ? earlier.replaced : held;
    // Without credentials, a call either logs in again for everyone, or carries on the first user's session.
    if (user.length === 0 && (replaced || !earlier)) this.#owned.delete(idOf(cookie));
    else
      this.#owned.set(idOf(cookie), {
        user: earlier && isWithin(user, earlier.user) ? earlier.user : user,
        cookie,
        replaced,
      });
  }

  /** Moves the first user's cookies to a jar of their own. */
  #split(): void {
    if (this.#jars) return;
    this.#jars = new BoundedMap(MOST_USERS);
    for (const cookie of this.#main.live() as Cookie[]) {
      const owned = this.#ownerOf(cookie);
      if (!owned) continue;
      addCopy(this.#jarOf(owned.user), cookie);
      this.#main.set({ ...cookie.toJSON(), expires: new Date(0) }, undefined);
      if (owned.replaced) addCopy(this.#main, owned.replaced);
    }
    this.#owned.clear();
  }

  #jarOf(user: User): JarPolicy {
    const key = user.join('\n');
    const jar = this.#jars!.get(key) ?? newUserJar();
    this.#jars!.set(key, jar);
    return jar;
  }
}
