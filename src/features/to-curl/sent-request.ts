import {
  addressOf,
  AxiosHeaders,
  type AxiosResponse,
  badOption,
  basicAuthorization,
  decodeEscapes,
  findHeader,
  type HopRequest,
  hrefOf,
  isAxiosError,
  metadataOf,
  metadataOfFailure,
  notSupported,
  type RequestBody,
  type RequestConfig,
  RezoError,
  toWireHeaders,
  withParams,
} from '../../core/index';
import { pageUrl, parseAddress } from '../../runtime/host/page';
import { isObject } from '../../runtime/kinds';

export interface SentRequest extends Omit<HopRequest, 'handle' | 'body' | 'url'> {
  /** Where it is not whole, the bytes are in `config.data`. */
  body: Partial<Pick<RequestBody, 'whole' | 'metered'>> | undefined;
  /** A browser followed redirects from here, and did not show them. */
  wasRedirected?: boolean;
}

/** For a request that no hop step saw: it went to a program's own adapter, or through `rezo/core`. */
function fromConfig(config: RequestConfig): SentRequest {
  const { auth, data, method = 'get', socketPath } = config;
  let url: URL;
  try {
    url = parseAddress(addressOf(config) ?? '', socketPath ? 'http://localhost' : pageUrl());
  } catch {
    throw new RezoError('toCurl cannot repeat this request: it has no valid URL', 'ERR_INVALID_URL', config);
  }
  const headers = toWireHeaders(new AxiosHeaders(config.headers));
  const login = auth ?? {
    username: decodeEscapes(url.username),
    password: decodeEscapes(url.password),
  };
  if (auth || login.username || login.password) {
    const name = findHeader(headers, 'authorization') ?? 'Authorization';
    headers[name] = basicAuthorization(`${login.username || ''}:${login.password || ''}`);
  }
  const path = withParams(url.pathname + url.search, config);
  return {
    method: method.toUpperCase(),
    parsedUrl: url,
    path,
    headers,
    config,
    proxy: undefined,
    body: data ? {} : undefined,
  };
}

/** The request that got this response, or that failed with this error. */
export function sentRequest(source: unknown): SentRequest {
  const { config } = (isObject(source) ? source : {}) as Partial<AxiosResponse>;
  if (!isObject(config))
    throw badOption('The first argument of toCurl', 'a response, or an error that has a config', source);
  const metadata = isAxiosError(source) ? metadataOfFailure(source) : metadataOf(source as AxiosResponse);
  const hop = metadata?.lastHop;
  const request: SentRequest = hop ? { ...hop } : fromConfig(config as RequestConfig);
  const { protocol } = request.parsedUrl;
  if (!/^https?:$/.test(protocol)) throw notSupported(`A ${protocol} URL`, 'by toCurl', request.config);
  if (hop && !metadata.redirects?.length) {
    const parse = (href: string): string => parseAddress(href, hrefOf(hop)).href;
    request.wasRedirected = parse(metadata.finalUrl()) !== parse(hrefOf(hop));
  }
  return request;
}
