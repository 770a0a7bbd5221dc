import { signalOf, unlessCancelled } from '../../core/call/cancellation';
import type { Layer } from '../../core/call/layer';
import { originOf, ownOriginOf } from '../../core/url/own-origin';
import { checkOption, TEXT } from '../../core/config/checks';
import { suggest } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { AxiosPromise, AxiosResponse } from '../../core/types/response';
import { addressOf } from '../../core/url/url';
import { Scope } from '../../runtime/host/scope';
import { within } from '../../runtime/timers';
import { resend, type Resend } from '../resend/index';

type Token = string | null | undefined;

/** Where a bearer token comes from, and how it is renewed. */
export interface BearerOptions {
  /** The token, or a function that returns it. */
  token?: Token | (() => Token | Promise<Token>);
  /** Called once for any number of 401s. It returns the new token, or stores it for `token()` to return. */
  refresh?: () => Token | void | Promise<Token | void>;
}

/**
 * A browser cannot tell whether `refresh` itself made a request. Such a request would wait for itself for
 * ever, so a 401 that may be one waits only this long for the refresh.
 */
const REFRESH_TIMEOUT = 10_000;

/** One version of the token. All the 401s that it causes share one refresh, however late they arrive. */
interface TokenVersion {
  refresh?: Promise<void>;
  scope?: Scope;
}

/** The token that one call has sent. A step that sends a newer one says so here. */
export interface TokenUse {
  version: TokenVersion;
  /** What was put on the config. */
  token?: Token;
}

/** Gives a token to any number of calls, and renews it once for all of them. */
export abstract class TokenSource {
  version: TokenVersion = {};

  abstract get canRefresh(): boolean;
  abstract current(): Promise<Token>;
  protected abstract renew(config: RequestConfig): Promise<void>;
  /** Runs before the token is read for a call. */
  prepare?(config: RequestConfig, use: TokenUse): Promise<void>;

  refresh(version: TokenVersion, config: RequestConfig): Promise<void> {
    return (version.refresh ??= (version.scope = new Scope())
      .run(() => this.renew(config))
      .finally(() => (this.version = {})));
  }
}

/** The tokens of the `bearer` option. */
class GivenTokens extends TokenSource {
  readonly #options: BearerOptions;
  /** The token from `refresh`. It is used until the program's own `token` changes. */
  #renewed: { token: string; replaces: unknown } | undefined;

  constructor(options: BearerOptions) {
    super();
    this.#options = options;
  }

  get canRefresh(): boolean {
    return Boolean(this.#options.refresh);
  }

  async current(): Promise<Token> {
    const given = await this.#given();
    return this.#renewed && this.#renewed.replaces === given ? this.#renewed.token : given;
  }

  protected async renew(): Promise<void> {
    const token = await this.#options.refresh!();
    checkOption('The result of bearer.refresh', token, TEXT);
    this.#renewed = token ? { token, replaces: await this.#given() } : undefined;
  }

  async #given(): Promise<Token> {
    const { token } = this.#options;
    return typeof token === 'function' ? token.call(this.#options) : token;
  }
}

/** Keyed by the option object, which merging does not copy. So a client and its children share one token. */
const sources = new WeakMap<BearerOptions, TokenSource>();

function takesToken(config: RequestConfig, origin: string | undefined): boolean {
  if (config.auth || config.headers.has('authorization')) return false;
  return origin === ownOriginOf(config);
}

export function refreshFailed(cause: unknown, config: RequestConfig, response?: AxiosResponse): RezoError {
  const message = `The token could not be refreshed: ${(cause as Error | undefined)?.message ?? cause}`;
  const error = new RezoError(message, 'ERR_TOKEN_REFRESH', config, response?.request, response);
  error.isRetryable = false;
  return suggest(causedBy(error, cause), 'See error.cause. The user may have to sign in again.');
}

/** Sends the token to its origin. A 401 from there causes one refresh, and one more try. */
export function sendWithToken(source: TokenSource, config: RequestConfig, next: AxiosAdapter): AxiosPromise {
  const origin = originOf(addressOf(config));
  if (!takesToken(config, origin)) return next(config);
  const { version } = source;
  const use: TokenUse = { version };
  // `refresh` may use this very client, and its request must not wait for it.
  const isPartOfRefresh = version.scope ? version.scope.isInside : false;

  async function send(): AxiosPromise {
    if (source.prepare) await unlessCancelled(signalOf(config), source.prepare(config, use));
    use.version = source.version;
    const token = (use.token = await unlessCancelled(signalOf(config), source.current()));
    if (token) config.headers.set('Authorization', `Bearer ${token}`);
    // The header is removed afterwards, or a plugin that resends the config would send a stale token.
    return next(config).finally(() => config.headers.delete('authorization'));
  }

  async function decide({ response }: RezoError, attempt: number): Promise<Resend | undefined> {
    if (attempt > 1 || response?.status !== 401) return undefined;
    if (response.finalUrl && originOf(response.finalUrl) !== origin) return undefined;
    const refreshed = source.refresh(use.version, config).then(() => true);
    try {
      const isDone = await (isPartOfRefresh === undefined ? within(REFRESH_TIMEOUT, refreshed) : refreshed);
      return isDone ? { delay: 0 } : undefined;
    } catch (cause) {
      throw refreshFailed(cause, config, response);
    }
  }

  if (!source.canRefresh || isPartOfRefresh) return send();
  const isFailure = (status: number): boolean => status === 401;
  return resend({ name: 'token refresh', purpose: 'after a token refresh', isFailure, decide }, config, send);
}

export const sendBearer: Layer = (config, next) => {
  const options = config.bearer as BearerOptions;
  const source = sources.get(options) ?? new GivenTokens(options);
  sources.set(options, source);
  return sendWithToken(source, config, next);
};
