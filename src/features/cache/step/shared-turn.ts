import {
  afterPostponedWork,
  type Attempt,
  callStateOf,
  cancellationOf,
  contextOf,
  type HopRequest,
  type HopResponse,
  signalOf,
} from '../../../core/index';
import { steadyNow } from '../../../runtime/clock';
import type { HttpCache } from '../storage/http-cache';
import { errorFor } from './shared-request';

// Equal requests that miss the cache wait for one turn in the queue, because one response may serve them all.

type Send = (request: HopRequest, hasWaited: boolean) => Promise<HopResponse>;

/** Whether two calls would wait in the same line. `destroy()` cancels only the calls of its own client. */
function waitAlike(one: Attempt, other: Attempt): boolean {
  const [a, b] = [one.config, other.config];
  const [key, otherKey] = [a, b].map((config) => callStateOf<{ key: string }>(config, 'queue').key);
  return (
    one.session === other.session && a.queue === b.queue && a.priority === b.priority && key === otherKey
  );
}

/** Waits for another call's turn. This call's own work stays postponed, in case it needs a request of its own. */
function follow(request: HopRequest, turn: Promise<void>, send: Send): Promise<HopResponse> {
  const { handle: attempt, config } = request;
  const log = attempt.log!;
  const ownWork = log.postponed;
  const queuedAt = steadyNow();
  log.postponed = [() => turn.catch((error: unknown) => Promise.reject(errorFor(attempt, error)))];
  return afterPostponedWork(request, (current) => {
    log.postponed = ownWork;
    contextOf(config)?.onWait?.('queue', Math.round(steadyNow() - queuedAt), 'the turn of an equal request');
    return send(current, true);
  });
}

/** Calls `send` once this call has its turn, or an equal one has. A request without a `key` equals no other. */
export async function shareTurn(
  request: HopRequest,
  cache: HttpCache,
  key: string | undefined,
  send: Send,
): Promise<HopResponse> {
  const { handle: attempt } = request;
  const first = cache.waiting.get(key!);
  if (first && waitAlike(first.attempt, attempt)) return follow(request, first.turn, send);
  if (first || !key) return afterPostponedWork(request, send);

  let endWait!: (failure?: unknown) => void;
  const turn = new Promise<void>((resolve, reject) => {
    endWait = (failure) => {
      forget();
      if (failure) reject(failure);
      else resolve();
    };
  });
  turn.catch(() => {});
  const forget = cache.waiting.set(key, { attempt, turn });
  try {
    return await afterPostponedWork(request, (current, hasWaited) => {
      endWait();
      return send(current, hasWaited);
    });
  } catch (error) {
    // The others share a failure of the queue, but not this call's own cancellation.
    endWait(cancellationOf(signalOf(attempt.config)) ? undefined : error);
    throw error;
  } finally {
    // A signer may answer without calling `send`.
    endWait();
  }
}
