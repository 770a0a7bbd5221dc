import { VERSION } from '../../../core/index';
import { type HarResponse, type HarEntry, fieldOf, type Fields, type HarRequest, textOf } from './entry';
import type { Checks } from './placeholders';

/** Raise it when an older rezo would misread a new file. */
export const FORMAT_VERSION = 1;

const NO_RESPONSE: HarResponse = { status: 0, statusText: '', headers: [], body: undefined };
/** What HAR requires, and a transport does not tell or a header already says. */
const UNKNOWN = { httpVersion: '', cookies: [], headersSize: -1 };

const toPairs = (fields: Fields): object[] => fields.map(([name, value]) => ({ name, value }));

function toText(bytes: Buffer, encodingKey: string): object {
  const text = textOf(bytes);
  return text === undefined ? { text: bytes.toString('base64'), [encodingKey]: 'base64' } : { text };
}

function toRequest(request: HarRequest): object {
  const { method, url, headers, body, isDecoded } = request;
  return {
    method,
    url,
    headers: toPairs(headers),
    queryString: toPairs([...new URL(url).searchParams]),
    // HAR has no standard way to hold a binary request body.
    postData: body?.length
      ? { mimeType: fieldOf(request, 'content-type'), ...toText(body, '_encoding'), _decoded: isDecoded }
      : undefined,
    bodySize: body?.length ?? 0,
    ...UNKNOWN,
  };
}

function toResponse(response: HarResponse): object {
  const { status, statusText, headers, body = Buffer.alloc(0), encoded } = response;
  return {
    status,
    statusText,
    headers: toPairs(headers),
    content: {
      mimeType: fieldOf(response, 'content-type'),
      ...toText(body, 'encoding'),
      size: body.length,
      _encoded: encoded?.toString('base64'),
    },
    redirectURL: fieldOf(response, 'location'),
    bodySize: -1,
    ...UNKNOWN,
  };
}

/** One item of `log.entries`, indented for its place. `wait` and `receive` are milliseconds. */
export function entryText(exchange: HarEntry, wait: number, receive: number): string {
  const entry = {
    startedDateTime: new Date(exchange.startedAt).toISOString(),
    time: wait + receive,
    request: toRequest(exchange.request),
    response: toResponse(exchange.response ?? NO_RESPONSE),
    cache: {},
    timings: { send: 0, wait, receive },
    _failure: exchange.failure,
    _unfinished: exchange.unfinished || undefined,
  };
  return `\n${JSON.stringify(entry, undefined, 2)}`.replaceAll('\n', '\n      ');
}

/** Splits an entry's text `before` characters from the end of its response's text, so that more can be put there. */
export function splitAtBodyEnd(entry: string, before: number): [string, string] {
  const size = entry.lastIndexOf('",\n            "size": ');
  const encoding = '",\n            "encoding": "base64';
  const at = size - (entry.endsWith(encoding, size) ? encoding.length : 0) - before;
  return [entry.slice(0, at), entry.slice(at)];
}

/** What stands before and after the entries. The checks grow with a recording, so they come last. */
export function harFrame(checks: Checks): [string, string] {
  const creator = { name: 'rezo', version: VERSION };
  const log = { version: '1.2', creator, entries: [], _rezo: { version: FORMAT_VERSION, ...checks } };
  const [before, after] = JSON.stringify({ log }, undefined, 2).split('[]');
  return [`${before}[`, `\n    ]${after}\n`];
}
