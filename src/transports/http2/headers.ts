import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http2';
import { headerOf, type HopRequest, type HopResponse } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { addHeader } from '../../net/http/received-headers';
import { loadHttp } from '../../runtime/builtins';
import { bare } from '../../runtime/properties';

const CONNECTION_HEADERS = new Set(
  'connection host http2-settings keep-alive proxy-connection transfer-encoding upgrade'.split(' '),
);

// nghttp2 checks the largest possible size of a header block, before compression.
const LARGEST_BLOCK = 65_536;
const BLOCK_OVERHEAD = 17;
const FIELD_OVERHEAD = 12;

export function requestHeadersOf(request: HopRequest): OutgoingHttpHeaders {
  const { headers, method, path, parsedUrl: url, proxy, config } = request;
  const { validateHeaderName, validateHeaderValue } = loadHttp();
  const listed = headerOf(headers, 'connection')
    ?.split(',')
    .map((name) => name.trim().toLowerCase());
  const own: OutgoingHttpHeaders = bare({});
  const { profile } = settingsOf(config);
  // This only settles their order.
  if (profile) for (const name of profile.pseudoHeaders) own[name] = '';
  own[':method'] = method;
  own[':scheme'] = url.protocol.slice(0, -1);
  own[':authority'] = headerOf(headers, 'host') ?? url.host;
  own[':path'] = path;
  for (const spelling of Object.keys(headers)) {
    const name = spelling.toLowerCase();
    const value = headers[spelling];
    // node:http2 would silently drop a bad header.
    validateHeaderName(spelling);
    validateHeaderValue(spelling, value as string);
    const dropped =
      name === 'te' ? value !== 'trailers' : CONNECTION_HEADERS.has(name) || listed?.includes(name);
    if (!dropped && !(proxy && name === 'proxy-authorization')) own[name] = sendable(name, value);
  }
  profile?.adaptToHttp2(own, config);
  checkSize(own, request);
  return own;
}

/** Node throws for a second line of some lists, such as If-None-Match. One line with commas means the same. */
function sendable(name: string, value: string | string[]): string | string[] {
  const keepsLines = typeof value === 'string' || value.length === 0 || name.endsWith('cookie');
  return keepsLines ? value : value.join(', ');
}

const sizeOf = (name: string, line: unknown): number => FIELD_OVERHEAD + name.length + String(line).length;

/** Node would report such a request as refused by the server, and close the connection that others share. */
function checkSize(headers: OutgoingHttpHeaders, { config }: HopRequest): void {
  const limit = Number(config.http2Options?.maxSendHeaderBlockLength ?? LARGEST_BLOCK);
  let size = BLOCK_OVERHEAD;
  for (const name of Object.keys(headers)) {
    const value = headers[name];
    if (Array.isArray(value)) for (const line of value) size += sizeOf(name, line);
    else size += sizeOf(name, value);
  }
  if (size <= limit) return;
  throw suggest(
    new RezoError(`The request's URL and headers exceed ${limit} bytes`, 'ERR_BAD_REQUEST', config),
    'Move data into the body, or raise maxSendHeaderBlockLength in http2Options.',
  );
}

/**
 * Prefers the raw list of names and values, because Node's header object drops some repeated headers, such as
 * Content-Encoding. Not every runtime provides the list.
 */
export function responseHeadersOf(received: string[] | IncomingHttpHeaders): HopResponse['headers'] {
  const raw = Array.isArray(received) ? received : (Object.entries(received).flat() as string[]);
  const headers: HopResponse['headers'] = bare({});
  for (let index = 0; index < raw.length; index += 2)
    if (raw[index][0] !== ':') addHeader(headers, raw[index], raw[index + 1]);
  return headers;
}
