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
  type Form,
  formOf,
  isLoginLike,
  isRefresh,
  mentionsToken,
  PLAIN_LOGIN,
  isSameUser,
  refreshTokensOf,
  sendsPassword,
  spellingsOf,
  tokensIn,
  withoutTokens,
} from './login-forms';
import { addCopy, MOST_USERS, nameOf, newUserJar, type User, type Users } from './users';

// A login by a form or JSON has no credentials in its headers, so its cookies are stored for everyone. If it returns
// a token, they are that token's, and are kept from other users. Calls without credentials carry on the latest
// login, as in a browser, until the token of an earlier one shows that the host has several users.

interface Host {
  latest?: Login;
  hasSeveralUsers?: boolean;
}

interface Login {
  /** A login with a password in its headers or params has none, since that already keeps its cookies apart. */
  form: Form | undefined;
  /** What it was sent with, such as the program's API key. */
  user: User;
  host: Host;
  jar: JarPolicy;
  /** Without a token, its cookies are all that its user has. So they go with any credentials. */
  hasToken: boolean;
}

interface Call {
  user: User;
  hostname: string;
  /** The cookies of logins that it was sent with. */
  sent: Cookie[];
  /** Whose session it was sent with. */
  carriesOn?: Login;
  /** It has the token of that login. */
  hasItsToken?: boolean;
  /** Set from its first cookie on, if it may turn out to be a login. */
  starts?: Login;
}

const keyOf = (cookie: Cookie): string => `${idOf(cookie)}\n${cookie.value}`;

/** Such a param is mostly part of a link, which needs the session. */
const LINK_TOKEN = /^(?!access|api|auth)\w*token:/;
const isStranger = (user: User, login: Login): boolean =>
  user.some((each) => !login.user.includes(each) && !LINK_TOKEN.test(each));

/** The sessions that logins have started on one client. A call is known by its list of received cookies. */
export class Logins {
  readonly #users: Users;
  readonly #byToken = new BoundedMap<string, Login>(3 * MOST_USERS);
  /** By id and value, the cookies that are stored for everyone, but belong to a login. */
  readonly #byCookie = new BoundedMap<string, { cookie: Cookie; login: Login }>(2 * MOST_USERS);
  readonly #hosts = new BoundedMap<string, Host>(MOST_USERS);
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
    const call = this.#callOf(received, user, url);
    const given = [...user.filter((each) => !this.#users.isDefault(each)), ...refreshTokensOf(config)];
    // `user` does not show a new token in the defaults.
    const hasOnlyDefaults = given.length === 0 && user.length > 0;
    const own = this.#loginOf(hasOnlyDefaults ? credentialsOf(config, ownSecrets(config)) : given);
    if (own && own !== own.host.latest && own.host.latest?.hasToken && !hasOnlyDefaults)
      own.host.hasSeveralUsers = true;
    call.carriesOn = own;
    call.hasItsToken = own !== undefined;
    const allowed = found.filter((cookie) => {
      const login = this.#ownerOf(cookie);
      if (!login) return true;
      if (login.host === own?.host || login === call.starts || login.host.hasSeveralUsers) return false;
      if (login.hasToken && (isStranger(given, login) || isNextUser(formOf(config, user), login)))
        return false;
      call.carriesOn ??= login;
      call.sent.push(cookie);
      return true;
    });
    if (!own && !call.starts) return allowed;
    const [owns, starts] = [own, call.starts].map(
      (login) => (login?.jar.lookUp(url, path) ?? []) as Cookie[],
    );
    call.sent.push(...owns);
    return withoutRepeats([...allowed, ...owns, ...starts]);
  }

  /**
   * Cookies count as a login's from the moment they arrive, since other calls leave while its body is read. Returns
   * the user under whom to store them.
   */
  note(cookies: ReceivedCookies, user: User, config: RequestConfig, received: ReceivedCookies[]): User {
    const call = this.#callOf(received, user, cookies.url);
    const login = (call.starts ??= this.#start(call, config)) ?? call.carriesOn;
    if (!login || (!call.starts && !call.hasItsToken && isStranger(user, login))) return user;
    // Most forms are no login, so their cookies wait until the response shows a token.
    if (login === call.starts && !login.hasToken && !login.host.hasSeveralUsers) return user;
    // While a host has one user, calls with and without the token renew one session.
    const isOnlyUser = login === login.host.latest && !login.host.hasSeveralUsers;
    const isForAll = login === call.starts || isOnlyUser || !isStranger(user, login);
    this.#store(login, [cookies], isForAll);
    return isForAll && isStranger(user, login) ? login.user : user;
  }

  settle(outcome: AxiosPromise, config: RequestConfig, received: ReceivedCookies[]): AxiosPromise {
    if (config.data == null && !sendsPassword(config) && (this.isEmpty || !isRefresh(config))) return outcome;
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
    const own = this.#loginOf(user);
    const allowed = found.filter((cookie) => {
      const login = this.#ownerOf(cookie);
      if (!login) return true;
      return !own && !login.host.hasSeveralUsers && !(login.hasToken && (isLate || isStranger(user, login)));
    });
    return [...allowed, ...((own?.jar.live() ?? []) as Cookie[])];
  }

  #start({ user, hostname, carriesOn }: Call, config: RequestConfig): Login | undefined {
    const form = formOf(config, user);
    if (!form || (sendsPassword(config) && !form.proof)) return undefined;
    const rest = withoutTokens(config, user);
    // A call with a token may be making another user's account, unless it logs in again.
    if (rest.length < user.length && !(form.proof && isLoginLike(form, carriesOn?.form))) return undefined;
    if (carriesOn?.hasToken && !form.proof && (isRefresh(config) || !form.looksLikeLogin)) return undefined;
    if (!this.#hosts.has(hostname)) this.#hosts.set(hostname, {});
    return {
      form,
      user: rest,
      host: this.#hosts.get(hostname)!,
      jar: newUserJar(),
      hasToken: form.looksLikeLogin,
    };
  }

  #finish(response: AxiosResponse | undefined, config: RequestConfig, received: ReceivedCookies[]): void {
    const call = this.#calls.get(received);
    this.#calls.delete(received);
    if (!call) return;
    const { carriesOn, user } = call;
    const starts = call.starts ?? (carriesOn && this.#start(call, config));
    if (starts) this.#finishLogin(starts, call, response, received);
    else if (sendsPassword(config) && received.length > 0) {
      const login = { form: undefined, user, host: {}, jar: newUserJar(), hasToken: true };
      this.#store(login, received, false);
      this.#link(tokensIn(response, user).named, login);
    } else if (carriesOn && (isRefresh(config) || formOf(config, user)?.saysLogin))
      this.#link(tokensIn(response, user).named, carriesOn);
  }

  #finishLogin(
    starts: Login,
    call: Call,
    response: AxiosResponse | undefined,
    received: ReceivedCookies[],
  ): void {
    const { carriesOn, sent } = call;
    const { host, user } = starts;
    const form = starts.form!;
    const { named, all } = tokensIn(
      form.looksLikeLogin || mentionsToken(response) ? response : undefined,
      user,
    );
    starts.hasToken &&= named.length > 0;
    // A change of password, or a login that failed, leaves the session with the user who has it.
    const replaces =
      form.name === PLAIN_LOGIN ? response && response.status < 400 : form.saysLogin && all.length > 0;
    if (named.length === 0 && !(carriesOn?.hasToken ? replaces : form.looksLikeLogin))
      return this.#move(starts, carriesOn, [], received);
    const login = isSameUser(form, host.latest?.form) ? host.latest! : starts;
    if (all.length > 0) host.latest = login;
    this.#move(starts, login, sent, received);
    this.#link(all, login);
  }

  #link(tokens: string[], login: Login): void {
    for (const token of tokens) this.#byToken.set(token, login);
  }

