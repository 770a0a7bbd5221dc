import { onCancel, throwIfCancelled, unlessCancelled } from '../../core/call/cancellation';
import { ensureContext } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import { checkRetryOptions } from '../resend/checks';
import { CanceledError } from '../../core/errors/canceled-error';
import type { RezoError } from '../../core/errors/rezo-error';
import { discardIfStream } from '../../core/body/body';
import { AxiosHeaders } from '../../core/headers/merge';
import { journeyOf, whenClosed } from '../../core/call/metadata';
import type { AxiosResponse } from '../../core/types/response';
import { addressOf } from '../../core/url/url';
import { pageUrl, parseAddress } from '../../core/body/encode';
import { queueOf } from './queue-of';
import { readPriority } from './queue';
import type { RequestQueue } from './old-types';
import type { Layer } from '../../core/call/layer';
import { isRateLimit } from '../resend/rate-limit-layer';
import { DEFAULT_MAX_WAIT, DEFAULT_WAIT, readWait } from '../resend/wait-time';

function hostOf(address: string): string {
  try {
    return parseAddress(address, pageUrl()).host;
  } catch {
    // Whether such an address will do is for the adapter to say.
    return '';
  }
}

/** Ends at once when the call is cancelled, whether or not the queue heeds its signal. */
function waitForTurn(
  turn: PromiseLike<() => void>,
  controller: AbortController,
  config: RequestConfig,
): Promise<() => void> {
  const { sleepers } = ensureContext(config);
  return new Promise((resolve, reject) => {
    const stopWatching = (): void => {
      unsubscribe?.();
      sleepers?.delete(destroy);
    };
    const fail = (reason: unknown): void => {
      stopWatching();
      if (reason instanceof CanceledError) reason.config ??= config;
      reject(reason);
      controller.abort(reason);
    };
    const destroy = (): void => fail(new CanceledError('The client was destroyed', config));
    const unsubscribe = onCancel(config, fail);
    sleepers?.add(destroy);
    turn.then((release) => {
      stopWatching();
      if (controller.signal.aborted) release();
      else resolve(release);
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
    const asked = await unlessCancelled(config, readWait(response, config.waitTimeSource));
    const delay = Math.min(
      asked ?? config.defaultWaitTime ?? DEFAULT_WAIT,
      config.maxWaitTime ?? DEFAULT_MAX_WAIT,
    );
    // After a redirect, more requests to either host would reach the one that refused.
    for (const name of new Set([host, hostOf(response.finalUrl ?? '') || host]))
      await unlessCancelled(config, queue.pauseHost(name, delay));
  } catch (error) {
    discardIfStream(data);
    throw error;
  }
}

/**
 * Holds a slot for one attempt. A streamed response gives it up with the headers, because its reader may
 * be waiting for another request.
 */
export const throughQueue: Layer = async (config, next) => {
  const queue = queueOf(config.queue) ?? (config.queue as RequestQueue);
  checkRetryOptions(config);
  throwIfCancelled(config);
  const host = hostOf(addressOf(config));
  const controller = new AbortController();
  const priority = readPriority(config.priority, config);
  let release = queue.acquire({ host, priority, signal: controller.signal });
  let waited = 0;
  if (typeof release !== 'function') {
    const queuedAt = performance.now();
    release = await waitForTurn(release, controller, config);
    waited = performance.now() - queuedAt;
    const delay = Math.round(waited);
    ensureContext(config).trace?.({ type: 'wait', reason: 'queue', delay, cause: `a turn for ${host}` });
  }
  let response: AxiosResponse | undefined;
  try {
    throwIfCancelled(config);
    return (response = await next(config));
  } catch (error) {
    response = (error as RezoError | undefined)?.response;
    throw error;
  } finally {
    const journey = journeyOf(response);
    if (journey) {
      journey.queue += waited;
      // The total is not final before then.
      whenClosed(response, () => (journey.total += waited));
    }
    // The pause comes first, or the next request would take the slot and be refused too.
    if (response && (response.status === 429 || isRateLimit(response.status, config)))
      await pauseHosts(queue, host, response, config).finally(release);
    else release();
  }
};
