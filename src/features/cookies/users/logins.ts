import {
  type AxiosPromise,
  type AxiosResponse,
  finallyWithResponse,
  type RequestConfig,
} from '../../../core/index';
import { BoundedMap } from '../../../runtime/bounded-map';
import { formOf, isRenewal, isSameUser, type LoginForm, refreshTokensOf, tokensIn } from './login-forms';
import { idOf, withoutRepeats } from '../rules/matching';
import type { Cookie, ReceivedCookies } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import { MOST_USERS, nameOf, newUserJar, type User, type Users, valueOf } from './users';

// A login by a form or JSON has no credentials in its headers, so its cookies are stored for everyone. If it returns
// a token, they are that token's, and are kept from other users. Calls without credentials carry on the latest
// login, as in a browser, until the token of an earlier one shows that the client has several users.

interface Login {
  /** A login by `auth` has none, since its password already keeps its cookies apart. */
  form: LoginForm | undefined;
  /** What it was sent with, such as the program's API key. */
  user: User;
  jar: JarPolicy;
}

/** A cookie that is stored for everyone, but belongs to a login. */
interface Session {
  cookie: Cookie;
  login: Login;
  isRenewed: boolean;
}

interface Call {
  user: User;
  /** Whose session it was sent with. */
  carriesOn?: Login;
  /** Set from its first cookie on, if it may turn out to be a login. */
  starts?: Login;
}

const keyOf = (cookie: Cookie): string => `${idOf(cookie)}\n${cookie.value}`;

/** A param that is only called `token` is mostly part of a link, which needs the session. */
const isStranger = (user: User, login: Login): boolean =>
  user.some((each) => !login.user.includes(each) && nameOf(each) !== 'token');

/** The sessions that logins have started on one client. A call is known by its list of received cookies. */
export class Logins {
  readonly #users: Users;
  #byToken = new BoundedMap<string, Login>(MOST_USERS);
  /** By the ids and values of the cookies. */
  readonly #sessions = new BoundedMap<string, Session>(MOST_USERS);
  readonly #calls = new WeakMap<ReceivedCookies[], Call>();
  #latest: Login | undefined;
  #hasSeveralUsers = false;

  constructor(users: Users) {
    this.#users = users;
  }

  get isEmpty(): boolean {
    return this.#sessions.size + this.#byToken.size === 0;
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
    const given = [...user.filter((each) => !this.#users.isDefault(each)), ...refreshTokensOf(config)];
    const own = (call.carriesOn = this.#loginOf(given));
    if (own?.form && own !== this.#latest) this.#hasSeveralUsers = true;
    const allowed = found.filter((cookie) => {
      const { login, isRenewed } = this.#sessions.get(keyOf(cookie)) ?? {};
      if (!login || login === call.starts) return true;
      if (own || this.#hasSeveralUsers || isStranger(given, login)) return false;
      // A server may turn the session that comes with a login into the new user's.
      const form = isRenewed ? undefined : formOf(config, user);
      if (form?.name === login.form!.name && !isSameUser(form, login.form)) return false;
      call.carriesOn = login;
      return true;
    });
    return own ? withoutRepeats([...allowed, ...(own.jar.lookUp(url, path) as Cookie[])]) : allowed;
  }

  /** Cookies count as a login's from the moment they arrive, since other calls leave while its body is read. */
  note(cookies: ReceivedCookies, user: User, config: RequestConfig, received: ReceivedCookies[]): void {
    const call = this.#callOf(received, user);
    const form = call.starts || (call.carriesOn && isRenewal(config)) ? undefined : formOf(config, user);
    if (form) call.starts = { form, user, jar: newUserJar() };
    const login = call.starts ?? call.carriesOn;
    if (login) this.#store(login, [cookies], user, !call.starts);
  }

  settle(outcome: AxiosPromise, config: RequestConfig, received: ReceivedCookies[]): AxiosPromise {
    if (config.data == null && !config.auth && (this.isEmpty || !isRenewal(config))) return outcome;
    return finallyWithResponse(
      () => outcome,
      (response) => this.#finish(response, config, received),
    );
  }

  /** The program has replaced or removed these cookies. */
  overrule(test: (cookie: Cookie) => boolean): void {
    for (const login of new Set(this.#byToken.values())) login.jar.removeWhere(test);
    this.#forget(({ cookie }) => test(cookie));
  }

  /** The cookies that a child starts with, out of those `found`. With `hasBearer`, each call brings its token. */
  copyTo(child: Logins, found: Cookie[], user: User, hasBearer: boolean): Cookie[] {
    if (hasBearer) child.#byToken = this.#byToken;
    const allowed = found.filter((cookie) => {
      const login = this.#sessions.get(keyOf(cookie))?.login;
      return !login || !(hasBearer || this.#hasSeveralUsers || isStranger(user, login));
    });
    return [...allowed, ...((this.#loginOf(user)?.jar.live() as Cookie[] | undefined) ?? [])];
  }

  #finish(response: AxiosResponse | undefined, config: RequestConfig, received: ReceivedCookies[]): void {
    const { user = [], starts, carriesOn } = this.#calls.get(received) ?? {};
    this.#calls.delete(received);
    let login = starts ?? (carriesOn && isRenewal(config) ? carriesOn : undefined);
    if (!login && !(config.auth && received.length > 0)) return;
    const tokens = response ? tokensIn(response) : [];
    if (tokens.length === 0) {
      if (!starts) return;
      // It was no such login after all. Other calls that carry it on must not bring its cookies back.
      starts.form = undefined;
      this.#forget((session) => session.login === starts);
      if (carriesOn) this.#store(carriesOn, received, user, true);
      return;
    }
    if (!login || isSameUser(starts?.form, this.#latest?.form)) {
      login = starts ? this.#latest! : { form: undefined, user, jar: newUserJar() };
      this.#store(login, received, user, false);
    }
    if (starts) this.#latest = login;
    for (const token of tokens) this.#byToken.set(token, login);
  }

  #store(login: Login, received: ReceivedCookies[], user: User, isRenewed: boolean): void {
    // What a call receives with its token is already kept apart by that.
    const isForEveryone = login.form && !isStranger(user, login);
    for (const { url, path, setCookie } of received) {
      for (const line of setCookie) {
        const cookie = login.jar.set(line, new URL(url.origin + path)) as Cookie | undefined;
        if (cookie && isForEveryone) this.#sessions.set(keyOf(cookie), { cookie, login, isRenewed });
      }
    }
  }

  #forget(test: (session: Session) => boolean): void {
    for (const [key, session] of this.#sessions) if (test(session)) this.#sessions.delete(key);
  }

  /** Authorization decides, because a response may also hold a token that all users share. */
  #loginOf(user: User): Login | undefined {
    const authorization = user.filter((each) => nameOf(each) === 'authorization');
    const tokens = (authorization.length > 0 ? authorization : user).map(valueOf);
    return tokens.map((token) => this.#byToken.get(token)).find(Boolean);
  }

  #callOf(received: ReceivedCookies[], user: User): Call {
    if (!this.#calls.has(received)) this.#calls.set(received, { user });
    return this.#calls.get(received)!;
  }
}