  /** Gives `login` the cookies that a call was sent with, and those that were noted as it `starts` one. */
  #move(starts: Login, login: Login | undefined, sent: Cookie[], received: ReceivedCookies[]): void {
    for (const key of (starts.jar.live() as Cookie[]).map(keyOf))
      if (this.#byCookie.get(key)?.login === starts) this.#byCookie.delete(key);
    // Other calls that carry it on must not bring its cookies back.
    if (login !== starts) starts.form = undefined;
    if (!login) return;
    for (const cookie of sent) {
      addCopy(login.jar, cookie);
      this.#byCookie.set(keyOf(cookie), { cookie, login });
    }
    this.#store(login, received, true);
  }

  #store(login: Login, received: ReceivedCookies[], isStoredForAll: boolean): void {
    for (const { url, path, setCookie } of received) {
      for (const line of setCookie) {
        const cookie = login.jar.set(line, new URL(url.origin + path)) as Cookie | undefined;
        if (cookie && login.form && isStoredForAll) this.#byCookie.set(keyOf(cookie), { cookie, login });
      }
    }
  }

  #ownerOf(cookie: Cookie): Login | undefined {
    return useEntry(this.#byCookie, keyOf(cookie))?.login;
  }

  /** Authorization decides, because a response may also hold a token that all users share. */
  #loginOf(user: User): Login | undefined {
    const authorization = user.filter((each) => /^(authorization|password)$/.test(nameOf(each)));
    for (const token of (authorization.length > 0 ? authorization : user).flatMap(spellingsOf)) {
      const inherited = this.#byToken.has(token)
        ? undefined
        : this.#parent && this.#parent.#byToken.get(token);
      if (inherited) this.#byToken.set(token, copyOf(inherited));
      const login = useEntry(this.#byToken, token);
      if (!login) continue;
      // The call shows that this word of its response is a token.
      login.hasToken = true;
      return login;
    }
    return undefined;
  }

  #callOf(received: ReceivedCookies[], user: User, { hostname }: URL): Call {
    if (!this.#calls.has(received)) this.#calls.set(received, { user, hostname, sent: [] });
    return this.#calls.get(received)!;
  }
}

/** A server may turn the session that comes with a login into the new user's. */
const isNextUser = (form: Form | undefined, login: Login): boolean =>
  isLoginLike(form, login.form) && !form.needsCookies && !isSameUser(form, login.form);

function copyOf(login: Login): Login {
  const jar = newUserJar();
  for (const cookie of login.jar.live() as Cookie[]) addCopy(jar, cookie);
  return { ...login, host: {}, jar };
}
