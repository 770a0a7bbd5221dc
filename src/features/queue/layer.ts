import {
  addressOf,
  AxiosHeaders,
  type AxiosPromise,
  type AxiosResponse,
  CanceledError,
  checkOption,
  type ConfigStep,
  contextOf,
  discardIfStream,
  failureAfter,
  finallyWithResponse,
  type InternalAxiosRequestConfig,
  lifetimeOf,
  metadataOf,
  onCancel,
  onDestroy,
  parseEarly,
  type RequestConfig,
  signalOf,
  throwIfCancelled,
  unlessCancelled,
} from '../../core/index';
import { steadyNow } from '../../runtime/clock';
import { abortWith } from '../../runtime/abort';
import { pageUrl, parseAddress } from '../../runtime/host/page';
import { LightSignal } from '../../runtime/light/signal';
import { defineValue } from '../../runtime/properties';
import { checkWaitOptions, DEFAULT_MAX_WAIT, guessWait, isRateLimit, readWait } from '../resend/index';
import { holdUntilClosed } from './held-stream';
import { badKey } from './limits';
import { outcomeOf } from './outcome';
import { PRIORITY, queueOf, RezoQueue } from './queue';
import type { QueueTicket, Release, RequestQueue } from './types';

export { handOver } from './held-stream';

function keyOf(queue: RequestQueue, config: RequestConfig): string | undefined {
  if (typeof queue.key !== 'function') return undefined;
  const key: unknown = queue.key(config as InternalAxiosRequestConfig) ?? '';
  if (/string|number|bigint/.test(typeof key)) return String(key);
  throw Object.assign(badKey('queue.key must return a string, a number or nothing', key), { config });
}

function hostOfAddress(address: string): string {
  try {
    return parseAddress(address, pageUrl()).host;
  } catch {
    // The adapter decides whether such an address is valid.
    return '';
  }
}

function noteWrite(config: RequestConfig, write: unknown): void {
  lifetimeOf(contextOf(config)?.session)?.noteWrite(Promise.resolve(write));
}

/** Rejects as soon as the call is cancelled, even if the queue ignores its signal. */
function waitForTurn(
  turn: PromiseLike<Release>,
  controller: AbortController,
  config: RequestConfig,
  leastWait: () => number,
): Promise<() => void> {
  return new Promise((resolve, reject) => {
    const stopWatching = (): void => {
      unsubscribe?.();
      stopListening();
    };
    const fail = (reason: unknown): void => {
      stopWatching();
      if (reason instanceof CanceledError) reason.config ??= config;
      reject(reason);
      abortWith(controller, reason);
    };

    const unsubscribe = onCancel(signalOf(config), fail);
    const stopListening = onDestroy(config, fail, leastWait);
    turn.then((release) => {
      stopWatching();
      if (!controller.signal.aborted) return resolve(release);
      release.report?.({ kind: 'unsent' });
      release();
    }, fail);
  });
}

async function pauseHosts(
  queue: RequestQueue,
  { host, key }: Pick<QueueTicket, 'host' | 'key'>,
  response: AxiosResponse,
  config: RequestConfig,
): Promise<void> {
  const data: unknown = response.data;
  response.config ??= config;
  response.headers = AxiosHeaders.from(response.headers as AxiosHeaders);
  try {
    if (typeof config.waitTimeSource === 'function') parseEarly(response);
    const asked = await unlessCancelled(signalOf(config), readWait(response, config.waitTimeSource));
    const wait = asked ?? guessWait(response, config);
    const delay = Math.min(wait, config.maxWaitTime ?? DEFAULT_MAX_WAIT);
    // After a redirect, more requests to either host would reach the one that refused.
    for (const name of new Set([host, hostOfAddress(response.finalUrl ?? '') || host])) {
      const pausing = key === undefined ? queue.pauseHost(name, delay) : queue.pauseHost(name, delay, key);
      if (pausing) noteWrite(config, pausing);
      await unlessCancelled(signalOf(config), pausing);
    }
  } catch (error) {
    discardIfStream(data);
    throw failureAfter(response, error);
  }
}

/**
 * Holds a slot for one attempt. Without `holdStreams`, a streamed response releases it when the headers arrive,
 * because its reader may be waiting for another request.
 */
export const throughQueue: ConfigStep<undefined> = (config, next, call) => {
  const queue: RequestQueue = queueOf(config.queue) ?? (config.queue as RequestQueue);
  checkWaitOptions(config);
  checkOption('priority', config.priority, PRIORITY, config);
  const host = hostOfAddress(addressOf(config));
  // Read now, in the caller's async context. The cache reads it too, so that no key waits for another's turn.
  const key = keyOf(queue, config);
  if (key !== undefined) call.state.key = key;
  let release: Release | undefined;
  let isStreamed = false;
  function takeTurn(): Promise<void> | undefined {
    throwIfCancelled(signalOf(config));
    // A program's own queue is owed a real AbortSignal.
    const isOurs = queue.acquire === (queue.ownAcquire ?? RezoQueue.prototype.acquire);
    const controller = isOurs ? new LightSignal() : new AbortController();
    const ticket: QueueTicket = { host, priority: config.priority ?? 0, signal: controller.signal };
    if (key !== undefined) ticket.key = key;
    if (!(queue instanceof RezoQueue)) defineValue(ticket, 'noteWrite', noteWrite.bind(undefined, config));
    const turn = queue.acquire(ticket);
    if (typeof turn === 'function') return void (release = turn);
    const queuedAt = steadyNow();
    return waitForTurn(turn, controller, config, () => queue.leastWait?.(ticket) ?? 0).then((granted) => {
      release = granted;
      contextOf(config)?.onWait?.('queue', Math.round(steadyNow() - queuedAt), `a turn for ${host}`);
    });
  }
  const send = async (): AxiosPromise => {
    const waiting = call.beforeSending(takeTurn);
    if (waiting) await waiting;
    throwIfCancelled(signalOf(config));
    if (!queue.holdStreams || config.responseType !== 'stream') return next(config);
    const response = await next(config);
    // Few programs read or close the body of an error, and a token may be refreshed while that of a 401 is open.
    isStreamed = response.status < 400;
    return response;
  };
  return finallyWithResponse(send, (response) => {
    if (!release) return undefined;
    const metadata = metadataOf(response);
    const isRefused =
      !!response && !metadata?.fromCache && (response.status === 429 || isRateLimit(response, config));
    const slot = release;
    const end = (): void => {
      // The quota is in the headers, so it is reported even if the slot stays held.
      slot.report?.(outcomeOf(call.attempt!, response, config, isRefused));
      if (!isStreamed || !response || isRefused) return slot();
      // `bearer` frees it early, when it finds that the response has refused its token.
      const free = (): void => {
        release?.();
        release = undefined;
      };
      call.state.freeSlot = free;
      holdUntilClosed(response, config, free);
    };
    // The pause comes first, or the next request would take the slot and be refused too.
    return isRefused ? pauseHosts(queue, { host, key }, response, config).finally(end) : void end();
  });
};
