import { isPlainObject, isUrlSearchParams } from '../../runtime/kinds';
import type { HopRequest } from '../adapter/transport';
import { DEFAULT_ACCEPT } from '../config/defaults';
import { isAxiosHeaders, toFields } from '../headers/axios-headers';
import { isSecret } from '../secrets/names';
import type { RequestConfig } from '../types/config';
import { settingsOf } from '../call/context';

// Who a request is from: its credentials, the headers that the program set, and its route.

declare module '../call/context' {
  interface CallContext {
    /** The Authorization header that a layer has set, and a name for its user that stays when it is renewed. */
    authorization?: { header: string; user: string };
  }
  interface Settings {
    /** Names the pool that chooses the proxy for a URL. The name is empty if the pool leaves that URL alone. */
    poolFor?(url: URL): string;
  }
}

declare module '../adapter/transport' {
  interface HopRequest {
    /** Stands for an Authorization header that differs with each request of one user. It is a secret. */
    identity?: string;
    /** The headers, in lower case, that came with `identity`, such as a date or a nonce. */
    signatureHeaders?: string[];
  }
}

/** Headers that name one request or its trace. The list is closed, since `X-Payment-Request-Id` names data. */
const REQUEST_ID =
  /^(x-)?((amzn?-|ms-|client-|ms-client-)?req(uest)?-?id|([a-z]+-)*(correlation|trace|span)-?id|([a-z]+-)*idempotency-?(key|token)|(elastic-apm-)?traceparent|tracestate|b3(-.+)?|sentry-trace|cloud-trace-context|datadog-(parent-id|sampling-priority|tags|origin)|newrelic|grpc-trace-bin|ot-tracer-.+|request-(context|start)|amz-sdk-(invocation-id|request))$/;
/** Headers that tell caches and connections what to do. */
const DIRECTIVE = /^(cache-control|pragma|accept-encoding|connection|keep-alive|content-length)$/;
/** Secrets that vouch for one request or one form, and do not say who sent it. */
const SINGLE_USE = /[cx]srf|verif|captcha|otp|(code|ticket|sig|sign|signature|hmac|assertion|response)$/;
/** Stored cache entries hold a hash of this text, so it does not follow the version. */
const USER_AGENT = 'rezo/1.22.0';

/** Our default User-Agent counts as one value in all releases, so that what an earlier one stored still matches. */
export const withoutRelease = (value: string): string =>
  /^rezo\/\d+\.\d+\.\d+$/.test(value) ? USER_AGENT : value;

/** A header's value without the parts that only label one request. `name` is in lower case. */
export function withoutRequestIds(name: string, value: string): string | undefined {
  if (REQUEST_ID.test(name)) return undefined;
  // Baggage may name a tenant or a user, so only what a tracer puts there is left out.
  return name === 'baggage' ? value.replace(/(^|,)\s*sentry-[^,]*/g, '') || undefined : value;
}

/** The headers that say who sends an exchange, by their names in lower case. `also` has further secret names. */
export function identityHeaders(request: HopRequest, also: string[]): Map<string, string> {
  const { headers, identity, signatureHeaders } = request;
  const found = new Map<string, string>();
  for (const spelling of Object.keys(headers)) {
    const name = spelling.toLowerCase();
    const value = String(headers[spelling]);
    if (DIRECTIVE.test(name) || value === DEFAULT_ACCEPT || withoutRelease(value) === USER_AGENT) continue;
    if (signatureHeaders?.includes(name) && name !== 'host' && !isSecret(name, value, also)) continue;
    const kept = also.includes(name) ? value : withoutRequestIds(name, value);
    if (kept !== undefined) found.set(name, kept);
  }
  return identity === undefined ? found : found.set('authorization', identity);
}

/** The way that the program chose for an exchange, if it chose one. It may hold a proxy's password. */
export function routeOf({ config, parsedUrl: url }: HopRequest): unknown {
  const settings: { poolFor?(url: URL): string; localAddress?: string } = settingsOf(config);
  const { localAddress } = settings;
  let proxy: unknown = settings.poolFor?.(url) ?? config.proxy;
  if (typeof proxy === 'object' && proxy && !(proxy instanceof URL)) {
    const { protocol, host, hostname, port, auth, username, password } = proxy as Record<string, unknown>;
    proxy = [protocol, hostname || host, port, auth, username, password];
  }
  return proxy || localAddress ? { proxy, localAddress } : undefined;
}

type Sources = Pick<RequestConfig, 'auth'> &
  Partial<Record<'url' | 'baseURL' | 'params' | 'headers', unknown>>;

/** The credentials in a call's config or in a client's options, each as `name:value`. */
export function credentialsOf(sources: Sources, also: string[]): string[] {
  const found = new Set<string>();
  const visit = (name: string, value: unknown, depth: number): void => {
    if (isUrlSearchParams(value)) value.forEach((each, key) => visit(key, each, 0));
    else if (isPlainObject(value) || isAxiosHeaders(value)) {
      if (depth > 0) for (const [key, each] of Object.entries(value)) visit(key, each, depth - 1);
    } else if (name.toLowerCase() === 'cookie' && value) {
      for (const [, key, each] of String(value).matchAll(/([^\s;=]+)=([^;]*)/g))
        visit(`cookie ${key}`, each, 0);
    } else if (value && isSecret(name.replace(/^cookie /, ''), value, also)) {
      const lower = name.toLowerCase();
      if (also.includes(lower) || !SINGLE_USE.test(lower)) found.add(`${lower}:${value}`);
    }
  };
  const { url, baseURL, auth, params, headers } = sources;
  visit('', { ...toFields(headers || {}) }, 2);
  visit('', params, 3);
  if (auth) found.add(`authorization:${auth.username}:${auth.password}`);
  for (const address of [baseURL, url]) {
    const [, login, query] = /^(?:[^/?#]*\/\/([^/?#]*)@)?[^?#]*(\?[^#]*)?/.exec(String(address ?? ''))!;
    if (login) found.add(`authorization:${login}`);
    if (query) visit('', new URLSearchParams(query), 0);
  }
  return [...found];
}
