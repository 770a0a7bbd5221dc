import { kindOf } from '../../runtime/kinds';
import { settingsOf } from '../call/context';
import { RezoError } from '../errors/rezo-error';
import { MASK } from '../secrets/mask';
import type { RequestConfig } from '../types/config';
import { type ParamsSerializer, serializeParams } from './params';

export { decodeEscapes } from '../../runtime/text/escapes';

type ErrorConfig = ConstructorParameters<typeof RezoError>[2];
type Address = string | URL | null | undefined;

/** True for `scheme://…` and for `//…`. */
export function isAbsoluteURL(url: unknown): boolean {
  return typeof url === 'string' && /^(?:[a-z][a-z\d+.-]*:)?\/\//i.test(url);
}

/** Joins two parts of a URL with one slash. Unlike URL resolution, this keeps the whole path of the base. */
export function combineURLs(baseURL: string, url?: string | null): string {
  if (!url) return baseURL;
  let end = baseURL.length;
  while (baseURL[end - 1] === '/') end--;
  // With the base `/`, a leading slash or backslash would give `//host`, which names another server.
  const leading = end === 0 ? /^[/\\\t\n\r]+/ : /^\/+/;
  return `${baseURL.slice(0, end)}/${url.replace(leading, '')}`;
}

/** Masks every value, because programs match on axios's message for this error, which does the same. */
function withoutValues(url: string): string {
  const anonymous = url.replace(/^(\w+:\/?)[^/?#]*@/, `$1${MASK}@`);
  const [, path, query, fragment] = /^([^?&#]*)([^#]*)([^]*)$/.exec(anonymous)!;
  return (
    path + query.replace(/=[^&]*/g, `=${MASK}`) + fragment.replace(/([#&](?:[^=&]*=)?)[^&]+/g, `$1${MASK}`)
  );
}

/** URL parsers read `https:host` as a host or as a path, depending on the base; neither is safe. */
function checkSlashes(url: unknown, config: ErrorConfig): void {
  if (typeof url !== 'string' || /^(?:\/|https?:\/\/)/.test(url)) return;
  const parsed = url.replace(/^[^!-\uffff]+|[\t\n\r]/g, '');
  if (!/^https?:(?!\/\/)/i.test(parsed)) return;
  throw new RezoError(
    `Invalid URL ${JSON.stringify(withoutValues(parsed))}: missing "//" after protocol`,
    RezoError.ERR_INVALID_URL,
    config,
  );
}

function toText(address: Address): string {
  return (
    typeof address === 'object' && (address instanceof URL || kindOf(address) === 'URL')
      ? address!.href
      : address
  ) as string;
}

/** Returns the address of a request, without its params. With no base, it returns `url` as it is. */
export function buildFullPath(
  baseURL: Address,
  url: Address,
  allowAbsoluteUrls?: boolean,
  config?: ErrorConfig,
): string {
  const path = toText(url);
  checkSlashes(path, config);
  if (!baseURL || (allowAbsoluteUrls !== false && isAbsoluteURL(path))) return path;
  const base = toText(baseURL);
  checkSlashes(base, config);
  return combineURLs(base, path);
}

/** The address that a config asks for, before its params. */
export function addressOf(config: RequestConfig, url: Address = config.url): string {
  const address = buildFullPath(config.baseURL, url, config.allowAbsoluteUrls, config);
  return settingsOf(config).address?.(address) ?? address;
}

/** `url` with the params of a config. */
export function withParams(url: string, config: RequestConfig): string {
  return config.params
    ? buildURL(url, config.params, settingsOf(config).paramsSerializer ?? config.paramsSerializer)
    : url;
}

/** The URL that a config asks for. */
export function fullUrl(config: RequestConfig): string {
  return withParams(addressOf(config), config);
}

/** Adds params to any query that the URL has. Adding some drops the fragment. */
export function buildURL(url: string, params?: unknown, serializer?: ParamsSerializer | null): string {
  if (!params) return url;
  const query = serializeParams(params, serializer);
  const address = url || '';
  if (!query) return address;
  const hash = address.indexOf('#');
  const start = hash < 0 ? address : address.slice(0, hash);
  return `${start}${start.includes('?') ? '&' : '?'}${query}`;
}

/** Header values arrive as Latin-1, so raw UTF-8 would otherwise be encoded twice. */
export function escapeRawBytes(text: string): string {
  return text.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
