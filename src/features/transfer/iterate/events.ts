import {
  type Check,
  checkOption,
  type Client,
  COUNT,
  isAmount,
  isBoolean,
  lifetimeOf,
  onCancel,
  RedirectTrail,
  type RequestConfig,
  RezoError,
  type RezoResponse,
  sessionOf,
  type Signal,
  signalOf,
  sleepWhileOpen,
  suggest,
  throwIfCancelled,
} from '../../../core/index';
import { steadyNow } from '../../../runtime/clock';
import { amend } from '../../../runtime/properties';
import { encodeUtf8 } from '../../../runtime/text/decode';
import { saysNotToRetry, statedWait, tooLongAdvice } from '../../resend/index';
import { badResponse, inBulk, openBody } from '../call/open-body';
import { methodOf } from '../call/request';
import { StreamedCall } from '../call/streamed-call';
import { Batch } from './batch';
import { EventParser, type ReconnectState } from './event-parser';
import { jsonReader, sentConfig } from './json-reader';
import { withoutUtf16 } from './line-charset';
import { DEFAULT_SIZE_LIMIT, LineSplitter, tooLarge } from './line-splitter';
import type { EventsConfig, ServerSentEvent } from './types';

const DEFAULT_RECONNECTIONS = 5;
const DEFAULT_DELAY = 1000;
/** `retry: 0` must not make the client spin. */
const SHORTEST_DELAY = 50;
const LONGEST_BACKOFF = 30_000;
/** A stream is meant to last, so by default it waits longer for a server than a call does. */
const LONGEST_WAIT = 3_600_000;
/** A connection that lasts this long counts as a success, even if it brings no event. */
const HEALTHY_DURATION = 5000;

const RECONNECT: Check = {
  takes: 'a boolean or a number, 0 or more',
  accepts: (value) => isBoolean(value) || isAmount(value),
};

type Step = ServerSentEvent<unknown> | Batch<ServerSentEvent<unknown>>;

/** The caller's own header gives the first id. */
function sendLastId({ headers }: RequestConfig, state: ReconnectState): void {
  const id = state.lastId ?? (headers.get('last-event-id') || undefined);
  if (id === undefined) return;
  const bytes = Array.from(encodeUtf8((state.lastId = String(id))), (byte) => String.fromCharCode(byte));
  headers.set('Last-Event-ID', bytes.join('') || false, true);
}

async function checkType(call: StreamedCall, response: RezoResponse): Promise<void> {
  const type = String(response.headers['content-type'] ?? '');
  // A proxy may add the header again, and some adapters join the two with a comma.
  if (/(^|,)\s*text\/event-stream\s*([;,]|$)/i.test(type)) return;
  await call.readErrorBody(response);
  const message = `Expected Content-Type text/event-stream, not ${type || 'none'}`;
  throw badResponse(message, 'See error.response.data for what the server sent.', response);
}

/** Calls `onEvent` just before the caller gets an event. */
async function* readEvents(
  config: RequestConfig,
  response: RezoResponse,
  signal: Signal,
  state: ReconnectState,
  limit: number,
  onEvent: () => void,
): AsyncGenerator<Step> {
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
  let count = 0;
  const { parse, validate } = jsonReader(config, response, signal, () => `Event ${count}`);
  const body = openBody(response.data);
  const unwatch = onCancel(signal, (error) => batch.fail(error));
  try {
    throwIfCancelled(signal);
    for await (const chunk of withoutUtf16(inBulk(body), response)) {
      lines.add(chunk);
      if (!config.schema) yield batch;
      else
        for (let step; (step = batch.take());) {
          const event = step.value as ServerSentEvent;
          count += 1;
          // Servers send blank events to keep a connection open, or to give an id.
          if (event.data.trim()) yield { ...event, data: await validate(parse(event.data)) };
        }
      batch.throwIfFailed();
    }
  } finally {
    unwatch?.();
    body.close();
  }
}

/** A gateway answers with a 5xx while the server behind it restarts, and some have statuses of their own. */
function isTemporary(error: unknown): boolean {
  const { isNetworkError, isTimeout, phase, response } = (error ?? {}) as RezoError;
  if (isNetworkError || isTimeout) return phase !== 'total';
  if (!response || saysNotToRetry(error as RezoError)) return false;
  const { status } = response;
  return status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 505);
}

/** The wait that a refusal asks for. Coming back sooner would be refused again, so one that is too long throws. */
function askedWait(error: RezoError | undefined, { maxWaitTime }: RequestConfig): number {
  const response = error?.response;
  const wait = (response && response.status >= 400 && statedWait(response)) || 0;
  if (wait > (maxWaitTime ?? LONGEST_WAIT)) throw suggest(error!, tooLongAdvice(wait));
  return wait;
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
): AsyncGenerator<Step, void> {
  checkOption('maxEventSize', maxEventSize, COUNT);
  checkOption('reconnect', reconnect, RECONNECT);
  // `no-store` keeps every cache, a browser's too, from answering with an old stream.
  const fetchOptions = { cache: 'no-store' as const, ...given.fetchOptions };
  const request = amend(given, { fetchOptions });
  reconnect ??= methodOf(client, request) === 'GET';
  const limit = reconnect === true ? DEFAULT_RECONNECTIONS : Number(reconnect);
  const state: ReconnectState = { lastId: undefined, delay: DEFAULT_DELAY };
  // A POST that was redirected to its stream is not sent again.
  const trail = new RedirectTrail();
  const prepare = (config: RequestConfig): void => sendLastId(config, state);
  const plan = { prepare, isText: true, settings: limit > 0 ? { trail } : {} };
  const lifetime = lifetimeOf(sessionOf(client));
  let hasConnected = false;
  // `failures` counts the reconnections in a row that brought no event.
  for (let failures = 0; ; failures += 1) {
    let lastError: unknown;
    let connectedAt = Infinity;
    const call = new StreamedCall(client, request, { accept: 'text/event-stream' });
    try {
      const response = await call.open(request, plan);
      if (response.status === 204) return openBody(response.data).close();
      await checkType(call, response);
      hasConnected = true;
      connectedAt = steadyNow();
      const sent = sentConfig(client, response, request);
      yield* readEvents(
        sent,
        response,
        signalOf(call.asked),
        state,
        maxEventSize ?? DEFAULT_SIZE_LIMIT,
        () => (failures = 0),
      );
    } catch (error) {
      throwIfCancelled(signalOf(call.asked));
      // A first connection that fails is more likely a mistake than an outage; `retry` covers that one.
      if (!hasConnected || !isTemporary(error)) throw error;
      lastError = error;
    }
    if (steadyNow() - connectedAt >= HEALTHY_DURATION) failures = 0;
    if ((limit === 0 || lifetime?.isClosed) && !lastError) return;
    if (failures >= limit) throw lastError ?? gaveUp(limit, call.asked);
    trail.rewind();
    const wait = Math.max(backoff(state.delay, failures), askedWait(lastError as RezoError, call.asked));
    if (await sleepWhileOpen(lifetime, signalOf(call.asked), wait)) continue;
    if (lastError) throw lastError;
    return;
  }
}
