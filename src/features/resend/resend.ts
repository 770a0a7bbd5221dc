import { mayBeOwnAdapter } from '../../core/adapter/built-in';
import { discardIfStream, isStream } from '../../core/body/body';
import { adoptChangedBody, snapshotBody } from '../../core/client/changed-body';
import { StreamBody } from '../../core/body/stream-body';
import { signalOf, throwIfCancelled, unlessCancelled } from '../../core/call/cancellation';
import { contextOf, ensureContext } from '../../core/call/context';
import { trailOf } from '../../core/adapter/redirect-trail';
import { notReplayable, statusError } from '../../core/errors/failures';
import type { RezoError } from '../../core/errors/rezo-error';
import { isInMemoryForm } from '../../core/forms/in-memory';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { AxiosPromise, AxiosResponse } from '../../core/types/response';
import { sleepUnlessDestroyed } from '../destroy/index';
import { isFinal, toRezoError } from './failures';
import { beginTrail, wouldRepeat } from './trail';

declare module '../../core/call/context' {
  interface CallContext {
    /** An earlier answer was not good enough, so a stored one will not do. */
    isResent?: boolean;
  }
}

/** A decision to send again. */
export interface Resend {
  /** Milliseconds to wait first. */
  delay: number;
  /** Runs before the wait, once it is certain that the request can be sent again. */
  prepare?(): unknown;
}

/** What differs between the layers that send a request again. */
export interface ResendPolicy {
  /** For the trace. */
  name: string;
  /** Completes "The request body cannot be replayed…". */
  purpose: string;
  /** Whether a status counts as a failure even when the adapter resolves with it. Runs for every response. */
  isFailure(status: number, config: RequestConfig): boolean;
  /** Returns `undefined` to accept this attempt's outcome. The first attempt is 1. */
  decide(error: RezoError, attempt: number, config: RequestConfig): Promise<Resend | undefined>;
}

/** Calls `next` until it succeeds or the policy gives up, and then settles as the last attempt did. */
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
        // A hook that could have opened a new stream did not.
        if (previous && error.code === 'ERR_BODY_NOT_REPLAYABLE' && !error.response)
          throw notReplayable(policy.purpose, config, previous.response, previous);
        if (await prepareNextAttempt(policy, (previous = error), attempt, config)) continue;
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
): Promise<boolean> {
  if (isFinal(error)) return false;
  const { response } = error;
  if (response) {
    response.config ??= config;
    response.headers = AxiosHeaders.from(response.headers as AxiosHeaders);
  }
  const trail = trailOf(config);
  if (trail && wouldRepeat(trail, response, config)) {
    ensureContext(config).resendAdvice =
      'The server may have acted on this request, so it was not sent again.';
    return false;
  }
  const body = snapshotBody(config);
  // Taken now, because a transform may replace it before a callback sees the response.
  const data: unknown = response?.data;
  let decision: Resend | undefined;
  try {
    throwIfCancelled(signalOf(config));
    decision = await unlessCancelled(signalOf(config), policy.decide(error, attempt, config));
  } catch (failure) {
    discardIfStream(data);
    throw failure;
  }
  if (!decision) return false;

  const requireReplayable = (): void => {
    if (!isReadOnce(config.data, config.adapter) || replayBufferOf(config)?.replayable) return;
    // A hook that opened this stream can open another. If it does not, a built-in adapter refuses the old one.
    if (contextOf(config)?.hookStream === config.data && !mayBeOwnAdapter(config.adapter)) return;
    throw notReplayable(policy.purpose, config, response, error);
  };
  requireReplayable();
  try {
    await unlessCancelled(signalOf(config), decision.prepare?.());
  } finally {
    discardIfStream(data);
  }
  adoptChangedBody(config, body);
  contextOf(config)?.onWait?.(policy.name, decision.delay, error.message);
  // A timer can fire up to a millisecond early, and a server's wait is a minimum.
  await sleepUnlessDestroyed(config, decision.delay && decision.delay + 1);
  // If the server answered early, the upload may have continued during the wait and outgrown the buffer.
  requireReplayable();
  if (trail) trail.replay = trail.latest;
  Object.assign(ensureContext(config), { isResent: true, resendAdvice: undefined, retryAdvice: undefined });
  return true;
}
