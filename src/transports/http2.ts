import type { ClientHttp2Stream, IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http2';
import { notSupported, suggest } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import { loadHttp } from '../platform/packages';
import { proxyFailure } from './connection';
import { profileOf } from './connection-profile';
import { httpTransport } from './http';
import { type Connection, connectionFor, lacksHttp2, type Turn } from './http2-pool';
import { bypassedOption, type Route, routeOf } from './http2-route';
import {
  afterParsing,
  CANCEL,
  ENHANCE_YOUR_CALM,
  REFUSED_STREAM,
  StreamBody,
  streamFailure,
  tooDemanding,
} from './http2-stream';
import { countInterimReply } from './reply-limits';
import { findHeader, type HopRequest, type HopResponse, hrefOf } from './transport';
import { pump } from './upload';

/** How often a request moves on from a connection that got no work done, before it fails. */
const MOST_FRUITLESS_MOVES = 3;
const CONNECTION_HEADERS =
  'connection host http2-settings keep-alive proxy-connection transfer-encoding upgrade'.split(' ');

/** One exchange over HTTP/2. Unless it `insists`, it goes over HTTP/1.1 where HTTP/2 cannot be had. */
export async function sendHttp2(request: HopRequest, insists: boolean): Promise<HopResponse> {
  const { config, url } = request;
  const bypassed = bypassedOption(request);
  if (bypassed && insists) throw notSupported(bypassed, 'over HTTP/2', config);
  if (bypassed) return httpTransport.send(request);
  const route = routeOf(request);
  if (!insists && lacksHttp2(route)) return httpTransport.send(request);

  const headers = headersOf(request);
  for (let fruitless = 0; ;) {
    const attempt = new Attempt(request, headers);
    const outcome = await attempt.run(route);
    if (typeof outcome === 'object') return outcome;
    attempt.throwIfAborted();
    if (outcome === 'not offered' && insists) {
      const error = new RezoError(`${url.origin} does not offer HTTP/2`, 'ERR_NOT_SUPPORT', config);
      throw suggest(error, 'Set http2: true in place of httpVersion: 2, to fall back to HTTP/1.1.');
    }
    request.handle.enter('connect');
    if (outcome === 'not offered') return httpTransport.send(request);
    // The server has not acted on the request, so it is safe to repeat whatever its method.
    if (request.body?.replayable === false || (outcome === 'refused' && ++fruitless > MOST_FRUITLESS_MOVES))
      throw streamFailure('The server refused the HTTP/2 stream');
  }
}

function headersOf({ headers, method, path, url, proxy, config }: HopRequest): OutgoingHttpHeaders {
  const { validateHeaderName, validateHeaderValue } = loadHttp();
  const host = findHeader(headers, 'host');
  const connection = findHeader(headers, 'connection');
  const listed = connection
    ? String(headers[connection])
        .toLowerCase()
        .split(/\s*,\s*/)
    : [];
  const result: OutgoingHttpHeaders = Object.create(null);
  result[':method'] = method;
  result[':scheme'] = url.protocol.slice(0, -1);
  result[':authority'] = host ? String(headers[host]) : url.host;
  result[':path'] = path;
  for (const spelling in headers) {
    const name = spelling.toLowerCase();
    const value = headers[spelling];
    // node:http2 would drop a bad header without a word.
    validateHeaderName(spelling);
    validateHeaderValue(spelling, value as string);
    const dropped =
      name === 'te' ? value !== 'trailers' : CONNECTION_HEADERS.includes(name) || listed.includes(name);
    if (!dropped && !(proxy && name === 'proxy-authorization')) result[name] = value;
  }
  return profileOf(config)?.http2Headers(result, config) ?? result;
}

/** `displaced`: the connection served others and then wound down. `refused`: it gave no such reason. */
type Outcome = HopResponse | 'displaced' | 'refused' | 'not offered';

/** A request's time with one connection: the wait for its turn, and then its stream. */
class Attempt implements Turn {
  readonly request: HopRequest;
  readonly #headers: OutgoingHttpHeaders;
  #resolve!: (outcome: Outcome) => void;
  #reject!: (error: Error) => void;
  #cancel: (() => void) | undefined;
  #abortReason: Error | undefined;

  constructor(request: HopRequest, headers: OutgoingHttpHeaders) {
    this.request = request;
    this.#headers = headers;
  }

  run(route: Route): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      const connection = connectionFor(route);
      this.request.handle.onAbort = (reason) => {
        reject((this.#abortReason = reason));
        connection.leave(this);
        this.#cancel?.();
      };
      connection.join(this);
    });
  }

  throwIfAborted(): void {
    if (this.#abortReason) throw this.#abortReason;
  }

  move(reason: Exclude<Outcome, HopResponse>): void {
    this.#resolve(reason);
  }

  fail(error: Error): void {
    // All who waited get the same failure, but each error is to carry its own request's config.
    if (!(error instanceof RezoError)) return this.#reject(error);
    const { stack, ...fields } = Object.getOwnPropertyDescriptors(error);
    const own = Object.defineProperties(new RezoError(error.message, error.code), fields);
    if (stack) own.stack = error.stack;
    this.#reject(proxyFailure(own, this.request));
  }

  start(connection: Connection): void {
    const { body, handle } = this.request;
    // `close` ends the upload before it resets the stream, which would pass off part of a body as all of it.
    const uploading = body && new AbortController();
    const reused = connection.hasAnswered;
    const stream = connection.open(this.#headers, { endStream: !body, signal: uploading?.signal });
    const cancel = (this.#cancel = (): void =>
      afterParsing(() => {
        if (uploading) return uploading.abort();
        stream.close(CANCEL);
        stream.destroy();
      }));
    const reply = new StreamBody(stream);
    let answered = false;
    stream.once('response', (headers) => {
      answered = connection.hasAnswered = true;
      this.#resolve(toReply(stream, headers, reply, cancel, this.request));
    });
    stream.on('headers', () => {
      const excess = countInterimReply(stream);
      if (excess) handle.abort(excess);
    });
    // After a reset with NO_ERROR, Node waits for ever for a write that was under way, and never closes.
    stream.once('end', () => answered || afterParsing(() => stream.destroy()));
    stream.once('close', () => {
      if (answered || this.#abortReason) return;
      if (connection.hasTurnedAway(stream)) return this.move(connection.reasonToMove);
      if (stream.rstCode === REFUSED_STREAM) {
        connection.retire();
        return this.move('refused');
      }
      if (stream.rstCode === ENHANCE_YOUR_CALM && !connection.isLost)
        return this.#reject(tooDemanding(reply.failure(false), this.request.config));
      handle.stale = reused && connection.isLost;
      this.#reject(reply.failure(connection.isLost));
    });
    handle.request = stream;
    handle.enter('response');
    if (ArrayBuffer.isView(body?.whole)) stream.end(body.whole);
    else if (body) void pump(body, stream, handle);
  }
}

function toReply(
  stream: ClientHttp2Stream,
  received: IncomingHttpHeaders,
  body: StreamBody,
  cancel: () => void,
  request: HopRequest,
): HopResponse {
  const status = Number(received[':status']);
  const headers: HopResponse['headers'] = Object.create(null);
  for (const name in received) if (name[0] !== ':') headers[name] = received[name];
  // What programs read off `response.request.res` on HTTP/1.1.
  const responseUrl = hrefOf(request) + request.url.hash;
  const native = { statusCode: status, statusMessage: '', headers, httpVersion: '2.0', responseUrl };
  Object.assign(stream, { res: native });
  // A server that has refused the request, or closed the stream, will not read the rest of it.
  if (request.body) stream.once('end', () => (status >= 300 || stream.closed) && cancel());
  return { status, statusText: '', headers, body, discard: cancel, native };
}
