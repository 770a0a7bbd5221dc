import { RedirectTrail, TRAIL } from '../../../core/adapter/redirect-trail';
import { signalOf, sleep, throwIfCancelled } from '../../../core/call/cancellation';
import { type Check, checkOption, COUNT, isAmount, isBoolean } from '../../../core/config/checks';
import { suggest } from '../../../core/errors/failures';
import { RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import type { RequestConfig, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { isSafe } from '../../../core/url/methods';
import { steadyNow } from '../../../runtime/clock';
import { encodeUtf8 } from '../../../runtime/text/decode';
import { badResponse, inBulk, openBody } from '../call/open-body';
import { asStreaming, withHeaders } from '../call/request';
import { StreamedCall } from '../call/streamed-call';
import { asText } from '../call/transfer';
import { Batch } from './batch';
import { EventParser, type ReconnectState } from './event-parser';
import { DEFAULT_SIZE_LIMIT, LineSplitter, tooLarge } from './line-splitter';
import type { EventsConfig, ServerSentEvent } from './types';

const DEFAULT_RECONNECTIONS = 5;
const DEFAULT_DELAY = 1000;
/** `retry: 0` must not make the client spin. */
const SHORTEST_DELAY = 50;
const LONGEST_BACKOFF = 30_000;
/** A connection that lasts this long counts as a success, even if it brings no event. */
const HEALTHY_DURATION = 5000;

const RECONNECT: Check = {
  takes: 'a boolean or a number, 0 or more',
  accepts: (value) => isBoolean(value) || isAmount(value),
};

function withLastId(request: RezoRequestConfig, id: string | undefined): RezoRequestConfig {
  if (id === undefined) return request;
  const bytes = Array.from(encodeUtf8(id), (byte) => String.fromCharCode(byte));
  return withHeaders(request, { 'Last-Event-ID': bytes.join('') || false });
}

async function checkType(call: StreamedCall, response: RezoResponse): Promise<void> {
  const type = String(response.headers['content-type'] ?? '');
  if (/^\s*text\/event-stream\s*(;|$)/i.test(type)) return;
  await call.readErrorBody(response);
  const message = `Expected Content-Type text/event-stream, not ${type || 'none'}`;
  throw badResponse(message, 'See error.response.data for what the server sent.', response);
}

/** Calls `onEvent` just before the caller gets an event. */
async function* readEvents(
  response: RezoResponse,
  state: ReconnectState,
  limit: number,
  onEvent: () => void,
): AsyncGenerator<Batch<ServerSentEvent>> {
  const lines = new LineSplitter({
    endsAtCr: true,
    limit,
    tooLarge: () => tooLarge('An event', 'maxEventSize', limit, response),
  });
  const parser = new EventParser(lines, state);
  const batch = new Batch<ServerSentEvent>(() => {
    const value = parser.next();
    if (value) onEvent();
    return value && { value, done: false };
  });
  const body = openBody(response.data);
  try {
    for await (const chunk of inBulk(body)) {
      lines.add(chunk);
      yield batch;
      batch.throwIfFailed();
    }
  } finally {
    body.close();
  }
}

function isConnectionLost(error: unknown): boolean {
  const { isNetworkError, isTimeout, phase } = (error ?? {}) as RezoError;
  return Boolean(isNetworkError || (isTimeout && phase !== 'total'));
}

function backoff(delay: number, failures: number): number {
  const base = Math.max(delay, SHORTEST_DELAY);
  return Math.max(base, Math.min(base * 2 ** failures, LONGEST_BACKOFF));
}

function gaveUp(limit: number, config: RequestConfig): RezoError {
  const message = `The event stream ended without an event on ${limit} reconnections in a row`;
  return suggest(new RezoError(message, 'ERR_BAD_RESPONSE', config), 'Raise reconnect, or set it to false.');
}

export async function* events(
  client: Client,
  { reconnect, maxEventSize, ...given }: EventsConfig,
): AsyncGenerator<Batch<ServerSentEvent>, void> {
  checkOption('maxEventSize', maxEventSize, COUNT);
  checkOption('reconnect', reconnect, RECONNECT);
  // `no-store` keeps every cache, a browser's too, from answering with an old stream.
  const fetchOptions = { cache: 'no-store' as const, ...given.fetchOptions };
  const config = resolveConfig(client, given);
  const request = asStreaming(client, { ...asText(given), fetchOptions }, 'text/event-stream', config);
  const signal = signalOf(config);
  reconnect ??= config.method === 'get';
  const limit = reconnect === true ? DEFAULT_RECONNECTIONS : Number(reconnect);
  const firstId = config.headers.get('last-event-id');
  const state: ReconnectState = { lastId: firstId ? String(firstId) : undefined, delay: DEFAULT_DELAY };
  // A POST that was redirected to its stream is not sent again.
  const trail = new RedirectTrail();
  if (limit > 0 && !isSafe(config.method ?? 'get')) Object.assign(request, { [TRAIL]: trail });
  let hasConnected = false;
  // `failures` counts the reconnections in a row that brought no event.
  for (let failures = 0; ; failures += 1) {
    let lastError: unknown;
    let connectedAt = Infinity;
    try {
      const call = new StreamedCall(client, request);
      const response = await call.open(withLastId(request, state.lastId));
      if (response.status === 204) return openBody(response.data).close();
      await checkType(call, response);
      hasConnected = true;
      connectedAt = steadyNow();
      yield* readEvents(response, state, maxEventSize ?? DEFAULT_SIZE_LIMIT, () => {
        throwIfCancelled(signal);
        failures = 0;
      });
    } catch (error) {
      throwIfCancelled(signal);
      // A first connection that fails is more likely a mistake than an outage; `retry` covers that one.
      if (!hasConnected || !isConnectionLost(error)) throw error;
      lastError = error;
    }
    if (steadyNow() - connectedAt >= HEALTHY_DURATION) failures = 0;
    if (limit === 0 && !lastError) return;
    if (failures >= limit) throw lastError ?? gaveUp(limit, resolveConfig(client, request));
    trail.replay = trail.latest;
    await sleep(signal, backoff(state.delay, failures));
  }
}
