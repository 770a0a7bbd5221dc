// Requests, replies and failures in the terms of OpenTelemetry's semantic conventions for HTTP.
import type { Attributes } from '@opentelemetry/api';
import { headerOf, type HopRequest, hrefOf, isCancel, type Masker, maskerOf } from '../../core/index';
import { tryUrl } from '../../runtime/host/page';
import { urlTemplate } from '../path-params/index';

export type SentRequest = Pick<
  HopRequest,
  'method' | 'parsedUrl' | 'path' | 'headers' | 'config' | 'redirectCount'
>;

interface Peer {
  remoteAddress?: string;
  remotePort?: number;
}

/** What the responses of `node:http` and of our HTTP/2 transport tell of their connection. */
interface NodeResponse {
  httpVersion?: string;
  socket?: Peer;
  http2Stream?: { session?: { destroyed: boolean; socket?: Peer } };
}

/** Each of these has few values. The others would make a time series for every URL or connection. */
const METRIC_KEYS = [
  'http.request.method',
  'server.address',
  'server.port',
  'url.template',
  'http.response.status_code',
  'network.protocol.version',
  'error.type',
];

/** The conventions ask for this word, and for these parameters whatever their values. */
export function spanMasker(request: SentRequest): Masker {
  const masker = maskerOf(request.config, request, { replace: () => 'REDACTED' });
  masker.also.push('awsaccesskeyid', 'signature', 'sig', 'x-goog-signature');
  return masker;
}

export function isHttp(url: URL | undefined): url is URL {
  return url?.protocol === 'http:' || url?.protocol === 'https:';
}

/** The conventions name the server as the Host header does. */
function serverOf({ parsedUrl: url, headers, config }: SentRequest): Attributes {
  const host = headerOf(headers, 'host');
  const { hostname, port } = (host && tryUrl(`${url.protocol}//${host}`)) || url;
  return {
    'server.address': (!host && config.socketPath) || hostname.replace(/^\[|]$/g, ''),
    'server.port': Number(port || (url.protocol === 'https:' ? 443 : 80)),
  };
}

/** The span's name, and the attributes that a sampler sees. */
export function describeRequest(
  request: SentRequest,
  knownMethods: readonly string[],
  resendCount: number,
): { name: string; attributes: Attributes } {
  const { method, config } = request;
  const isKnown = knownMethods.includes(method);
  const attributes: Attributes = {
    'http.request.method': isKnown ? method : '_OTHER',
    ...serverOf(request),
    'url.full': spanMasker(request).url(hrefOf(request)),
  };
  if (!isKnown) attributes['http.request.method_original'] = method;
  if (resendCount > 0) attributes['http.request.resend_count'] = resendCount;
  // The template does not describe the URL that a redirect leads to.
  const template = request.redirectCount ? undefined : urlTemplate(config);
  if (template) attributes['url.template'] = template;
  const verb = isKnown ? method : 'HTTP';
  return { name: template ? `${verb} ${template}` : verb, attributes };
}

/** `native` is the runtime's own response. What it does not show is left out. */
export function describeReply(status: number, native: object | undefined): Attributes {
  const { httpVersion, socket, http2Stream } = (native ?? {}) as NodeResponse;
  const session = http2Stream?.session;
  const { remoteAddress, remotePort } = (session && !session.destroyed ? session.socket : socket) ?? {};
  const attributes: Attributes = {};
  // A browser gives 0 for a response that it hides.
  if (status) attributes['http.response.status_code'] = status;
  if (status >= 400) attributes['error.type'] = String(status);
  if (httpVersion) attributes['network.protocol.version'] = httpVersion === '2.0' ? '2' : httpVersion;
  if (remoteAddress) attributes['network.peer.address'] = remoteAddress;
  if (remoteAddress && remotePort) attributes['network.peer.port'] = remotePort;
  return attributes;
}

/** `undefined` for a request that the program cancelled on purpose, which is no error. */
export function errorTypeOf(error: unknown): string | undefined {
  const { code, name, cause } = Object(error) as { code?: unknown; name?: unknown; cause?: Error };
  // This is the reason of `AbortSignal.timeout`.
  if (isCancel(error)) return cause?.name === 'TimeoutError' ? cause.name : undefined;
  return [code, name].find((each): each is string => typeof each === 'string' && each !== '') ?? '_OTHER';
}

export function forMetric(attributes: Attributes): Attributes {
  const kept: Attributes = {};
  for (const key of METRIC_KEYS) if (attributes[key] !== undefined) kept[key] = attributes[key];
  return kept;
}
