import { settingsOf } from '../call/context';
import { causedBy, isAxiosError, RezoError } from '../errors/rezo-error';
import { isIdempotent } from '../url/methods';
import type { Attempt } from './attempt';
import { meterDownload, meterUpload } from './metering';
import type { HopRequest, HopResponse, Transport } from './transport';
import { withXsrfToken } from './xsrf';

function cutShort(cause: unknown, { config, request, response }: Attempt): Error {
  if (isAxiosError(cause)) return cause;
  const error = causedBy(
    new RezoError('stream has been aborted', 'ERR_BAD_RESPONSE', config, request, response),
    cause,
  );
  error.isNetworkError = true;
  return error;
}

/**
 * Counts the bytes that arrive, and tells the idle timer when they are being waited for. It has no
 * `return`: a reader that leaves early aborts the attempt, which closes the connection.
 */
class WatchedBody implements AsyncIterableIterator<Uint8Array> {
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #attempt: Attempt;

  constructor(body: AsyncIterable<Uint8Array>, attempt: Attempt) {
    this.#source = body[Symbol.asyncIterator]();
    this.#attempt = attempt;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    const attempt = this.#attempt;
    attempt.awaitingBody();
    try {
      const result = await this.#source.next();
      // Node drops the unread part of an aborted message, and then ends it as if it were whole.
      if (result.done) attempt.throwIfAborted();
      attempt.received(result.done ? 0 : result.value.byteLength);
      return result;
    } catch (cause) {
      throw cutShort(cause, attempt);
    }
  }
}

function hasBody(method: string | undefined, status: number): boolean {
  return status !== 204 && status !== 304 && method !== 'HEAD';
}

function decode(reply: HopResponse, request: HopRequest, { transport, features }: Attempt): void {
  const coding = reply.headers['content-encoding'];
  if (!coding || (request.config.decompress === false && !reply.decoded)) return;
  if (hasBody(request.method, reply.status) && !reply.decoded) {
    const decoded = features.platform.decompress?.(reply.body, String(coding));
    // A coding that we do not know stays on the body, and so does its header.
    if (!decoded) return;
    reply.body = decoded;
  }
  reply.lengthUnknown = true;
  // As in axios, the header stays on the adapters of the web platform.
  if (!transport.webTypes) delete reply.headers['content-encoding'];
}

function transportFor(request: HopRequest, { transport, features: { platform } }: Attempt): Transport {
  const { config, url } = request;
  const chosen =
    settingsOf(config).transportFor?.(request, platform) ?? platform.transportFor(request, transport);
  if (!chosen) throw new RezoError(`Unsupported protocol ${url.protocol}`, 'ERR_BAD_REQUEST', config);
  return chosen;
}

function start(request: HopRequest, attempt: Attempt): Promise<HopResponse> {
  attempt.throwIfAborted();
  attempt.stale = false;
  attempt.enter('connect');
  const body = meterUpload(request);
  return transportFor(request, attempt).send(body === request.body ? request : { ...request, body });
}

/** The innermost step: chooses the proxy, has the transport do the exchange, and decodes the reply. */
export async function sendOverWire(given: HopRequest, attempt: Attempt): Promise<HopResponse> {
  given.proxy =
    settingsOf(given.config).chooseProxy?.(given) ?? attempt.features.platform.chooseProxy?.(given);
  const request = attempt.transport.webTypes ? withXsrfToken(given) : given;
  let reply: HopResponse;
  try {
    reply = await start(request, attempt);
  } catch (error) {
    // A server may close an idle connection just as we reuse it. That is no failure of this request,
    // but only an idempotent one is safe to repeat, since the server may have acted on it.
    if (!attempt.stale || !isIdempotent(request.method) || request.body?.replayable === false) throw error;
    reply = await start({ ...request, freshConnection: true }, attempt);
  }
  reply.body = new WatchedBody(reply.body, attempt);
  // Content-Length then describes a body that is not sent.
  if (!hasBody(request.method, reply.status)) reply.lengthUnknown = true;
  meterDownload(request, reply);
  decode(reply, request, attempt);
  return reply;
}
