import { contextOf, findHeader, type HopStep, lifetimeOf, type RequestConfig } from '../../core/index';
import { Scope } from '../../runtime/host/scope';
import { within } from '../../runtime/timers';
import {
  type CallToken,
  refreshFailed,
  type TakenToken,
  type TokenState,
  waitForToken,
} from '../bearer/index';
import { TokenEndpoint } from './grant';
import type { OAuth2Options, OAuth2Token } from './types';

/** A token request, and how many calls wait for it. */
interface Renewal {
  done: Promise<void>;
  scope: Scope;
  waiters: number;
  /** Ends the request. It is set only while that is safe. */
  controller: AbortController | undefined;
}

/** One version of the token. All the 401s that it causes share one renewal, however late they arrive. */
interface TokenVersion {
  renewal?: Renewal;
}

export interface OAuth2State extends TokenState {
  /** That of the token that the call has sent. */
  version: TokenVersion;
}

/** A token is renewed this long before it expires, or halfway through a shorter life. */
const MARGIN = 30_000;
/** A browser cannot tell whether `onToken` made a call, which would then wait for itself for ever. */
const SAVE_TIMEOUT = 10_000;

/** The tokens of one `oauth2` feature, for all the clients that have it. */
export class IssuedTokens {
  readonly #options: OAuth2Options;
  readonly #endpoint: TokenEndpoint;
  #version: TokenVersion = {};
  #token: OAuth2Token | undefined;
  #renewAt = 0;
  /** Why the latest reply was refused, if it brought a new refresh token all the same. */
  #refusal: Error | undefined;
  /** The latest token that `onToken` has taken. */
  #saved: OAuth2Token | undefined;
  #saving: { done: Promise<void>; scope: Scope } | undefined;

  constructor(options: OAuth2Options) {
    this.#options = options;
    this.#endpoint = new TokenEndpoint(options);
  }

  forCall(config: RequestConfig, state: Partial<OAuth2State>): CallToken {
    const { renewal } = this.#version;
    const latest = (): TakenToken => {
      state.version = this.#version;
      return { token: this.#token?.accessToken, user: '(oauth2)' };
    };
    return {
      canRefresh: true,
      isPartOfRefresh: renewal ? renewal.scope.isInside : false,
      take: () => this.#prepare(config).then(latest),
      takeAgain: () => this.#renewIfDue(config).then(latest),
      refresh: () =>
        this.#refresh(state.version!, config).catch((error) => this.#failOnceSaved(error, config)),
    };
  }

  async #prepare(config: RequestConfig): Promise<void> {
    await this.#renewIfDue(config).catch((error) => this.#failOnceSaved(error, config));
    await this.#waitUntilSaved(config);
  }

  /** A program may exit on this error, so it must have stored the new refresh token by then. */
  async #failOnceSaved(error: unknown, config: RequestConfig): Promise<never> {
    if (this.#refusal) await this.#waitUntilSaved(config);
    throw error;
  }

