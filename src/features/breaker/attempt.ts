import type { Attempt } from '../../core/adapter/attempt';
import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import { contextOf } from '../../core/call/context';
import { steadyNow } from '../../runtime/clock';
import { shortLived } from '../../runtime/short-lived';
import { type Chunks, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import type { Circuits } from './circuits';
import { Exchange, originOf } from './exchange';

const watched = /* @__PURE__ */ new WeakSet<Attempt>();

function failureOf(attempt: Attempt): unknown {
  try {
    return attempt.throwIfAborted();
  } catch (failure) {
    return failure;
  }
}

/**
 * Tells `exchange` when it waits for a socket, and when it is over. `sender` is the caller's own attempt, unless
 * the cache sends the request. That one has no timers, so a timeout shows only on the caller.
 */
function follow(exchange: Exchange, request: HopRequest, sender: Attempt, caller: Attempt): void {
  const end = (error: unknown): void => exchange.end(error, Boolean(request.proxy));
  const { enter, close } = sender;
  sender.enter = shortLived((phase) => {
    if (phase === 'queue') exchange.waitingSince = undefined;
    else if (phase !== 'body') exchange.waitingSince ??= steadyNow();
    enter.call(sender, phase);
  });
  sender.close = shortLived(() => {
    const failure = failureOf(sender);
    close.call(sender);
    end(failure && (failureOf(caller) ?? failure));
  });
  const { rescue } = caller;
  if (!rescue) return;
  caller.rescue = shortLived((timeout) => {
    end(timeout);
    return rescue(timeout);
  });
}

/** Reports a body that is cut. A reader that is slow to ask for more is no fault of the origin. */
function watchBody(body: Chunks, exchange: Exchange): Chunks {
  const source = iteratorOf(body);
  const since = exchange.waitingSince;
  exchange.waitingSince = undefined;
  let pausedAt = steadyNow();
  let paused = 0;
  const read = async (): Promise<Uint8Array | undefined> => {
    paused += steadyNow() - pausedAt;
    exchange.waitingSince = (since ?? pausedAt) + paused;
    try {
      return await nextChunk(source);
    } catch (error) {
      exchange.end(error);
      throw error;
    } finally {
      exchange.waitingSince = undefined;
      pausedAt = steadyNow();
    }
  };
  return chunksBy(read, () => source.return?.());
}

/**
 * Puts the circuits between an attempt and the wire. No hop step is that far in: the cache has to answer first,
 * and it sends its own requests straight to the platform.
 */
export function watchAttempt(circuits: Circuits, caller: Attempt): void {
  if (watched.has(caller)) return;
  watched.add(caller);
  contextOf(caller.config)?.handOverCircuit?.();
  const { features } = caller;
  const { platform } = features;
  let latest: Exchange | undefined;

  async function sendOverWire(request: HopRequest, sender: Attempt): Promise<HopResponse> {
    // The reply before this one, such as a redirect, has been dealt with.
    latest?.end();
    const origin = originOf(request.url, request.config);
    if (!origin) return platform.sendOverWire(request, sender);
    sender.throwIfAborted();
    const exchange = new Exchange(circuits, origin, caller.config);
    follow(exchange, request, sender, caller);
    try {
      const reply = await platform.sendOverWire(request, sender);
      latest = exchange;
      exchange.answered(reply.status, reply.url);
      if (!reply.read) reply.body = watchBody(reply.body, exchange);
      return reply;
    } catch (error) {
      exchange.end(error, Boolean(request.proxy));
      throw error;
    }
  }

  Object.assign(caller, { features: { ...features, platform: { ...platform, sendOverWire } } });
}
