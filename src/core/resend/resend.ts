import { parseEarly } from '../config/transforms';
import type { AttemptRecord } from '../call/types';
import { mayBeOwnAdapter } from '../adapter/built-in';
import { discardIfStream, isStream } from '../body/body';
import { adoptChangedBody, snapshotBody } from '../client/changed-body';
import { StreamBody } from '../body/stream-body';
import { signalOf, throwIfCancelled, unlessCancelled } from '../call/cancellation';
import { ensureContext } from '../call/context';
import { lifetimeOf } from '../feature/lifetime';
import { trailOf } from '../adapter/redirect-trail';
import { isFinal, notReplayable, statusError, suggest, toRezoError } from '../errors/failures';
import type { RezoError } from '../errors/rezo-error';
import { isInMemoryForm } from '../forms/in-memory';
import { AxiosHeaders } from '../headers/axios-headers';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { sleepUnlessDestroyed } from './destroyed';
import { beginTrail, wouldRepeat } from './trail';

/** A decision to send again. */
export interface Resend {
  /** Milliseconds to wait first. */
  delay: number;
  /** Runs before the wait, once it is certain that the request can be sent again. */
  prepare?(): unknown;
}

/** Tells `resend` which outcomes to send again, and when. */
export interface ResendPolicy {
  /** What the trace calls the wait, such as `retry`. */
  name: string;
  /** Completes "The request body cannot be replayed…", such as `for a retry`. */
  purpose: string;
  /** Whether a status counts as a failure even when the adapter resolves with it. Runs for every response. */
  isFailure(status: number, config: RequestConfig): boolean;
  /**
   * Returns `undefined` to accept the failure. `attempt` counts the calls of `next`, from 1. `record` is missing if
   * the failure came from a layer. It is the policy that must limit the count, and refuse to repeat a POST.
   */
  decide(
    error: RezoError,
    attempt: number,
    record?: AttemptRecord,
  ): Resend | undefined | Promise<Resend | undefined>;
}

/**
 * For a `layer` step: calls `next` until it succeeds or the policy gives up, and settles as the last attempt did.
 * It keeps a stream body for the next attempt, closes discarded responses, and goes past the cache. After a
 * redirect, it does not repeat what the server has acted on. A cancellation or `destroy()` ends its wait,
 * and a closed client sends nothing again.
 */
export async function resend(policy: ResendPolicy, config: RequestConfig, next: AxiosAdapter): AxiosPromise {
  const release = replayBufferOf(config)?.hold();
  const endTrail = beginTrail(config);
  let previous: RezoError | undefined;
  try {
    for (let attempt = 1; ; attempt++) {
      let response: AxiosResponse;
      try {
        response = await next(config);
      } catch (thrown) {
        const error = toRezoError(thrown, config);
        // The stream body is used up, and no hook replaced it. The error must name the failure that led here.
        if (previous && error.code === 'ERR_BODY_NOT_REPLAYABLE' && !error.response)
          throw notReplayable(policy.purpose, config, previous.response, previous);
        if (await prepareNextAttempt(policy, (previous = error), attempt, config, thrown)) continue;
        throw thrown;
      }
      if (!policy.isFailure(response?.status, config)) return response;
      response.config ??= config;
      if (!(await prepareNextAttempt(policy, (previous = statusError(response)), attempt, config)))
        return response;
    }
  } finally {
    release?.();
    endTrail?.();
  }
}

/** A custom adapter reads the request's stream itself, so nothing of it is buffered. */
function replayBufferOf({ data, adapter }: RequestConfig): StreamBody | undefined {
  return isReadOnce(data, adapter) && !mayBeOwnAdapter(adapter) ? StreamBody.of(data) : undefined;
}

/** A built-in adapter takes the bytes of a small form without reading it. A program's own reads it as a stream. */
function isReadOnce(data: unknown, adapter: unknown): data is object {
  return isStream(data) && (mayBeOwnAdapter(adapter) || !isInMemoryForm(data));
}

/** Resolves true when it is time for the next attempt, and false when there will be none. */
async function prepareNextAttempt(
  policy: ResendPolicy,
  error: RezoError,
  attempt: number,
  config: RequestConfig,
  thrown?: unknown,
): Promise<boolean> {
  if (isFinal(error)) return false;
  const context = ensureContext(config);
  const { response } = error;
  if (response) {
    response.config ??= config;
    response.headers = AxiosHeaders.from(response.headers as AxiosHeaders);
  }
  const lifetime = lifetimeOf(context.session);
  const declineAsClosed = (): false => {
    context.advice = 'use a client that is not closed';
    return false;
  };
  if (lifetime?.isClosed) return declineAsClosed();
  const trail = trailOf(config);
  if (trail && wouldRepeat(trail, response, config)) {
    if (response && policy.isFailure(response.status, config))
      suggest(error, 'The server may have acted on this request, so it was not sent again.');
    return false;
  }
  const body = snapshotBody(config);
  // Taken now, because a transform may replace it before a callback sees the response.
  const data: unknown = response?.data;
  let decision: Resend | undefined;
  try {
    throwIfCancelled(signalOf(config));
    // Callbacks see the response's data as the caller would.
    if (response) parseEarly(response);
    const record = context.attempts
      .filter((each) => (thrown ? each.error === thrown : each.response === response))
      .pop();
    decision = await unlessCancelled(signalOf(config), policy.decide(error, attempt, record));
  } catch (failure) {
    discardIfStream(data);
    throw failure;
  }
  if (!decision) return false;
  if (lifetime?.isClosed) return declineAsClosed();

  const requireReplayable = (): void => {
    if (!isReadOnce(config.data, config.adapter) || replayBufferOf(config)?.canResend) return;
    // A hook that opened this stream can open another. If it does not, a built-in adapter refuses the old one.
    if (context.reopenedBody === config.data && !mayBeOwnAdapter(config.adapter)) return;
    throw notReplayable(policy.purpose, config, response, error);
  };
  requireReplayable();
  try {
    await unlessCancelled(signalOf(config), decision.prepare?.());
  } finally {
    discardIfStream(data);
  }
  adoptChangedBody(config, body);
  context.onWait?.(policy.name, decision.delay, error.message);
  // A timer can fire up to a millisecond early, and a server's wait is a minimum.
  if (!(await sleepUnlessDestroyed(config, decision.delay && decision.delay + 1))) {
    // The stream has been closed, so this response must not pass for a good one.
    if (isStream(data) && !thrown) throw error;
    return declineAsClosed();
  }
  // If the server answered early, the upload may have continued during the wait and outgrown the buffer.
  requireReplayable();
  trail?.rewind();
  context.isResent = true;
  context.advice = undefined;
  context.waits += 1;
  return true;
}