  async #waitUntilSaved(config: RequestConfig): Promise<void> {
    const isPartOfSaving = this.#saving ? this.#saving.scope.isInside : false;
    if (isPartOfSaving) return;
    try {
      await (isPartOfSaving === undefined ? within(SAVE_TIMEOUT, this.#save()) : this.#save());
    } catch (cause) {
      throw refreshFailed(cause, config);
    }
  }

  /** A call may have waited in a queue, or for a retry, since it took its token. So each hop takes the latest. */
  readonly sendLatest: HopStep<unknown, OAuth2State> = async (request, next, { state }) => {
    const { handle: attempt } = request;
    const { config } = attempt;
    const name = findHeader(request.headers, 'authorization');
    const { authorization } = contextOf(config)!;
    // A redirect to another origin has removed the header, or the program has put in its own.
    if (!state.version || !name || request.headers[name] !== authorization?.header) return next(request);
    if (Date.now() >= this.#renewAt) {
      attempt.enter('connect');
      await this.#renewIfDue(config);
    }
    state.version = this.#version;
    const header = `Bearer ${this.#token!.accessToken}`;
    if (header === request.headers[name]) return next(request);
    return next({ ...request, headers: { ...request.headers, [name]: header } });
  };

  async #renew(config: RequestConfig, signal: AbortSignal | undefined): Promise<void> {
    // Otherwise an `onToken` that uses the client would get a new token to store each time, without end.
    if (this.#refusal && this.#saving) throw this.#refusal;
    this.#refusal = undefined;
    const refreshToken = this.#token?.refreshToken ?? this.#options.refreshToken;
    const isEarly = Date.now() >= this.#renewAt && Date.now() < (this.#token?.expiresAt ?? 0);
    // A refresh token may work only once. And no call should wait for retries while the old token still works.
    const mayRetry = !refreshToken && !isEarly;
    const grant = await this.#endpoint.request(refreshToken, { call: config, mayRetry, signal });
    if ('refusal' in grant) {
      if (grant.refreshToken !== refreshToken) {
        const previous = this.#token ?? { accessToken: '', expiresAt: Date.now(), scope: undefined };
        this.#token = { ...previous, refreshToken: grant.refreshToken };
        this.#refusal = grant.refusal;
      }
      throw grant.refusal;
    }
    this.#token = grant.token;
    const { expiresAt = Infinity } = this.#token;
    this.#renewAt = expiresAt - Math.min(MARGIN, (expiresAt - Date.now()) / 2);
  }

  /** Hands `onToken` the latest token. After a failure, the next call tries again. */
  #save(): Promise<void> {
    const { onToken } = this.#options;
    if (!onToken || this.#saved === this.#token) return Promise.resolve();
    if (this.#saving) return this.#saving.done;
    const scope = new Scope();
    const saveLatest = async (): Promise<void> => {
      // Lets `#saving` be set before `onToken` can make a call.
      await undefined;
      for (let token = this.#token; token !== this.#saved; token = this.#token) {
        await onToken({ ...token! });
        this.#saved = token;
      }
    };
    const done = scope.run(saveLatest).finally(() => (this.#saving = undefined));
    this.#saving = { done, scope };
    return done;
  }

  #startRenewal(version: TokenVersion, config: RequestConfig): Renewal {
    // The server may already have replaced a refresh token, and only its answer has the new one.
    const controller = this.#options.refreshToken ? undefined : new AbortController();
    const scope = new Scope();
    const done = scope
      .run(() => this.#renew(config, controller?.signal))
      .finally(() => {
        renewal.controller = undefined;
        if (version.renewal === renewal) this.#version = {};
      });
    // A rotated token is stored even if its callers have left. No hop waits for that, as it holds a place in a queue.
    const saved = done.finally(() => this.#save()).catch(() => {});
    lifetimeOf(contextOf(config)!.session)?.noteWrite(saved);
    const renewal: Renewal = { done, scope, waiters: 0, controller };
    return renewal;
  }

  /** Waits for the renewal of `version`, whose request ends when its last waiter leaves. */
  async #refresh(
    version: TokenVersion,
    config: RequestConfig,
    onFailure?: (cause: unknown) => void,
  ): Promise<void> {
    const renewal = (version.renewal ??= this.#startRenewal(version, config));
    renewal.waiters += 1;
    try {
      await waitForToken(config, renewal.done.catch(onFailure));
    } finally {
      renewal.waiters -= 1;
      if (renewal.waiters === 0 && renewal.controller) {
        version.renewal = undefined;
        renewal.controller.abort();
      }
    }
  }

  async #renewIfDue(config: RequestConfig): Promise<void> {
    if (Date.now() < this.#renewAt) return;
    await this.#refresh(this.#version, config, (cause) => {
      const left = (this.#token?.expiresAt ?? 0) - Date.now();
      if (left <= 0) throw refreshFailed(cause, config);
      // The old token still works, so the server is left alone for a while.
      this.#renewAt = Date.now() + left / 2;
    });
  }
}
