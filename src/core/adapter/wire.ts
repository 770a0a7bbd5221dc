import { causedBy, isAxiosError, RezoError } from '../errors/rezo-error';
import { suggest } from '../errors/failures';
import { isIdempotent } from '../url/methods';
import { decompress } from '../../net/decode/decompress';
import { transportFor } from '../../presets/protocols';
import { chooseProxy } from '../../net/connection/choose-proxy';
import type { HopRequest, HopResponse, Transport } from './transport';
import type { Exchange } from './attempt';
import { meterDownload, meterUpload } from './metering';

function cutShort(cause: unknown, { config, request, response }: Exchange): Error {
  if (isAxiosError(cause)) return cause;
  const error = causedBy(
    new RezoError('stream has been aborted', 'ERR_BAD_RESPONSE', config, request, response),
    cause,
  );
  error.isNetworkError = true;
  return suggest(error, 'The connection ended before the whole body arrived. Set retry to try again.');
}

/**
 * Counts the bytes that arrive, and tells the idle timer when they are being waited for. It has no
 * `return`: a reader that leaves early aborts the exchange, which closes the connection.
 */
class WatchedBody implements AsyncIterableIterator<Uint8Array> {
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #exchange: Exchange;

  constructor(body: AsyncIterable<Uint8Array>, exchange: Exchange) {
    this.#source = body[Symbol.asyncIterator]();
    this.#exchange = exchange;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    const exchange = this.#exchange;
    exchange.awaitingBody();
    try {
      const result = await this.#source.next();
      // Node drops the unread part of an aborted message, and then ends it as if it were whole.
      if (result.done) exchange.throwIfAborted();
      exchange.received(result.done ? 0 : result.value.byteLength);
      return result;
    } catch (cause) {
      throw cutShort(cause, exchange);
    }
  }
}

function hasBody(method: string | undefined, status: number): boolean {
  return status !== 204 && status !== 304 && method !== 'HEAD';
}

function decode(reply: HopResponse, request: HopRequest, { webTypes }: Transport): void {
  const coding = reply.headers['content-encoding'];
  if (!coding || (request.config.decompress === false && !reply.decoded)) return;
  if (hasBody(request.method, reply.status) && !reply.decoded) {
    const decoded = decompress(reply.body, String(coding));
    // A coding that we do not know stays on the body, and so does its header.
    if (!decoded) return;
    reply.body = decoded;
  }
  reply.lengthUnknown = true;
  // As in axios, the header stays on the adapters of the web platform.
  if (!webTypes) delete reply.headers['content-encoding'];
}

function start(request: HopRequest, exchange: Exchange, transport: Transport): Promise<HopResponse> {
  exchange.throwIfAborted();
  exchange.stale = false;
  exchange.enter('connect');
  const body = meterUpload(request);
  return transportFor(request, transport).send(body === request.body ? request : { ...request, body });
}

/** The innermost step: chooses the proxy, has the transport do the exchange, and decodes the reply. */
export async function sendOverWire(
  request: HopRequest,
  exchange: Exchange,
  transport: Transport,
): Promise<HopResponse> {
  request.proxy = chooseProxy(request);
  let reply: HopResponse;
  try {
    reply = await start(request, exchange, transport);
  } catch (error) {
    // A server may close an idle connection just as we reuse it. That is no failure of this request,
    // but only an idempotent one is safe to repeat, since the server may have acted on it.
    if (!exchange.stale || !isIdempotent(request.method) || request.body?.replayable === false) throw error;
    reply = await start({ ...request, freshConnection: true }, exchange, transport);
  }
  reply.body = new WatchedBody(reply.body, exchange);
  // Content-Length then describes a body that is not sent.
  if (!hasBody(request.method, reply.status)) reply.lengthUnknown = true;
  meterDownload(request, reply);
  decode(reply, request, transport);
  return reply;
}
