import {
  type AxiosPromise,
  type AxiosResponse,
  credentialsOf,
  finallyWithResponse,
  ownSecrets,
  type RequestConfig,
} from '../../../core/index';
import { BoundedMap, useEntry } from '../../../runtime/bounded-map';
import { idOf, withoutRepeats } from '../rules/matching';
import type { Cookie, ReceivedCookies } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import {
  type Account,
  accountOf,
  hasPasswordInHead,
  inBody,
  isLoginForm,
  isNextUser,
  isRefresh,
  spellingsOf,
  tokensIn,
} from './login-forms';
import {
  addCopy,
  isToken,
  isWithin,
  MOST_USERS,
  nameOf,
  newUserJar,
  type User,
  type Users,
  valueOf,
} from './users';

// A login by a form or JSON has no credentials in its headers, so its cookies are stored for everyone. If it returns
// a token, they are kept for that token, and from other ones. Calls without credentials stay one session, as in a
// browser, because little tells a second user's call from the next step of the first's.

interface Login {
  /** What it was sent with, such as the program's API key. */
  user: User;
  account: Account | undefined;
  jar: JarPolicy;
  order: number;
  /** Without a token, its cookies are all that its user has. So they go with any credentials. */
  hasToken: boolean;
  /** Its token has received cookies, which a call without credentials then no longer replaces. */
  isApart?: boolean;
}

interface Call {
  user: User;
  /** The cookies of logins that it was sent with. */
  sent: { cookie: Cookie; login: Login }[];
  /** The login whose token it has. */
  own?: Login;
  /** Set from its first cookie on, if it looks like a login. */
  starts?: Login;
}

let loginCount = 0;

function newLogin(user: User, account: Account | undefined): Login {
  return { user, account, jar: newUserJar(), order: ++loginCount, hasToken: true };
}

/** The login that a call carries on. An earlier one may have left a cookie that the latest did not replace. */
function carriedOnBy({ sent }: Call): Login | undefined {
  return sent.map(({ login }) => login).toSorted((one, other) => other.order - one.order)[0];
}

const keyOf = (cookie: Cookie): string => `${idOf(cookie)}\n${cookie.value}`;

/** A param with any other name, such as `token` or `key`, is mostly part of a link, which needs the session. */
const USERS_PARAM = /^(access|api|auth|password|cookie|jwt)/;
const isStranger = (user: User, login: Login): boolean => !isWithin(user, login.user);

/** The sessions that logins have started on one client. A call is known by its list of received cookies. */
export class Logins {
  readonly #users: Users;
  readonly #byToken = new BoundedMap<string, Login>(3 * MOST_USERS);
  /** By id and value, the cookies that are stored for everyone, but belong to a login. */
  readonly #byCookie = new BoundedMap<string, { cookie: Cookie; login: Login }>(2 * MOST_USERS);
  readonly #calls = new WeakMap<ReceivedCookies[], Call>();
  /** The parent of a child that learns its token only with each call. */
  #parent: Logins | undefined;

  constructor(users: Users) {
    this.#users = users;
  }

  get isEmpty(): boolean {
    return this.#byCookie.size + this.#byToken.size === 0 && !this.#parent;
  }

