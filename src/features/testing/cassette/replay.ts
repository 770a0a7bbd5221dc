import {
  hasBody,
  type HopRequest,
  type HopResponse,
  maskerOf,
  RezoError,
  suggest,
} from '../../../core/index';
import { chunksBy } from '../../../runtime/streams/chunks';
import { beginExchange, networkError, unmatchedError } from '../stand-in/transport';
import type { StandIn } from '../stand-in/feature';
import { codingsOf, encodeBody } from './body/codings';
import {
  decodedRequest,
  type HarResponse,
  type HarEntry,
  fieldOf,
  type HarRequest,
  toHarRequest,
} from './entry';
import { cassetteError } from './file';
import { Matcher } from './match';
import type { Har } from './read-har';
import type { CassetteOptions } from './types';

/** Milliseconds to wait for the program to cancel a request that it cancelled in the recording. */
const CANCEL_WAIT = 3000;
const HTTP_DATE = /\w{3}, \d\d[ -]\w{3}[ -]\d{4} \d\d:\d\d:\d\d GMT/;

const labelOf = ({ method, url }: HarRequest, { config }: HopRequest): string =>
  `${method} ${maskerOf(config).url(url)}`;

/** Replays the failure or the cancellation that followed the last recorded byte. */
async function breakOff(exchange: HarEntry, request: HopRequest, path: string): Promise<never> {
  const { failure, response } = exchange;
  const { config, handle } = request;
  if (failure) {
    const { code, message, phase } = failure;
    const cause = code ? networkError(code, message) : new Error(message);
    // The client itself wraps the error of a body that is cut short.
    if (response && !phase && !code?.startsWith('ERR_')) throw cause;
    const error = RezoError.from(cause, code, config, handle.request);
    if (phase) error.phase = phase;
    if (response && !phase) error.isNetworkError = true;
    throw suggest(error, `This failure was recorded in ${path}. Delete that file to record again.`);
  }
  await new Promise((resolve, reject) => {
    handle.throwIfAborted();
    const timer = setTimeout(resolve, CANCEL_WAIT);
    handle.onAbort = (reason) => {
      clearTimeout(timer);
      reject(reason);
    };
  });
  throw cassetteError(
    `The cassette ${path} has no more of the response to ${labelOf(exchange.request, request)}`,
    'The program stopped reading here when it was recorded. Record again.',
  );
}

/** Dates move forward by the recording's age, so that cookies and cached responses last as long as they did. */
function headersOf({ headers }: HarResponse, startedAt: number): HopResponse['headers'] {
  const age = Math.trunc((Date.now() - startedAt) / 1000) * 1000;
  const move = (date: string): string => {
    const time = Date.parse(date) + age;
    return age && time ? new Date(time).toUTCString() : date;
  };
  const result: HopResponse['headers'] = Object.create(null);
  for (const [written, recorded] of headers) {
    const name = written.toLowerCase();
    const isDated = /^(date|expires|retry-after|set-cookie)$/.test(name);
    const value = isDated ? recorded.replace(HTTP_DATE, move) : recorded;
    if (name === 'set-cookie') result[name] = [...(result[name] ?? []), value];
    else result[name] = name in result ? `${result[name]}, ${value}` : value;
  }
  return result;
}

/** With `ignore.port`, a link to the recorded port would lead to another origin, which gets no credentials. */
function moveLinks(headers: HopResponse['headers'], recorded: HarRequest, given: HarRequest): void {
  const [from, to] = [new URL(recorded.url).origin, new URL(given.url).origin];
  if (from === to) return;
  for (const name of ['location', 'content-location', 'link']) {
    if (!headers[name]) continue;
    headers[name] = String(headers[name]).replace(/(?<=^|<)https?:\/\/[^/?#>]+/g, (origin) =>
      origin === from ? to : origin,
    );
  }
}

function toReply(exchange: HarEntry, harRequest: HarRequest, request: HopRequest, path: string): HopResponse {
  const response = exchange.response!;
  const { body } = response;
  const encoded =
    response.encoded?.length === 0 && body?.length
      ? encodeBody(body, codingsOf(fieldOf(response, 'content-encoding')))
      : response.encoded;
  const isConditional = fieldOf(harRequest, 'if-none-match') || fieldOf(harRequest, 'if-modified-since');
  // With a 304, a browser saves the body from its cache. This client has no such copy.
  const isFromCache = response.status === 304 && !isConditional && Boolean(body?.length);
  const { status, statusText } = isFromCache ? { status: 200, statusText: 'OK' } : response;
  const headers = headersOf(response, exchange.startedAt);
  moveLinks(headers, exchange.request, harRequest);
  const decoded = !encoded && Boolean(headers['content-encoding']);
  const isWhole = !exchange.failure && !exchange.unfinished;
  const carriesBody = hasBody(request.method, status);
  let rest = carriesBody ? (encoded ?? body) : undefined;
  // Masking, or an edit, may have changed the length.
  if (rest && isWhole && !decoded && headers['content-length'])
    headers['content-length'] = String(rest.length);

  const read = async (): Promise<Uint8Array | undefined> => {
    const chunk = rest;
    rest = undefined;
    // A copy, because the caller may change the bytes that it receives.
    if (chunk?.length) return Buffer.from(chunk);
    if (!carriesBody) return undefined;
    if (body) return isWhole ? undefined : breakOff(exchange, request, path);
    throw cassetteError(
      `The cassette ${path} lacks the body of the response to ${labelOf(harRequest, request)}`,
      'Export the HAR file again, with its content.',
    );
  };
  return { status, statusText, headers, body: chunksBy(read), discard(): void {}, decoded };
}

/** Answers from the exchanges of the file at `path`. It never uses the real transport. */
export function replayer(har: Har, path: string, options: CassetteOptions): StandIn {
  const matcher = new Matcher(har, options);
  return {
    async send(request): Promise<HopResponse> {
      beginExchange(request);
      const harRequest = decodedRequest(await toHarRequest(request));
      const { exchange, undecidedBy } = matcher.take(harRequest);
      if (undecidedBy) {
        throw unmatchedError(
          `The cassette ${path} cannot tell which entry answers ${labelOf(harRequest, request)}: it depends on the value of ${undecidedBy}.`,
          'Send the value that was recorded, or the placeholder that the file has for it. Or give each of these requests a cassette of its own.',
          request,
        );
      }
      if (exchange?.response) return toReply(exchange, harRequest, request, path);
      if (exchange) return breakOff(exchange, request, path);

      const near = matcher.nearestTo(harRequest);
      const hint = near?.hasSameUrl
        ? 'It has that method and URL, but with another body.'
        : near && `The nearest is ${labelOf(near.request, request)}.`;
      throw unmatchedError(
        `No entry of the cassette ${path} matches ${labelOf(harRequest, request)}. ${hint ?? 'It has no entries.'}`,
        "Correct the request, or record again with mode: 'record'.",
        request,
      );
    },
  };
}
