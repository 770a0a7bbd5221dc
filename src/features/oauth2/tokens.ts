import type { HopStep } from '../../core/adapter/attempt';
import { findHeader } from '../../core/adapter/transport';
import { contextOf, ensureContext } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import { Scope } from '../../runtime/host/scope';
import { within } from '../../runtime/timers';
import { refreshFailed, TokenSource, type TokenUse } from '../bearer/index';
import { requestToken } from './grant';
import type { OAuth2Options, OAuth2Token } from './types';

declare module '../../core/call/context' {
  interface CallContext {
    /** Set on a call that carries a token of `oauth2`. */
    oauth2?: TokenUse;
  }
}

/** A token is renewed this long before it expires, or halfway through a shorter life. */
const MARGIN = 30_000;
/** A browser cannot tell whether `onToken` made a call, which would then wait for itself for ever. */
const SAVE_TIMEOUT = 10_000;

/** The tokens of one `oauth2` feature, for all the clients that have it. */
export class IssuedTokens extends TokenSource {
  readonly #options: OAuth2Options;
  #token: OAuth2Token | undefined;
  #renewAt = 0;
  /** The latest token that `onToken` has taken. */
  #saved: OAuth2Token | undefined;
  #saving: { done: Promise<void>; scope: Scope } | undefined;

  constructor(options: OAuth2Options) {
    super();
    this.#options = options;
  }

  get canRefresh(): boolean {
    return true;
  }

  async current(): Promise<string | undefined> {
    return this.#token?.accessToken;
  }

  override async prepare(config: RequestConfig, use: TokenUse): Promise<void> {
    ensureContext(config).oauth2 = use;
    await this.#renewIfDue(config);
    const isPartOfSaving = this.#saving ? this.#saving.scope.isInside : false;
    if (isPartOfSaving) return;
    try {
      await (isPartOfSaving === undefined ? within(SAVE_TIMEOUT, this.#save()) : this.#save());
    } catch (cause) {
      throw refreshFailed(cause, config);
    }
  }

  /** A call may have waited in a queue, or for a retry, since it took its token. So each hop takes the latest. */
  readonly sendLatest: HopStep = async (request, next, attempt) => {
    const { config } = attempt;
    const name = findHeader(request.headers, 'authorization');
    const use = contextOf(config)!.oauth2!;
    // A redirect to another origin has removed the header, or the program has put in its own.
    if (!name || request.headers[name] !== `Bearer ${use.token}`) return next(request);
    if (Date.now() >= this.#renewAt) attempt.enter('connect');
    await this.#renewIfDue(config);
    use.version = this.version;
    return next({
      ...request,
      headers: { ...request.headers, [name]: `Bearer ${this.#token!.accessToken}` },
    });
  };

  protected async renew(config: RequestConfig): Promise<void> {
    const refreshToken = this.#token?.refreshToken ?? this.#options.refreshToken;
    const isEarly = Date.now() >= this.#renewAt && Date.now() < (this.#token?.expiresAt ?? 0);
    // A refresh token may work only once. And no call should wait for retries while the old token still works.
    this.#token = await requestToken(this.#options, refreshToken, config, !refreshToken && !isEarly);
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

  override refresh(version: TokenSource['version'], config: RequestConfig): Promise<void> {
    const renewed = super.refresh(version, config);
    // A rotated token is stored even if its callers have left. No hop waits for that, as it holds a place in a queue.
    renewed.then(() => this.#save()).catch(() => {});
    return renewed;
  }

  async #renewIfDue(config: RequestConfig): Promise<void> {
    if (Date.now() < this.#renewAt) return;
    try {
      await this.refresh(this.version, config);
    } catch (cause) {
      const left = (this.#token?.expiresAt ?? 0) - Date.now();
      if (left <= 0) throw refreshFailed(cause, config);
      // The old token still works, so the server is left alone for a while.
      this.#renewAt = Date.now() + left / 2;
    }
  }
}
