import type { ClientHttp2Stream, OutgoingHttpHeaders } from 'node:http2';
import { type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import { ownError } from '../../core/call/own-error';
import { copyError, notReplayable, notSupported } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { proxyFailure } from '../../net/connection/options';
import { isExiting, pollBefore, sendAfter } from '../../net/http/idle';
import { countInterimReply } from '../../net/http/received-headers';
import { pump } from '../../net/http/upload';
import { http2NotOffered } from '../../net/http/version';
import { bare, defineValue } from '../../runtime/properties';
import { shortLived } from '../../runtime/short-lived';
import { sendHttp1 } from './fallback';
import { requestHeadersOf, responseHeadersOf } from './headers';
import {
  type Connection,
  connectionFor,
  hasConnection,
  lacksHttp2,
  type PendingRequest,
  type ResendReason,
} from './pool';
import { bypassedOption, type SessionRoute, sessionRouteOf } from './route';
import {
  afterParsing,
  cancelStream,
  ENHANCE_YOUR_CALM,
  flushAtExit,
  HTTP_1_1_REQUIRED,
  Http2Body,
  overloadError,
  REFUSED_STREAM,
  streamFailure,
} from './stream';

/** How many connections may refuse a request, without serving any other, before it fails. */
const MOST_REFUSALS = 3;
const REFUSED = 'The server refused the HTTP/2 stream';

/** One exchange over HTTP/2. Without `requiresHttp2`, it falls back to HTTP/1.1 where HTTP/2 is not available. */
export async function sendHttp2(request: HopRequest, requiresHttp2: boolean): Promise<HopResponse> {
  const { config } = request;
  const bypassed = bypassedOption(request);
  if (bypassed && requiresHttp2) throw notSupported(bypassed, 'over HTTP/2', config);
  if (bypassed) return sendHttp1(request, bypassed);
  const route = sessionRouteOf(request);
  if (!requiresHttp2 && lacksHttp2(route)) return sendHttp1(request);

  const headers = requestHeadersOf(request);
  const poll = hasConnection(route) && pollBefore(request);
  if (!poll) return exchange(request, route, headers, requiresHttp2);
  return sendAfter(poll, request, () => exchange(request, route, headers, requiresHttp2));
}

async function exchange(
  request: HopRequest,
  route: SessionRoute,
  headers: OutgoingHttpHeaders,
  requiresHttp2: boolean,
): Promise<HopResponse> {
  const { config } = request;
  for (let refusals = 0; ;) {
    const pending = new StreamRequest(request, headers);
    const outcome = await pending.run(route);
    if (typeof outcome === 'object') return outcome;
    pending.throwIfAborted();
    if (outcome === 'not offered' && requiresHttp2) throw http2NotOffered(request);
    // The server has not acted on the request, so it is safe to repeat whatever its method.
    if (request.body?.canResend === false)
      throw notReplayable('on another connection', config, undefined, streamFailure(REFUSED));
    if (outcome === 'refused' && ++refusals > MOST_REFUSALS) throw streamFailure(REFUSED);
    request.handle.enter('connect');
    if (outcome === 'not offered') return sendHttp1(request);
  }
}

type Outcome = HopResponse | ResendReason;

/** One request on one connection. It waits until a stream is free, and then uses that stream. */
class StreamRequest implements PendingRequest {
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

  run(route: SessionRoute): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      const connection = connectionFor(route);
      this.request.handle.onAbort = shortLived((reason) => {
        reject((this.#abortReason = reason));
        connection.leave(this);
        if (!this.#cancel) return;
        this.#cancel();
        if (!this.#answered || (reason as RezoError).phase) connection.checkAlive();
      });
      connection.join(this);
    });
  }

  throwIfAborted(): void {
    if (this.#abortReason) throw this.#abortReason;
  }

  resend(reason: ResendReason): void {
    this.#resolve(reason);
  }

  fail(error: Error): void {
    // All the waiting requests get the same failure, and each adds its own config to it.
    if (!(error instanceof RezoError)) return this.#reject(error);
    const own = ownError(error, this.request.config) as RezoError;
    this.#reject(proxyFailure(copyError(own, own.config, own.request, own.response), this.request));
  }

  start(connection: Connection): void {
    const { body, handle, parsedUrl: url } = this.request;
    // `close` ends the upload before it resets the stream, so the server would take a partial body as complete.
    const uploading = body && new AbortController();
    const reused = connection.hasAnswered;
    // Node spreads these options and adds keys. On Node 20 that takes microseconds, unless they are a dictionary.
    const options = Object.assign(Object.create(null), { endStream: !body, signal: uploading?.signal });
    const stream = connection.open(this.#headers, options);
    const cancel = (this.#cancel = shortLived((): void =>
      uploading ? afterParsing(() => uploading.abort()) : cancelStream(stream),
    ));
    const reply = new Http2Body(stream, connection);
    stream.once('response', (received, _flags, raw?: string[]) => {
      this.#answered = connection.hasAnswered = true;
      const status = Number(received[':status']);
      const headers = responseHeadersOf(raw ?? received);
      // Programs read these from `response.request.res`, as on HTTP/1.1.
      const responseUrl = hrefOf(this.request) + url.hash;
      const native = { statusCode: status, statusMessage: '', headers, httpVersion: '2.0', responseUrl };
      defineValue(native, 'http2Stream', stream);
      Object.assign(stream, { res: native, headers, statusCode: status });
      // A server that has refused the request, or closed the stream, will not read the rest of it.
      if (body) stream.once('end', () => (status >= 300 || stream.closed) && cancel());
      this.#resolve(
        bare({ status, statusText: '', headers, body: reply, discard: cancel, native, fromSocket: true }),
      );
    });
    const limitInterimReplies = (): void => {
      const excess = countInterimReply(stream);
      if (excess) handle.abort(excess);
    };
    stream.on('headers', limitInterimReplies);
    // After a reset with NO_ERROR, Node waits for ever for a write that was under way, and never closes.
    stream.once('end', () => this.#answered || afterParsing(() => stream.destroy()));
    stream.once('close', () => {
      // Node keeps a closed stream until a full garbage collection, and a listener would keep the request with it.
      stream.off('headers', limitInterimReplies);
      if (!this.#answered && !this.#abortReason) this.#closedUnanswered(stream, connection, reply, reused);
    });
    handle.request = stream;
    handle.enter('response');
    if (body) handle.sending?.(stream);
    if (ArrayBuffer.isView(body?.whole)) stream.end(body.whole);
    else if (body) return void pump(body, stream, handle);
    if (isExiting()) flushAtExit(stream);
  }

  #closedUnanswered(
    stream: ClientHttp2Stream,
    connection: Connection,
    reply: Http2Body,
    reused: boolean,
  ): void {
    const { config, handle } = this.request;
    if (connection.wasUnprocessed(stream)) return this.resend(connection.resendReason);
    // A session that fails gives its own code to every stream, even one that the server has acted on.
    const code = connection.hasFailed ? undefined : stream.rstCode;
    if (code === HTTP_1_1_REQUIRED) {
      connection.giveUpHttp2();
      return this.resend('not offered');
    }
    if (code === REFUSED_STREAM) {
      connection.retire();
      return this.resend('refused');
    }
    if (code === ENHANCE_YOUR_CALM) return this.#reject(overloadError(reply.failure(), config));
    handle.stale = (reused || connection.resendReason === 'not offered') && connection.isLost;
    this.#reject(reply.failure());
  }
}
