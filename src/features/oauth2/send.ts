import {
  addressOf,
  type AxiosDefaults,
  AxiosHeaders,
  type AxiosPromise,
  contextOf,
  copyConfig,
  DEFAULT_ADAPTERS,
  flattenHeaders,
  lifetimeOf,
  originOf,
  type RequestConfig,
  sendAside,
  URL_ENCODED,
} from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { isOwnCount, type RetryOptions } from '../resend/index';

export interface Sending {
  /** The call that needs the token. */
  call: RequestConfig;
  mayRetry: boolean;
  signal: AbortSignal | undefined;
}

/** The options that say how to reach a server. No other option of the client applies to a token request. */
const CONNECTION_OPTION =
  /^(proxy|proxyManager|useProxyManager|https?Agent|tls|rejectUnauthorized|localAddress|guard|lookup|dnsLookup|dnsCache|family|httpVersion|http2|http2Options|keepAlive|keepAliveMsecs|timeouts|maxWaitTime|env|allowedSocketPaths)$/;
/** All calls wait for this request, so it has a limit even where they have none. */
const DEFAULT_TIMEOUT = 30_000;
const LARGEST_RESPONSE: number = 1024 * 1024;

/** How often and how soon the client retries. Its conditions and callbacks are written for the API's errors. */
function retryOf({ retry }: AxiosDefaults): RetryOptions | undefined {
  if (!retry) return undefined;
  const given: RetryOptions =
    typeof retry === 'object' ? retry : { limit: retry === true ? undefined : retry };
  const { limit = given.retries, delay, backoff, maxDelay, budget } = given;
  return { limit, delay, backoff, maxDelay, budget, methods: ['POST'] };
}

/** Posts a form with the connection settings of the client that made `call`. It follows no redirect. */
export function postForm(
  url: string,
  headers: Record<string, string>,
  form: string,
  { call, mayRetry, signal }: Sending,
): AxiosPromise {
  const context = contextOf(call)!;
  const session = context.session!;
  const states = new Map(session.states);
  // Other clients may wait for it too, so `destroy()` and `close()` cancel only the calls that wait.
  states.delete('waits');
  states.set('close', lifetimeOf(session)?.aside());
  // A client may cache its POSTs, and a token from the cache would be the one that has just expired.
  states.delete('cache');
  // The request serves many calls, so the options of this one, and its signal, play no part.
  const defaults = states.get('oauth2') as AxiosDefaults;
  const settings = Object.fromEntries(
    Object.entries(defaults).filter(([name]) => CONNECTION_OPTION.test(name)),
  );
  const { dispatcher } = (defaults.fetchOptions ?? {}) as { dispatcher?: unknown };
  const adapters = [defaults.adapter || DEFAULT_ADAPTERS].flat();
  const isOwnOrigin = originOf(url) === originOf(defaults.baseURL ?? addressOf(call));
  // That name is the API's. The certificate stays, because the client may log in with it.
  if (!isOwnOrigin && isObject(settings.tls)) settings.tls = { ...settings.tls, servername: undefined };
  const userAgent = flattenHeaders(defaults.headers, undefined, 'post').get('user-agent');
  const usual = {
    Accept: 'application/json',
    'Content-Type': URL_ENCODED,
    ...(userAgent !== undefined && { 'User-Agent': userAgent as string }),
    // With `false`, no other feature adds its credentials.
    Authorization: false,
  };
  const config = copyConfig(settings as RequestConfig, {
    method: 'post',
    url,
    headers: new AxiosHeaders(usual).set(headers, true),
    data: form,
    signal,
    // xhr cannot stop at a redirect.
    adapter: [...adapters.filter((each) => each !== 'xhr'), 'fetch'],
    fetchOptions: dispatcher ? { dispatcher } : undefined,
    socketPath: originOf(url) === originOf(defaults.baseURL) ? defaults.socketPath : undefined,
    // That the API speaks HTTP/2 says nothing about another server.
    ...(!isOwnOrigin && { httpVersion: 1 }),
    timeout: defaults.timeout || DEFAULT_TIMEOUT,
    maxRedirects: 0,
    maxContentLength: LARGEST_RESPONSE,
    responseType: 'text',
    retry: mayRetry && !isOwnCount(call, session.interceptors!) && retryOf(defaults),
    validateStatus: (status: number) => status < 400,
  });
  return sendAside(config, { ...session, states }, ['timeouts', 'proxyManager', 'retry']);
}
