import { signalOf, unlessCancelled } from '../../core/call/cancellation';
import { FOREIGN_ORIGIN, type OriginCheckedConfig } from '../../core/call/foreign-origin';
import type { Layer } from '../../core/call/layer';
import { badOption, suggest } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosPromise, AxiosResponse } from '../../core/types/response';
import { addressOf } from '../../core/url/url';
import { pageUrl } from '../../runtime/page';
import { Scope } from '../../runtime/scope';
import { resend, type Resend } from '../resend/index';
import type { BearerOptions } from './types';

/** How long a 401 waits for a refresh of which it may itself be a part, where the runtime cannot tell. */
const DOUBTFUL_WAIT = 10_000;

/** The time during which one token is current. All its 401s share one refresh, however late they come. */
interface Term {
  refresh?: Promise<void>;
  scope?: Scope;
}

class TokenSource {
  term: Term = {};
  readonly #options: BearerOptions;
  /** What `refresh` gave. It stands until the program's own `token` changes. */
  #renewed: { token: string; replaces: unknown } | undefined;

  constructor(options: BearerOptions) {
    this.#options = options;
  }

  async current(): Promise<string | null | undefined> {
    const given = await this.#given();
    return this.#renewed && this.#renewed.replaces === given ? this.#renewed.token : given;
  }

  refresh(term: Term): Promise<void> {
    return (term.refresh ??= (term.scope = new Scope())
      .run(() => this.#renew())
      .finally(() => (this.term = {})));
  }

  async #renew(): Promise<void> {
    const token = await this.#options.refresh!();
    if (token != null && typeof token !== 'string')
      throw badOption('The result of bearer.refresh', 'a string', token);
    this.#renewed = token ? { token, replaces: await this.#given() } : undefined;
  }

  async #given(): Promise<string | null | undefined> {
    const { token } = this.#options;
    return typeof token === 'function' ? token.call(this.#options) : token;
  }
}

/** By the identity of the option, which merging keeps: a client and its children share one token. */
const sources = new WeakMap<BearerOptions, TokenSource>();

function originOf(address: string | undefined): string | undefined {
  try {
    const { protocol, host } = new URL(address ?? '', pageUrl() ?? 'http://localhost');
    return `${protocol}//${host}`;
  } catch {
    return undefined;
  }
}

function takesToken(config: OriginCheckedConfig, origin: string | undefined): boolean {
  if (config[FOREIGN_ORIGIN] || config.auth || config.headers.has('authorization')) return false;
  return !config.baseURL || origin === originOf(addressOf(Object.assign({}, config, { url: '' })));
}

function refreshFailed(cause: unknown, config: RequestConfig, response: AxiosResponse): RezoError {
  const message = `The token could not be refreshed: ${(cause as Error | undefined)?.message ?? cause}`;
  const error = new RezoError(message, 'ERR_TOKEN_REFRESH', config, response.request, response);
  error.isRetryable = false;
  return suggest(causedBy(error, cause), 'See error.cause. The user may have to sign in again.');
}

function withinDoubtfulWait(refresh: Promise<void>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, DOUBTFUL_WAIT, false);
    refresh.then(() => resolve(true), reject).finally(() => clearTimeout(timer));
  });
}

/** Sends the token to its origin. A 401 from there causes one refresh, and one more try. */
export const sendBearer: Layer = (config, next) => {
  const options = config.bearer as BearerOptions;
  const origin = originOf(addressOf(config));
  if (!takesToken(config, origin)) return next(config);
  const source = sources.get(options) ?? new TokenSource(options);
  sources.set(options, source);
  let { term } = source;
  // `refresh` may use this very client, and its request must not wait for it.
  const isPartOfRefresh = term.scope ? term.scope.isInside : false;

  async function send(): AxiosPromise {
    term = source.term;
    const token = await unlessCancelled(signalOf(config), source.current());
    if (token) config.headers.set('Authorization', `Bearer ${token}`);
    // Taken off again, or a plugin that resends the config would send a stale token.
    return next(config).finally(() => config.headers.delete('authorization'));
  }

  async function decide({ response }: RezoError, attempt: number): Promise<Resend | undefined> {
    if (attempt > 1 || response?.status !== 401) return undefined;
    if (response.finalUrl && originOf(response.finalUrl) !== origin) return undefined;
    const refresh = source.refresh(term);
    try {
      if (isPartOfRefresh === undefined && !(await withinDoubtfulWait(refresh))) return undefined;
      await refresh;
    } catch (cause) {
      throw refreshFailed(cause, config, response);
    }
    return { delay: 0 };
  }

  if (!options.refresh || isPartOfRefresh) return send();
  const objectsTo = (status: number): boolean => status === 401;
  return resend({ name: 'token refresh', purpose: 'after a token refresh', objectsTo, decide }, config, send);
};