  /** Takes the sessions of other logins out of the cookies that were `found` for a call, and adds its own. */
  choose(
    found: Cookie[],
    { url, path }: Pick<ReceivedCookies, 'url' | 'path'>,
    user: User,
    config: RequestConfig,
    received: ReceivedCookies[],
  ): Cookie[] {
    if (this.isEmpty) return found;
    const call = this.#callOf(received, user);
    const given = this.#givenOf(user, config);
    // `user` does not show a new token in the defaults.
    const tokens = given.length === 0 && user.length > 0 ? credentialsOf(config, ownSecrets(config)) : given;
    const own = (call.own = this.#loginOf(tokens) ?? this.#loginOf(inBody(config, /refresh/i)));
    const allowed = found.filter((cookie) => {
      const login = this.#ownerOf(cookie);
      // A server may turn the session that comes with a login into the new user's.
      if (login?.hasToken && (own || isStranger(given, login) || isNextUser(config, login.account)))
        return false;
      if (login) call.sent.push({ cookie, login });
      return true;
    });
    if (!own && !call.starts) return allowed;
    // Another login may have replaced what this one received before its redirect.
    const [owns, starts] = [own, call.starts].map(
      (login) => (login?.jar.lookUp(url, path) ?? []) as Cookie[],
    );
    call.sent.push(...owns.map((cookie) => ({ cookie, login: own! })));
    return withoutRepeats([...allowed, ...owns, ...starts]);
  }

  /** Cookies count as a login's from the moment they arrive, since other calls leave while its body is read. */
  note(cookies: ReceivedCookies, user: User, config: RequestConfig, received: ReceivedCookies[]): void {
    const call = this.#callOf(received, user);
    const { own } = call;
    const login = carriedOnBy(call);
    if ((call.starts ??= startOf(call, config)))
      this.#store(call.starts, [cookies], hasPasswordInHead(config) || !user.some(isToken));
    else if (own) {
      own.isApart = isStranger(user, own);
      this.#store(own, [cookies], !own.isApart);
    } else if (login && user.every((each) => this.#users.isDefault(each) || login.user.includes(each)))
      this.#renew(login, [cookies]);
  }

  settle(outcome: AxiosPromise, config: RequestConfig, received: ReceivedCookies[]): AxiosPromise {
    const mayGiveToken =
      config.data != null || hasPasswordInHead(config) || (!this.isEmpty && isRefresh(config));
    if (!mayGiveToken) return outcome;
    return finallyWithResponse(
      () => outcome,
      (response) => this.#finish(response, config, received),
    );
  }

  /** The program has replaced or removed these cookies. */
  overrule(test: (cookie: Cookie) => boolean): void {
    this.#parent = undefined;
    for (const login of new Set(this.#byToken.values())) login.jar.removeWhere(test);
    for (const [key, { cookie }] of this.#byCookie) if (test(cookie)) this.#byCookie.delete(key);
  }

  /** The cookies that a child starts with, out of those `found`. With `isLate`, each call brings its token. */
  copyTo(child: Logins, found: Cookie[], user: User, isLate: boolean): Cookie[] {
    if (isLate && !this.isEmpty) child.#parent = this;
    const allowed = found.filter((cookie) => {
      const login = this.#ownerOf(cookie);
      return !login?.hasToken || !(isLate || isStranger(user, login));
    });
    return [...allowed, ...((this.#loginOf(user)?.jar.live() ?? []) as Cookie[])];
  }

  #finish(response: AxiosResponse | undefined, config: RequestConfig, received: ReceivedCookies[]): void {
    const call = this.#calls.get(received);
    this.#calls.delete(received);
    if (!call) return;
    const { own, user } = call;
    const earlier = own ?? carriedOnBy(call);
    const starts = call.starts ?? (earlier && startOf(call, config));
    if (starts) return this.#finishLogin(starts, call, response, received);
    // Any other token in a body may have been made for another user.
    if (earlier && isRenewal(config)) this.#link(tokensIn(response, user).named, earlier);
    else if (hasPasswordInHead(config) && received.length > 0) {
      const login = newLogin(user, undefined);
      this.#store(login, received, false);
      this.#link(tokensIn(response, user).named, login);
    }
  }

  #finishLogin(
    login: Login,
    call: Call,
    response: AxiosResponse | undefined,
    received: ReceivedCookies[],
  ): void {
    const { named, all } = tokensIn(response, login.user);
    const earlier = carriedOnBy(call);
    login.hasToken = named.length > 0;
    // A change of password, for one, leaves the session with the user who has it.
    if (earlier?.hasToken && !login.hasToken && !login.account?.isAtLoginPath)
      return this.#renew(earlier, received);
    const hasPassword = login.account !== undefined;
    // A later step goes on with the cookies of the earlier ones. A second password starts another session.
    for (const { cookie, login: from } of call.sent) {
      if (from === login || (from.account && hasPassword && received.length > 0)) continue;
      login.account ??= from.account;
      addCopy(login.jar, cookie);
      if (!from.hasToken) this.#byCookie.set(keyOf(cookie), { cookie, login });
    }
    this.#store(login, received, false);
    this.#link(all, login);
  }

  #link(tokens: string[], login: Login): void {
    for (const token of tokens) this.#byToken.set(token, login);
  }

  #renew(login: Login, received: ReceivedCookies[]): void {
    this.#store(login, received, true, login.isApart ? newUserJar() : login.jar);
  }

  #store(
    login: Login,
    received: ReceivedCookies[],
    isStoredForAll: boolean,
    jar: JarPolicy = login.jar,
  ): void {
    for (const { url, path, setCookie } of received) {
      for (const line of setCookie) {
        const cookie = jar.set(line, new URL(url.origin + path)) as Cookie | undefined;
        if (cookie && isStoredForAll) this.#byCookie.set(keyOf(cookie), { cookie, login });
      }
    }
  }

  /** The credentials that show a call to be from another user than the client's own. */
  #givenOf(user: User, { headers }: RequestConfig): User {
    const isLink = (each: string): boolean =>
      !USERS_PARAM.test(each) &&
      !this.#withToken(valueOf(each))?.hasToken &&
      !credentialsOf({ headers }, []).includes(each);
    return user.filter((each) => !this.#users.isDefault(each) && !isLink(each));
  }

  #ownerOf(cookie: Cookie): Login | undefined {
    return useEntry(this.#byCookie, keyOf(cookie))?.login;
  }

  /** Authorization decides, or else all credentials together. A response may also hold a key that all users share. */
  #loginOf(user: User): Login | undefined {
    const authorization = user.filter((each) => /^(authorization|password)$/.test(nameOf(each)));
    const deciding = authorization.length > 0 ? authorization : user;
    const logins = deciding.map((each) =>
      spellingsOf(each)
        .map((token) => this.#withToken(token))
        .find(Boolean),
    );
    const login = logins.find(Boolean);
    if (!login || deciding.some((each, index) => logins[index] !== login && !login.user.includes(each)))
      return undefined;
    // The call shows that this word of its response is a token.
    login.hasToken = true;
    return login;
  }

  #withToken(token: string): Login | undefined {
    const inherited = this.#parent && !this.#byToken.has(token) && this.#parent.#byToken.get(token);
    if (inherited) {
      const jar = newUserJar();
      for (const cookie of inherited.jar.live() as Cookie[]) addCopy(jar, cookie);
      this.#byToken.set(token, { ...inherited, jar });
    }
    return useEntry(this.#byToken, token);
  }

  #callOf(received: ReceivedCookies[], user: User): Call {
    if (!this.#calls.has(received)) this.#calls.set(received, { user, sent: [] });
    return this.#calls.get(received)!;
  }
}

const isRenewal = (config: RequestConfig): boolean =>
  (isRefresh(config) || isLoginForm(config)) && !accountOf(config);

function startOf({ user, own, sent }: Call, config: RequestConfig): Login | undefined {
  if (!isLoginForm(config)) return undefined;
  const account = accountOf(config);
  const rest = hasPasswordInHead(config) ? user : user.filter((each) => !isToken(each));
  // A call with a token may be making another user's account, unless it logs in again.
  const isAgain = account && (account.isAtLoginPath || account.path === own?.account?.path);
  if ((own || rest.length < user.length) && !isAgain) return undefined;
  const isRefreshByCookie = sent.length > 0 && isRefresh(config) && inBody(config, /refresh/i).length === 0;
  if (!account && (hasPasswordInHead(config) || isRefreshByCookie)) return undefined;
  return newLogin(rest, account);
}
