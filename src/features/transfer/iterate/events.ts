import { signalOf, sleep, throwIfCancelled } from '../../../core/call/cancellation';
import { badOption, responseError, suggest } from '../../../core/errors/failures';
import { RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import type { RequestConfig, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import {
  asStreaming,
  checkCount,
  followSignal,
  openBody,
  readRefusal,
  requestStream,
  withHeaders,
} from '../call/open-body';
import { EventParser, type StreamState } from './event-parser';
import { DEFAULT_SIZE_LIMIT, tooLarge } from './line-splitter';
import type { EventsConfig, ServerSentEvent } from './types';

const DEFAULT_RECONNECTIONS = 5;
const DEFAULT_DELAY = 1000;
/** `retry: 0` must not make the client spin. */
const SHORTEST_DELAY = 50;
const LONGEST_BACKOFF = 30_000;
/** A connection that lasted this long was to a live server, even if that had nothing to say. */
const HEALTHY_DURATION = 5000;

function reconnectionLimit(reconnect: unknown): number {
  if (typeof reconnect === 'boolean') return reconnect ? DEFAULT_RECONNECTIONS : 0;
  if (typeof reconnect === 'number' && reconnect >= 0) return reconnect;
  throw badOption('reconnect', 'a boolean or a number, 0 or more', reconnect);
}

function withLastId(request: RezoRequestConfig, id: string | undefined): RezoRequestConfig {
  if (id === undefined) return request;
  const bytes = Array.from(new TextEncoder().encode(id), (byte) => String.fromCharCode(byte));
  return withHeaders(request, { 'Last-Event-ID': bytes.join('') || false });
}

async function checkType(response: RezoResponse): Promise<void> {
  const type = String(response.headers['content-type'] ?? '');
  if (/^\s*text\/event-stream\s*(;|$)/i.test(type)) return;
  await readRefusal(response);
  const message = `Expected Content-Type text/event-stream, not ${type || 'none'}`;
  const error = responseError(message, 'ERR_BAD_RESPONSE', response);
  throw suggest(error, 'See error.response.data for what the server sent.');
}

function isConnectionLost(error: unknown): boolean {
  const { isNetworkError, isTimeout, phase } = (error ?? {}) as RezoError;
  return Boolean(isNetworkError || (isTimeout && phase !== 'total'));
}

function backoff(delay: number, fruitless: number): number {
  const base = Math.max(delay, SHORTEST_DELAY);
  return Math.max(base, Math.min(base * 2 ** fruitless, LONGEST_BACKOFF));
}

function gaveUp(limit: number, config: RequestConfig): RezoError {
  const message = `The event stream ended without an event on ${limit} reconnections in a row`;
  return suggest(new RezoError(message, 'ERR_BAD_RESPONSE', config), 'Raise reconnect, or set it to false.');
}

export async function* events(
  client: Client,
  { reconnect, maxEventSize = DEFAULT_SIZE_LIMIT, ...given }: EventsConfig,
  controller: AbortController,
): AsyncGenerator<ServerSentEvent, void> {
  checkCount('maxEventSize', maxEventSize);
  // The mode keeps every cache, a browser's too, from answering with an old stream.
  const fresh = {
    fetchOptions: { cache: 'no-store' as const, ...given.fetchOptions },
    signal: controller.signal,
  };
  const request = asStreaming(client, { ...given, ...fresh }, 'text/event-stream');
  const config = resolveConfig(client, request);
  const limit = reconnectionLimit(reconnect ?? config.method === 'get');
  const firstId = config.headers.get('last-event-id');
  const state: StreamState = { lastId: firstId ? String(firstId) : undefined, delay: DEFAULT_DELAY };
  const unfollow = followSignal(client, given, controller);
  let hasConnected = false;
  try {
    for (let fruitless = 0; ; fruitless += 1) {
      let failure: unknown;
      let connectedAt = Infinity;
      try {
        const response = await requestStream(client, withLastId(request, state.lastId));
        if (response.status === 204) return openBody(response.data).close();
        await checkType(response);
        hasConnected = true;
        connectedAt = performance.now();
        const parser = new EventParser(state, maxEventSize, () =>
          tooLarge('An event', 'maxEventSize', maxEventSize, response),
        );
        const body = openBody(response.data);
        try {
          for await (const chunk of body) {
            for (const event of parser.parse(chunk)) {
              throwIfCancelled(signalOf(config));
              fruitless = 0;
              yield event;
            }
          }
        } finally {
          body.close();
        }
      } catch (error) {
        throwIfCancelled(signalOf(config));
        // A first connection that fails is more likely a mistake than an outage; `retry` covers that one.
        if (!hasConnected || !isConnectionLost(error)) throw error;
        failure = error;
      }
      if (performance.now() - connectedAt >= HEALTHY_DURATION) fruitless = 0;
      if (limit === 0 && !failure) return;
      if (fruitless >= limit) throw failure ?? gaveUp(limit, config);
      await sleep(signalOf(config), backoff(state.delay, fruitless));
    }
  } finally {
    unfollow();
  }
}
