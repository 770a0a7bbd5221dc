import { memberOf } from '../../runtime/properties';
import { pageUrl, parseAddress } from '../../runtime/host/page';
import { encodeUtf8 } from '../../runtime/text/decode';
import type { RequestBody } from '../body/body';
import { requireUrl, unparsableUrl } from '../errors/failures';
import { isAxiosError, RezoError } from '../errors/rezo-error';
import { AxiosHeaders } from '../headers/axios-headers';
import { toWireHeaders } from '../headers/merge';
import type { RequestConfig } from '../types/config';
import { addressOf, decodeEscapes, withParams } from '../url/url';
import type { Attempt } from './attempt';
import { type HopRequest, hrefOf, type ProxyChoice, type WireHeaders, writtenUrls } from './transport';

function parseUrl({ config, features, transport }: Attempt): URL {
  const { socketPath } = config;
  requireUrl(config);
  const text = addressOf(config) ?? '';
  try {
    const page = pageUrl();
    // A mock of xhr takes a relative URL even with no page.
    const url = parseAddress(
      text,
      socketPath || (transport.readsBodies && !page) ? 'http://localhost' : page,
    );
    if (transport.readsBodies && !url.username && !url.password) writtenUrls.set(url, text);
    return url;
  } catch {
    const error = unparsableUrl(text);
    // An adapter that is called directly has no client to mask its errors.
    features.finishError(error);
    throw error;
  }
}

function pathWithParams(url: URL, config: RequestConfig): string {
  const path = url.pathname + url.search;
  try {
    return withParams(path, config);
  } catch (error) {
    if (isAxiosError(error) && error.code === 'ERR_BAD_OPTION_VALUE') throw error;
    const fields = { url: config.url, exists: true };
    throw RezoError.from(error, 'ERR_BAD_REQUEST', config, null, undefined, fields);
  }
}

/** Takes the credentials out of `url`. The `auth` option beats them. */
function takeCredentials(url: URL, { auth }: RequestConfig): string | undefined {
  const { username, password } = url;
  if (username || password) url.username = url.password = '';
  if (auth) return `${memberOf(auth, 'username') || ''}:${memberOf(auth, 'password') || ''}`;
  return username || password ? `${decodeEscapes(username)}:${decodeEscapes(password)}` : undefined;
}

/** Encodes as UTF-8. With `latin1UserName`, a user name that fits Latin-1 is sent as that. */
export function basicAuthorization(credentials: string, latin1UserName?: boolean): string {
  const name = (latin1UserName && /^[ -9;-\xff]*:/.exec(credentials)?.[0]) || '';
  const rest = Array.from(encodeUtf8(credentials.slice(name.length)), (byte) => String.fromCharCode(byte));
  return `Basic ${btoa(name + rest.join(''))}`;
}

/** A class, because V8 moves a hot object literal to its old generation, which keeps finished requests in memory. */
class FirstHop implements HopRequest {
  method: string;
  url: string;
  parsedUrl: URL;
  path: string;
  headers: WireHeaders;
  body: RequestBody | undefined;
  proxy: ProxyChoice | undefined;
  config: RequestConfig;
  handle: Attempt;

  constructor(attempt: Attempt, url: URL, headers: WireHeaders, body: RequestBody | undefined) {
    const { config } = attempt;
    this.method = (config.method ?? 'get').toUpperCase();
    this.parsedUrl = url;
    this.path = pathWithParams(url, config);
    this.url = hrefOf(this);
    this.headers = headers;
    this.body = body;
    this.config = config;
    this.handle = attempt;
  }
}

/**
 * Turns a config into the first hop. As in axios, the headers added for `node:http` show on
 * `config.headers` afterwards, but not the credentials.
 */
export function prepareRequest(attempt: Attempt, body: RequestBody | undefined): HopRequest {
  const { config, transport } = attempt;
  const url = parseUrl(attempt);
  const credentials = takeCredentials(url, config);
  // Only a redirect's fragment is reported in `responseUrl`.
  if (url.hash && url.host) url.hash = '';
  const shown = url.host && !transport.webTypes;
  const configured = shown ? AxiosHeaders.from(config.headers) : new AxiosHeaders(config.headers);
  if (credentials) configured.delete('authorization');
  attempt.features.platform.addDefaultHeaders?.(configured, body?.length, config);
  const headers = toWireHeaders(configured);
  const latin1UserName = transport.latin1UserName && !config.transitional?.encodeBasicAuthUsername;
  if (credentials) headers.Authorization = basicAuthorization(credentials, latin1UserName);
  return new FirstHop(attempt, url, headers, body);
}
