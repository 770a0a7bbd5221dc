import { discardIfStream } from '../../core/body/body';
import { onCancel, signalOf, throwIfCancelled, unlessCancelled } from '../../core/call/cancellation';
import { contextOf } from '../../core/call/context';
import { finallyWithResponse, type Layer } from '../../core/call/layer';
import { metadataOf, whenClosed } from '../../core/call/metadata';
import { checkOption } from '../../core/config/checks';
import { CanceledError } from '../../core/errors/canceled-error';
import { failureAfter } from '../../core/errors/failures';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosPromise, AxiosResponse } from '../../core/types/response';
import { addressOf } from '../../core/url/url';
import { steadyNow } from '../../runtime/clock';
import { abortWith } from '../../runtime/abort';
import { lazy } from '../../runtime/lazy';
import { pageUrl, parseAddress } from '../../runtime/host/page';
import { onDestroy } from '../destroy/index';
import { checkWaitOptions, DEFAULT_MAX_WAIT, DEFAULT_WAIT, isRateLimit, readWait } from '../resend/index';
import { PRIORITY, queueOf } from './queue';
import type { Release, RequestQueue } from './types';

const loadOutcome = lazy<typeof import('./outcome')>(() => require('./outcome'));

function hostOfAddress(address: string): string {
  try {
    return parseAddress(address, pageUrl()).host;
  } catch {
    // The adapter decides whether such an address is valid.
    return '';
  }
}

/** Rejects as soon as the call is cancelled, even if the queue ignores its signal. */
function waitForTurn(
  turn: PromiseLike<Release>,
  controller: AbortController,
  config: RequestConfig,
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
    const stopListening = onDestroy(config, fail);
    turn.then((release) => {
      stopWatching();
      if (!controller.signal.aborted) resolve(release);
      else if (release.endWith) release.endWith({ kind: 'unsent' });
      else release();
    }, fail);
  });
}

async function pauseHosts(
  queue: RequestQueue,
  host: string,
  response: AxiosResponse,
  config: RequestConfig,
): Promise<void> {
  const data: unknown = response.data;
  response.config ??= config;
  response.headers = AxiosHeaders.from(response.headers as AxiosHeaders);
  try {
    const asked = await unlessCancelled(signalOf(config), readWait(response, config.waitTimeSource));
    const wait = asked ?? config.defaultWaitTime ?? DEFAULT_WAIT;
    const delay = Math.min(wait, config.maxWaitTime ?? DEFAULT_MAX_WAIT);
    // After a redirect, more requests to either host would reach the one that refused.
    for (const name of new Set([host, hostOfAddress(response.finalUrl ?? '') || host]))
      await unlessCancelled(signalOf(config), queue.pauseHost(name, delay));
  } catch (error) {
    discardIfStream(data);
    throw failureAfter(response, error);
  }
}

/**
 * Holds a slot for one attempt. A streamed response releases it when the headers arrive, because its reader may
 * be waiting for another request.
 */
export const throughQueue: Layer = async (config, next) => {
  const queue = queueOf(config.queue) ?? (config.queue as RequestQueue);
  checkWaitOptions(config);
  throwIfCancelled(signalOf(config));
  const host = hostOfAddress(addressOf(config));
  const controller = new AbortController();
  checkOption('priority', config.priority, PRIORITY, config);
  let release = queue.acquire({ host, priority: config.priority ?? 0, signal: controller.signal });
  let waited = 0;
  if (typeof release !== 'function') {
    const queuedAt = steadyNow();
    release = await waitForTurn(release, controller, config);
    waited = steadyNow() - queuedAt;
    contextOf(config)?.onWait?.('queue', Math.round(waited), `a turn for ${host}`);
  }
  const send = (): AxiosPromise => {
    throwIfCancelled(signalOf(config));
    return next(config);
  };
  return finallyWithResponse(send, (response) => {
    const metadata = metadataOf(response);
    if (metadata) {
      metadata.queue += waited;
      // The total is final only when the body has ended.
      whenClosed(response, () => (metadata.total += waited));
    }
    const isRefused =
      !!response && !metadata?.fromCache && (response.status === 429 || isRateLimit(response.status, config));
    const { endWith } = release as Release;
    const end = endWith ? () => endWith(loadOutcome().outcomeOf(response, config, isRefused)) : release;
    // The pause comes first, or the next request would take the slot and be refused too.
    return isRefused ? pauseHosts(queue, host, response, config).finally(end) : void end();
  });
};
