import { checkOption, type ConfigStep, type RequestConfig, TEXT } from '../../core/index';
import { BoundedMap } from '../../runtime/bounded-map';
import { Scope } from '../../runtime/host/scope';
import { within } from '../../runtime/timers';
import {
  type BearerOptions,
  type CallToken,
  REFRESH_TIMEOUT,
  sendWithToken,
  type TakenToken,
  type Token,
  type TokenState,
} from './layer';
import { refreshTestOf } from './should-refresh';

const MOST_TOKENS = 10_000;
/** Milliseconds for which a call without a token waits to see whether another call's refresh stores one for it. */
const LONGEST_WAIT_FOR_OTHERS = 1000;
/** `token()` may make a request, which could wait for ever for the slot that its own caller holds in a queue. */
const LONGEST_WAIT_IN_A_SLOT = 2000;

/** Many programs keep the whole value of the header as their token. */
function withoutScheme(token: Token | void): Token {
  return typeof token === 'string' ? token.replace(/^\s*bearer +/i, '') : (token as Token);
}

/** Whoever has one token, and those that have renewed it. */
interface User {
  /** The first of the tokens. */
  name: string;
  /** What `refresh` has returned. It is sent in place of the user's earlier tokens. */
  renewed?: string;
  /** The latest refresh, and its number among those that have ended. */
  refresh?: { done: Promise<void>; order: number };
}

/** The tokens of one `bearer` option, whose functions may serve many users. */
class GivenTokens {
  readonly #options: BearerOptions;
  readonly #users = new BoundedMap<string, User>(MOST_TOKENS);
  /** The refreshes that are under way. */
  readonly #scopes = new Set<Scope>();
  /** A refresh that is under way for a call to which `token()` gave nothing. */
  #firstLogin: Promise<true> | undefined;
  #ended = 0;

  constructor(options: BearerOptions) {
    this.#options = options;
  }

  forCall(config: RequestConfig): CallToken {
    const canRefresh = Boolean(this.#options.refresh);
    const inside = [...this.#scopes].map((scope) => scope.isInside);
    const isPartOfRefresh = inside.includes(true) || (inside.includes(undefined) ? undefined : false);
    // With the time when the token was taken, all its 401s share a refresh, however late they arrive.
    let endedBefore: number;
    let user: User | undefined;
    let isRefreshed = false;

    const take = async (): Promise<TakenToken> => {
      endedBefore = this.#ended;
      const given = await this.#given();
      const key = given || (typeof this.#options.token === 'function' ? undefined : '');
      if (key === undefined && !isRefreshed) user = undefined;
      if (key === undefined) return { token: user?.renewed, user: user?.name || `Bearer ${user?.renewed}` };
      // What `token()` gives after the call's own refresh has renewed what it gave before.
      const known = this.#users.get(key) ?? (isRefreshed && user?.name && !user.renewed ? user : undefined);
      user = known ?? { name: `Bearer ${key}` };
      if (canRefresh) this.#users.set(key, user);
      return { token: user.renewed ?? given, user: user.name };
    };

    const refresh = async (): Promise<void> => {
      isRefreshed = true;
      if (user)
        return (user.refresh && user.refresh.order > endedBefore ? user.refresh : this.#renew(user)).done;
      // Nothing tells who this call is from, so it shares no result. One user's `refresh` may store a token, though.
      const wait = isPartOfRefresh === undefined ? REFRESH_TIMEOUT : LONGEST_WAIT_FOR_OTHERS;
      const isOver = !this.#firstLogin || (await within(wait, this.#firstLogin));
      // Where this call may be that refresh's own, a second refresh would make a third, without end.
      if (!isOver && isPartOfRefresh === undefined) return;
      if (this.#ended > endedBefore && (await this.#given())) return;
      const { done } = this.#renew((user = { name: '' }));
      const forget = (): true => {
        if (this.#firstLogin === login) this.#firstLogin = undefined;
        return true;
      };
      const login: Promise<true> = done.then(forget, forget);
      this.#firstLogin ??= login;
      return done;
    };
    const takeAgain = config.queue ? () => within(LONGEST_WAIT_IN_A_SLOT, take()) : take;
    const test = this.#options.shouldRefresh ? refreshTestOf(this.#options) : undefined;
    return { canRefresh, test, isPartOfRefresh, take, takeAgain, refresh };
  }

  /** `refresh` runs in the asynchronous context of the call that starts it. */
  #renew(user: User): NonNullable<User['refresh']> {
    const scope = new Scope();
    this.#scopes.add(scope);
    const renew = async (): Promise<void> => {
      const token = withoutScheme(await this.#options.refresh!());
      checkOption('The result of bearer.refresh', token, TEXT);
      user.renewed = token || undefined;
      // The program may store the token, and `token()` then gives it for the same user.
      if (token && user.name) this.#users.set(token, user);
    };
    const done = scope.run(renew).finally(() => {
      this.#scopes.delete(scope);
      refresh.order = ++this.#ended;
    });
    const refresh = (user.refresh = { done, order: Infinity });
    return refresh;
  }

  async #given(): Promise<Token> {
    const { token } = this.#options;
    return withoutScheme(typeof token === 'function' ? await token.call(this.#options) : token);
  }
}

/** Keyed by the option object, which merging does not copy. So a client and its children share their tokens. */
const sources = new WeakMap<BearerOptions, GivenTokens>();

export const sendBearer: ConfigStep<unknown, TokenState> = (config, next, call) => {
  const options = config.bearer as BearerOptions;
  const source = sources.get(options) ?? sources.set(options, new GivenTokens(options)).get(options)!;
  return sendWithToken(source.forCall(config), config, next, call);
};
