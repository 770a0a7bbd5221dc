import type { ClientHttp2Stream, OutgoingHttpHeaders } from 'node:http2';
import { type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import { notReplayable, notSupported, suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { proxyFailure } from '../../net/connection/options';
import { countInterimReply } from '../../net/http/reply-limits';
import { pump } from '../../net/http/upload';
import { httpTransport } from '../http1/http1';
import { requestHeadersOf, responseHeadersOf } from './headers';
import { type Connection, connectionFor, lacksHttp2, type ReasonToMove, type Turn } from './pool';
import { bypassedOption, type Route, routeOf } from './route';
import {
  afterParsing,
  cancelStream,
  ENHANCE_YOUR_CALM,
  HTTP_1_1_REQUIRED,
  Http2Body,
  REFUSED_STREAM,
  streamFailure,
  tooDemanding,
} from './stream';

/** How often a request moves on from a connection that got no work done, before it fails. */
const MOST_FRUITLESS_MOVES = 3;
const REFUSED = 'The server refused the HTTP/2 stream';

/** One exchange over HTTP/2. Unless it `insists`, it goes over HTTP/1.1 where HTTP/2 cannot be had. */
export async function sendHttp2(request: HopRequest, insists: boolean): Promise<HopResponse> {
  const { config, url } = request;
  const bypassed = bypassedOption(request);
  if (bypassed && insists) throw notSupported(bypassed, 'over HTTP/2', config);
  if (bypassed) return httpTransport.send(request);
  const route = routeOf(request);
  if (!insists && lacksHttp2(route)) return httpTransport.send(request);

  const headers = requestHeadersOf(request);
  for (let fruitless = 0; ;) {
    const turn = new StreamTurn(request, headers);
    const outcome = await turn.run(route);
    if (typeof outcome === 'object') return outcome;
    turn.throwIfAborted();
    if (outcome === 'not offered' && insists) {
      const error = new RezoError(`${url.origin} does not offer HTTP/2`, 'ERR_NOT_SUPPORT', config);
      throw suggest(error, 'Set http2: true in place of httpVersion: 2, to fall back to HTTP/1.1.');
    }
    // The server has not acted on the request, so it is safe to repeat whatever its method.
    if (request.body?.replayable === false)
      throw notReplayable('on another connection', config, undefined, streamFailure(REFUSED));
    if (outcome === 'refused' && ++fruitless > MOST_FRUITLESS_MOVES) throw streamFailure(REFUSED);
    request.handle.enter('connect');
    if (outcome === 'not offered') return httpTransport.send(request);
  }
}

type Outcome = HopResponse | ReasonToMove;

/** A request's time with one connection: the wait for its turn, and then its stream. */
class StreamTurn implements Turn {
  readonly request: HopRequest;
  readonly #headers: OutgoingHttpHeaders;
  #resolve!: (outcome: Outcome) => void;
  #reject!: (error: Error) => void;
  #cancel: (() => void) | undefined;
  #abortReason: Error | undefined;
  #answered = false;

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
        if (!this.#cancel) return;
        this.#cancel();
        if (!this.#answered || (reason as RezoError).phase) connection.checkAlive();
      };
      connection.join(this);
    });
  }

  throwIfAborted(): void {
    if (this.#abortReason) throw this.#abortReason;
  }

  move(reason: ReasonToMove): void {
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
      uploading ? afterParsing(() => uploading.abort()) : cancelStream(stream));
    const reply = new Http2Body(stream, connection);
    stream.once('response', (headers, _flags, raw?: string[]) => {
      this.#answered = connection.hasAnswered = true;
      const fields = responseHeadersOf(raw ?? headers);
      this.#resolve(toReply(stream, Number(headers[':status']), fields, reply, cancel, this.request));
    });
    stream.on('headers', () => {
      const excess = countInterimReply(stream);
      if (excess) handle.abort(excess);
    });
    // After a reset with NO_ERROR, Node waits for ever for a write that was under way, and never closes.
    stream.once('end', () => this.#answered || afterParsing(() => stream.destroy()));
    stream.once('close', () => {
      if (!this.#answered && !this.#abortReason) this.#closedUnanswered(stream, connection, reply, reused);
    });
    handle.request = stream;
    handle.enter('response');
    if (body) handle.sending?.(stream);
    if (ArrayBuffer.isView(body?.whole)) stream.end(body.whole);
    else if (body) void pump(body, stream, handle);
  }

  #closedUnanswered(
    stream: ClientHttp2Stream,
    connection: Connection,
    reply: Http2Body,
    reused: boolean,
  ): void {
    const { config, handle } = this.request;
    if (connection.hasTurnedAway(stream)) return this.move(connection.reasonToMove);
    // A session that fails gives its own code to every stream, even one that the server has acted on.
    const code = connection.hasFailed ? undefined : stream.rstCode;
    if (code === HTTP_1_1_REQUIRED) {
      connection.giveUpHttp2();
      return this.move('not offered');
    }
    if (code === REFUSED_STREAM) {
      connection.retire();
      return this.move('refused');
    }
    if (code === ENHANCE_YOUR_CALM) return this.#reject(tooDemanding(reply.failure(), config));
    handle.stale = (reused || connection.reasonToMove === 'not offered') && connection.isLost;
    this.#reject(reply.failure());
  }
}

function toReply(
  stream: ClientHttp2Stream,
  status: number,
  headers: HopResponse['headers'],
  body: Http2Body,
  cancel: () => void,
  request: HopRequest,
): HopResponse {
  // What programs read off `response.request.res` on HTTP/1.1.
  const responseUrl = hrefOf(request) + request.url.hash;
  const native = { statusCode: status, statusMessage: '', headers, httpVersion: '2.0', responseUrl };
  Object.assign(stream, { res: native });
  // A server that has refused the request, or closed the stream, will not read the rest of it.
  if (request.body) stream.once('end', () => (status >= 300 || stream.closed) && cancel());
  return { status, statusText: '', headers, body, discard: cancel, native };
}
