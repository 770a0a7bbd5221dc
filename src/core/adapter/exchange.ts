import { hasSockets } from '../../runtime/host/sockets';
import { ASYNC_ITERATOR, type ChunkResult, type ChunkSource } from '../../runtime/streams/chunks';
import { settingsOf } from '../call/context';
import { withReason } from '../errors/reasons';
import { causedBy, isAxiosError, RezoError } from '../errors/rezo-error';
import type { Attempt } from './attempt';
import { meterDownload, meterUpload } from './metering';
import type { HopRequest, HopResponse, Transport } from './transport';
import { withXsrfToken } from './xsrf';

function cutShort(cause: unknown, reply: HopResponse, { config, request, response }: Attempt): Error {
  if (isAxiosError(cause)) return cause;
  // axios passes Node's own error on if it was decompressing, and retry plugins look for that code.
  const [message, code] =
    hasSockets && reply.lengthUnknown
      ? ['aborted', 'ECONNRESET']
      : ['stream has been aborted', 'ERR_BAD_RESPONSE'];
  const error = causedBy(new RezoError(message, code, config, request, response), cause);
  error.isNetworkError = true;
  return withReason(error, 'cutShort');
}

/**
 * Counts the bytes that arrive, and tells the idle timer when they are being waited for. It has no
 * `return`: a reader that leaves early aborts the attempt, which closes the connection.
 */
class WatchedBody implements AsyncIterableIterator<Uint8Array> {
  readonly #source: ChunkSource;
  readonly #reply: HopResponse;
  readonly #attempt: Attempt;

  constructor(reply: HopResponse, attempt: Attempt) {
    this.#source = reply.body[ASYNC_ITERATOR]();
    this.#reply = reply;
    this.#attempt = attempt;
  }

  [ASYNC_ITERATOR](): this {
    return this;
  }

  poll(): ChunkResult | undefined {
    const ready = this.#source.poll?.();
    return ready && this.#count(ready);
  }

  async next(): Promise<ChunkResult> {
    this.#attempt.awaitingBody();
    try {
      return this.#count(await this.#source.next());
    } catch (cause) {
      throw cutShort(cause, this.#reply, this.#attempt);
    }
  }

  #count(result: ChunkResult): ChunkResult {
    // Node drops the unread part of an aborted message, and then ends it as if it were whole.
    if (result.done) this.#attempt.throwIfAborted();
    this.#attempt.received(result.done ? 0 : result.value.byteLength);
    return result;
  }
}

export function hasBody(method: string | undefined, status: number): boolean {
  return status !== 204 && status !== 304 && method !== 'HEAD';
}

function transportFor(request: HopRequest, { transport, features: { platform } }: Attempt): Transport {
  const { config, parsedUrl: url } = request;
  const chosen =
    settingsOf(config).transportFor?.(request, platform) ?? platform.transportFor(request, transport);
  if (chosen) return chosen;
  const error = new RezoError(`Unsupported protocol ${url.protocol}`, 'ERR_BAD_REQUEST', config);
  throw withReason(error, url.protocol === 'file:' ? 'fileUrl' : 'unknownProtocol');
}

/** Has the transport do one exchange. */
export function startExchange(given: HopRequest, attempt: Attempt): Promise<HopResponse> {
  attempt.throwIfAborted();
  const request = attempt.transport.webTypes ? withXsrfToken(given) : given;
  // The server may have read the request from the connection that it then closed.
  if (given.freshConnection && attempt.exchange) attempt.exchange.mayBeSent = true;
  attempt.stale = false;
  attempt.enter('connect');
  const body = meterUpload(request);
  return transportFor(request, attempt).send(body === request.body ? request : { ...request, body });
}

/** Puts the reply's body under the attempt's timers, counters and progress events. */
export function watchReply(reply: HopResponse, request: HopRequest, attempt: Attempt): HopResponse {
  reply.body = new WatchedBody(reply, attempt);
  // Content-Length then describes a body that is not sent, or one that the runtime has decoded.
  if (!hasBody(request.method, reply.status) || (reply.decoded && reply.headers['content-encoding']))
    reply.lengthUnknown = true;
  meterDownload(request, reply);
  return reply;
}
