import {
  type Client,
  mayBeOwnAdapter,
  notSupported,
  type RequestConfig,
  type RezoRequestConfig,
} from '../../../core/index';
import { memberOf } from '../../../runtime/properties';
import { type FetchCall } from './fetch-call';

// What a server's own fetch does with `init`, done here so that it holds on every adapter.

/** The fields that decide where this runtime's fetch connects. Only that fetch can honour them. */
const ROUTING_FIELDS: string[] = [
  'dispatcher',
  ...('Bun' in globalThis ? ['proxy', 'unix', 'tls'] : []),
  ...('Deno' in globalThis ? ['client'] : []),
];

/** The Referer that a policy allows (Referrer Policy, 8.3). */
function refererOf({ url, options: { referrer, referrerPolicy } }: FetchCall): string | undefined {
  if (!referrer || referrer === 'about:client') return undefined;
  const from = new URL(referrer);
  if (!/^https?:$/.test(from.protocol)) return undefined;
  const policy = referrerPolicy || 'strict-origin-when-cross-origin';
  const isSameOrigin = from.origin === url.origin;
  const isLoopback = /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)$/.test(url.hostname);
  const isDowngrade = from.protocol === 'https:' && url.protocol === 'http:' && !isLoopback;
  if (policy === 'no-referrer' || (policy === 'same-origin' && !isSameOrigin)) return undefined;
  if (isDowngrade && /^strict|downgrade$/.test(policy)) return undefined;
  const isOriginOnly =
    /^(strict-)?origin$/.test(policy) || (policy.endsWith('cross-origin') && !isSameOrigin);
  return isOriginOnly ? `${from.origin}/` : from.origin + from.pathname + from.search;
}

/** Adds the headers that follow from the fields of `init`, unless the caller has set them. */
export function addImpliedHeaders(config: RezoRequestConfig, call: FetchCall, { defaults }: Client): void {
  const given = new Set(Object.keys(call.headers).map((name) => name.toLowerCase()));
  const add = (name: string, value: string): void => {
    if (!given.has(name.toLowerCase())) (config.headers as Record<string, string>)[name] = value;
  };
  const { cache } = call.options;
  if (cache === 'no-cache') add('Cache-Control', 'max-age=0');
  if (cache === 'no-store' || cache === 'reload') {
    add('Cache-Control', 'no-cache');
    add('Pragma', 'no-cache');
  }
  // A range of a compressed body cannot be decoded.
  if (given.has('range')) add('Accept-Encoding', 'identity');
  const referer = refererOf(call);
  // The fetch adapter would add it a second time.
  delete (config.fetchOptions as RequestInit).referrer;
  if (!referer) return;
  add('Referer', referer);
  // The policy was applied to the first URL, so a redirect must not take the header to another origin.
  config.sensitiveHeaders = [...(memberOf(defaults, 'sensitiveHeaders') ?? []), 'Referer'];
}

/** Readies one attempt. It runs late, because an interceptor or a hook may change the adapter. */
export function routeAsFetch(config: RequestConfig, { options }: FetchCall): void {
  const field = ROUTING_FIELDS.find((name) => options[name]);
  if (!field) return;
  if (mayBeOwnAdapter(config.adapter)) throw notSupported(field, 'by a custom adapter', config);
  config.adapter = 'fetch';
  // Merging would copy one that is written as an object literal.
  config.fetchOptions = { ...config.fetchOptions, [field]: options[field] };
}
