import { VERSION } from '../../../core/config/version';
import { type Answer, type Exchange, fieldOf, type Fields, type Question, textOf } from './exchange';

/** Raise it when an older rezo would misread a new file. */
export const FORMAT_VERSION = 1;

const NO_ANSWER: Answer = { status: 0, statusText: '', headers: [], body: undefined };
/** What HAR requires, and a transport does not tell or a header already says. */
const UNKNOWN = { httpVersion: '', cookies: [], headersSize: -1 };

const toPairs = (fields: Fields): object[] => fields.map(([name, value]) => ({ name, value }));

function toText(bytes: Buffer, encodingKey: string): object {
  const text = textOf(bytes);
  return text === undefined ? { text: bytes.toString('base64'), [encodingKey]: 'base64' } : { text };
}

function toRequest(request: Question): object {
  const { method, url, headers, body } = request;
  return {
    method,
    url,
    headers: toPairs(headers),
    queryString: toPairs([...new URL(url).searchParams]),
    // HAR has no standard way to hold a binary request body.
    postData: body?.length
      ? { mimeType: fieldOf(request, 'content-type'), ...toText(body, '_encoding') }
      : undefined,
    bodySize: body?.length ?? 0,
    ...UNKNOWN,
  };
}

function toResponse(response: Answer): object {
  const { status, statusText, headers, body = Buffer.alloc(0), encoded } = response;
  return {
    status,
    statusText,
    headers: toPairs(headers),
    content: {
      size: body.length,
      mimeType: fieldOf(response, 'content-type'),
      ...toText(body, 'encoding'),
      _encoded: encoded?.toString('base64'),
    },
    redirectURL: fieldOf(response, 'location'),
    bodySize: -1,
    ...UNKNOWN,
  };
}

/** One item of `log.entries`, indented for its place. `wait` and `receive` are milliseconds. */
export function entryText(exchange: Exchange, wait: number, receive: number): string {
  const entry = {
    startedDateTime: new Date(exchange.startedAt).toISOString(),
    time: wait + receive,
    request: toRequest(exchange.request),
    response: toResponse(exchange.response ?? NO_ANSWER),
    cache: {},
    timings: { send: 0, wait, receive },
    _failure: exchange.failure,
    _unfinished: exchange.unfinished || undefined,
  };
  return `\n${JSON.stringify(entry, undefined, 2)}`.replaceAll('\n', '\n      ');
}

/** The text of the whole file, in parts. */
export function harText(entries: string[]): string[] {
  const creator = { name: 'rezo', version: VERSION };
  const log = { version: '1.2', creator, _rezo: { version: FORMAT_VERSION }, entries: [] };
  const [before, after] = JSON.stringify({ log }, undefined, 2).split('[]');
  return [before, '[', entries.join(','), '\n    ]', after, '\n'];
}
