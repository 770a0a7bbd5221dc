import {
  addressOf,
  type AxiosAdapter,
  AxiosHeaders,
  type AxiosPromise,
  type AxiosResponse,
  type Call,
  callStateOf,
  causedBy,
  type ConfigStep,
  contextOf,
  discardIfStream,
  ensureContext,
  findHeader,
  type HopRequest,
  type HopResponse,
  type HopStep,
  metadataOf,
  noteWithheld,
  onDestroy,
  originOf,
  ownError,
  ownOriginOf,
  type RequestConfig,
  resend,
  type Resend,
  responseOf,
  RezoError,
  type RezoResponse,
  signalOf,
  suggest,
  toRezoError,
  unlessCancelled,
} from '../../core/index';
import { shortLived } from '../../runtime/short-lived';
import { within } from '../../runtime/timers';

/** A token, with or without `Bearer ` before it, or nothing if there is none yet. */
export type Token = string | null | undefined;

/** Where a bearer token comes from, and how it is renewed. */
export interface BearerOptions {
  /**
   * The token, with or without `Bearer `, or a function that returns it. The function is called for each call,
   * and again after a wait in a queue or for a retry. If the client has a `queue`, that second answer is awaited
   * for 2 seconds, and then the first token is sent.
   */
  token?: Token | (() => Token | Promise<Token>);
  /**
   * Called once for all the 401s of one token. It returns the new token, or stores it for `token()` to return.
   * If `token()` gave nothing, the result serves that call alone, so store it for later calls. If it fails, the
   * calls that wait for it reject with `ERR_TOKEN_REFRESH`. If it uses the client that it is given to, state its
   * return type, or TypeScript cannot infer the client's.
   */
  refresh?: () => Token | void | Promise<Token | void>;
  /**
   * Whether a response says that the token has expired. It replaces the test for 401, and is asked about every
   * response from the token's origin. It needs `refresh`, and may be async. The request is sent again whatever
   * its method, so return `true` only if the server has not acted on it.
   *
   * JSON in `data` is parsed, whatever the `responseType`. For a stream, a download or `client.fetch`, rezo
   * first copies an error body or a JSON body, within the limits for the body of an error, and the caller still
   * gets all of it. Any other streamed body, or the successful one of a custom adapter, is not shown: do not
   * read it here.
   *
   * @example
   * shouldRefresh: ({ status, data }) => status === 401 || data?.errors?.[0]?.code === 'UNAUTHENTICATED'
   */
  shouldRefresh?: (response: RezoResponse) => boolean | undefined | Promise<boolean | undefined>;
}

/** Tells which responses refuse a token. */
export interface RefreshTest {
  /** `error` is what the attempt failed with, if it did. */
  asksForRefresh(response: AxiosResponse, error?: RezoError): Promise<boolean>;
  /** Runs around each exchange, where it can look at a body before the caller reads it. */
  watch(request: HopRequest, send: () => Promise<HopResponse>): Promise<HopResponse>;
}

/**
 * A browser cannot tell whether `refresh` itself made a request. Such a request would wait for itself for
 * ever, so a 401 that may be one waits only this long for the refresh.
 */
export const REFRESH_TIMEOUT = 10_000;

/** A token, and a name for its user that stays when the token is renewed. */
export interface TakenToken {
  token: Token;
  user: string;
}

export interface TokenState {
  /** Puts the current token in an attempt's config, if the call has waited since it took one. */
  update(config: RequestConfig): Promise<void> | undefined;
  /** The Authorization header that the latest attempt took to its adapter. */
  header: string | undefined;
  /** These two are set if the program has its own test. */
  test: RefreshTest;
  refuses(response: AxiosResponse): Promise<boolean>;
}

/** The token of one call. */
export interface CallToken {
  canRefresh: boolean;
  /** Without it, a 401 asks for a refresh. */
  test?: RefreshTest;
  /** Whether a refresh has made this call, which then must not wait for it. `undefined` if that cannot be told. */
  isPartOfRefresh: boolean | undefined;
  take(): Promise<TakenToken>;
  /** As `take`, for a call that may hold a slot of a queue. With `undefined`, the call keeps the token that it has. */
  takeAgain(): Promise<TakenToken | undefined>;
  /** Renews the token that was sent, or waits for the refresh that another call with that token has started. */
  refresh(): Promise<void>;
}

function takesToken(config: RequestConfig, origin: string | undefined): boolean {
  if (config.auth || config.headers.has('authorization')) return false;
  if (origin === ownOriginOf(config)) return true;
  noteWithheld(config, ['the bearer token'], origin, 'signer');
  return false;
}

export function refreshFailed(cause: unknown, config: RequestConfig, response?: AxiosResponse): RezoError {
  const message = `The token could not be refreshed: ${(cause as Error | undefined)?.message ?? cause}`;
  const error = new RezoError(message, 'ERR_TOKEN_REFRESH', config, response?.request, response);
  error.isRetryable = false;
  return suggest(causedBy(error, cause), 'See error.cause. The user may have to sign in again.');
}

/** Waits for a new token, unless the call is cancelled or its client is destroyed. */
export function waitForToken<T>(config: RequestConfig, work: Promise<T>): Promise<T> {
  let stopListening!: () => void;
  const destroyed = new Promise<never>((_resolve, reject) => (stopListening = onDestroy(config, reject)));
  return unlessCancelled(signalOf(config), Promise.race([work, destroyed])).finally(stopListening);
}

