import { contextOf, copyConfig } from '../../core/call/context';
import { originOf } from '../../core/url/own-origin';
import { addressOf } from '../../core/url/url';
import { callAdapter, joinSession, runSteps } from '../../core/client/send';
import { DEFAULT_ADAPTERS } from '../../core/config/defaults';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosDefaults, RequestConfig } from '../../core/types/config';
import type { AxiosPromise } from '../../core/types/response';
import type { RetryOptions } from '../resend/index';

/** The options that say how to reach a server. No other option of the client applies to a token request. */
const CONNECTION_OPTION =
  /^(proxy|proxyManager|useProxyManager|https?Agent|tls|rejectUnauthorized|localAddress|guard|lookup|dnsLookup|dnsCache|family|httpVersion|http2|http2Options|keepAlive|keepAliveMsecs|timeouts|env|allowedSocketPaths)$/;
/** All calls wait for this request, so it has a limit even where they have none. */
const DEFAULT_TIMEOUT = 30_000;
const LARGEST_RESPONSE: number = 1024 * 1024;

/** How often and how soon the client retries. Its conditions and callbacks are written for the API's errors. */
function retryOf({ retry }: AxiosDefaults): RetryOptions | undefined {
  if (!retry) return undefined;
  const given: RetryOptions =
    typeof retry === 'object' ? retry : { limit: retry === true ? undefined : retry };
  const { limit = given.retries, delay, backoff, maxDelay } = given;
  return { limit, delay, backoff, maxDelay, methods: ['POST'] };
}

/** Posts a form with the connection settings of the client that made `call`. It follows no redirect. */
export function postForm(
  call: RequestConfig,
  url: string,
  headers: Record<string, string>,
  form: string,
  mayRetry: boolean,
): AxiosPromise {
  const context = contextOf(call)!;
  const session = context.session!();
  const { features, states } = session;
  // The request serves many calls, so the options of this one, and its signal, play no part.
  const defaults = states.get('oauth2') as AxiosDefaults;
  const settings = Object.fromEntries(
    Object.entries(defaults).filter(([name]) => CONNECTION_OPTION.test(name)),
  );
  const { dispatcher } = (defaults.fetchOptions ?? {}) as { dispatcher?: unknown };
  const adapters = [defaults.adapter || DEFAULT_ADAPTERS].flat();
  const isOwnOrigin = originOf(url) === originOf(defaults.baseURL ?? addressOf(call));
  const config = copyConfig(settings as RequestConfig, {
    method: 'post',
    url,
    // With `false`, no other feature adds its credentials.
    headers: new AxiosHeaders({ Authorization: false, ...headers }),
    data: form,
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
    retry: mayRetry && !context.hasOwnCount && retryOf(defaults),
    validateStatus: (status: number) => status < 400,
  });
  joinSession(config, session);
  features.configure(config);
  const owners = features.all.filter(({ name }) => ['timeouts', 'proxyManager', 'retry'].includes(name));
  const layers = features.layers.filter((layer) => owners.some((owner) => owner.layers?.includes(layer)));
  return runSteps(layers, config, (final) => callAdapter(final, session), session);
}