/** The attempt step. A request that has waited leaves with the token of that moment. */
export const updateToken: ConfigStep<unknown, TokenState> = (config, next, call) => {
  const { state } = call;
  const send = (): AxiosPromise => {
    state.header = contextOf(config)!.authorization?.header;
    return next(config);
  };
  const updating = state.update && call.beforeSending(() => state.update!(config));
  return updating ? Promise.resolve(updating).then(send) : send();
};

/** If the wait came after a miss of the cache, the adapter still has the token from before it. */
const replaceToken: HopStep<unknown, TokenState> = (request, next, { state }) => {
  const { config, leftOrigin, url } = request;
  const current = contextOf(config)!.authorization?.header;
  if (current === state.header) return next(request);
  // A download has a copy of the config's headers, and the jar knows the user by them.
  if (config.headers.get('authorization') === state.header) config.headers.set('Authorization', current);
  const name = findHeader(request.headers, 'authorization') ?? 'Authorization';
  const { [name]: given, ...others } = request.headers;
  const isForStranger = !given && (leftOrigin || originOf(url) !== ownOriginOf(config));
  if (given !== state.header || isForStranger) return next(request);
  return next({ ...request, headers: current ? { ...request.headers, [name]: current } : others });
};

export const tokenHop: HopStep<unknown, TokenState> = (request, next, call) => {
  const { test } = call.state;
  return test
    ? test.watch(request, async () => replaceToken(request, next, call))
    : replaceToken(request, next, call);
};

/** For a step that must know before it acts on a response: whether `shouldRefresh` takes it for a refusal. */
export function refusesToken(response: AxiosResponse): Promise<boolean> | undefined {
  return callStateOf<TokenState>(response.config, 'bearer').refuses?.(response);
}

/** Sends the token to its origin. A refusal of it from there causes one refresh, and one more try. */
export function sendWithToken(
  source: CallToken,
  config: RequestConfig,
  next: AxiosAdapter,
  { state }: Call<unknown, TokenState>,
): AxiosPromise {
  const origin = originOf(addressOf(config));
  if (!takesToken(config, origin)) return next(config);
  const { isPartOfRefresh, test } = source;
  // An interceptor may have given the same headers to the calls of other users.
  config.headers = new AxiosHeaders(config.headers);

  const context = ensureContext(config);
  let waitsWhenTaken: number;

  function put({ token, user }: TakenToken, ...targets: RequestConfig[]): void {
    context.authorization = token ? { header: `Bearer ${token}`, user } : undefined;
    waitsWhenTaken = context.waits;
    for (const { headers } of targets) {
      if (token) headers.set('Authorization', `Bearer ${token}`);
      else headers.delete('authorization');
    }
  }

  function waitFor<T>(taking: Promise<T>): Promise<T> {
    // A 401 that the token's own request gets is no reason to refresh.
    const taken = taking.catch((error: unknown) => Promise.reject(ownError(error, config)));
    return unlessCancelled(signalOf(config), taken);
  }

  state.update = shortLived((current) => {
    // A hook may have put in credentials of its own.
    const isOurs = !current.auth && current.headers.get('authorization') === context.authorization?.header;
    if (!isOurs || context.waits === waitsWhenTaken) return undefined;
    return waitFor(source.takeAgain()).then((taken) => taken && put(taken, config, current));
  });

  async function send(): AxiosPromise {
    put(await waitFor(source.take()), config);
    // The header is removed afterwards, or a plugin that resends the config would send a stale token.
    return next(config).finally(() => config.headers.delete('authorization'));
  }

  /** Whether the latest response has refused the token. */
  let isRefused = false;

  async function refuses(response: AxiosResponse, error?: RezoError): Promise<boolean> {
    if (!test && response.status !== 401) return false;
    if (response.finalUrl && originOf(response.finalUrl) !== origin) return false;
    response.config ??= config;
    try {
      return !test || (await waitFor(test.asksForRefresh(response, error)));
    } catch (failure) {
      discardIfStream(response.data);
      throw failure;
    }
  }

  async function judge(response: AxiosResponse | undefined, error?: RezoError): Promise<void> {
    isRefused = Boolean(response && (await refuses(response, error)));
    if (isRefused) await unlessCancelled(signalOf(config), metadataOf(response)?.dropFromCache?.());
  }

  async function sendAndJudge(): AxiosPromise {
    isRefused = false;
    const response = await send().catch(async (error: unknown) => {
      await judge(responseOf(error), toRezoError(error, config));
      throw error;
    });
    await judge(response);
    return response;
  }

  async function decide({ response }: RezoError, attempt: number): Promise<Resend | undefined> {
    if (attempt > 1 || !isRefused) return undefined;
    // The refresh may need the slot that this response's open body holds.
    callStateOf<{ freeSlot(): void }>(config, 'queue').freeSlot?.();
    const refreshed = source.refresh().then(
      () => true,
      (cause: unknown) => Promise.reject(refreshFailed(cause, config, response)),
    );
    const limited = isPartOfRefresh === undefined ? within(REFRESH_TIMEOUT, refreshed) : refreshed;
    return (await waitForToken(config, limited)) ? { delay: 0 } : undefined;
  }

  if (!source.canRefresh || isPartOfRefresh) return send();
  if (test) Object.assign(state, { test, refuses });
  const isFailure = (): boolean => isRefused;
  return resend(
    { name: 'token refresh', purpose: 'after a token refresh', isFailure, decide },
    config,
    sendAndJudge,
  );
}
