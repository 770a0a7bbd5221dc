import type { Attempt, HopStep } from '../../core/adapter/attempt';
import { toHopResponse } from '../../core/adapter/reply';
import { type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';
import { ensureContext } from '../../core/call/context';
import { notReplayable } from '../../core/errors/failures';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import { toWireHeaders } from '../../core/headers/merge';
import type { WrittenResponse } from '../../core/types/response';
import { resolveUrl } from '../../runtime/host/page';
import { isObject } from '../../runtime/kinds';
import { shortLived } from '../../runtime/short-lived';
import { abandon, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import type { FeatureHop, FeatureHopBody, FeatureHopRequest } from './types';

declare module '../../core/adapter/transport' {
  interface HopRequest {
    /** Stands for an Authorization header that differs with each request of one user. It is a secret. */
    identity?: string;
  }
}

function whenAborted(attempt: Attempt, callback: () => unknown): void {
  const { onAbort } = attempt;
  attempt.onAbort = shortLived((reason) => {
    onAbort?.(reason);
    callback();
  });
}

/** Its body is under the idle limit, as a server's is, and is no longer read once the attempt has failed. */
function madeUpReply(answer: WrittenResponse, attempt: Attempt): HopResponse {
  const reply = toHopResponse(answer);
  const source = iteratorOf(reply.body);
  whenAborted(attempt, () => reply.discard());
  const read = async (): Promise<Uint8Array | undefined> => {
    attempt.throwIfAborted();
    attempt.awaitingBody();
    const { value } = await source.next();
    attempt.throwIfAborted();
    attempt.received(0);
    return value;
  };
  return { ...reply, body: chunksBy(read, reply.discard) };
}

function toHopBody(body: RequestBody, attempt: Attempt): FeatureHopBody {
  return {
    length: body.length,
    isStream: !body.whole,
    get canResend(): boolean {
      return body.replayable;
    },
    open(): AsyncIterable<Uint8Array> {
      attempt.throwIfAborted();
      const source = iteratorOf(body.open());
      // A reader that waits for a stalled stream would keep it open after the call has failed.
      whenAborted(attempt, () => abandon(source));
      const read = async (): Promise<Uint8Array | undefined> => {
        const chunk = await nextChunk(source);
        attempt.throwIfAborted();
        return chunk;
      };
      return chunksBy(read, () => source.return?.());
    },
  };
}

/**
 * Cookies are handled further out, where a reply that a hop keeps to itself never arrives. So this shows `reply`
 * to those steps, without sending anything, and gives the request that they would have sent.
 */
async function throughCookieSteps(
  given: HopRequest,
  reply: HopResponse,
  attempt: Attempt,
): Promise<HopRequest> {
  let request = given;
  const answer = async (changed: HopRequest): Promise<HopResponse> => {
    request = changed;
    return reply;
  };
  for (const step of attempt.features.hops) {
    if (step.stage === 'identify' && step.when(attempt.config, attempt))
      await step.run(request, answer, attempt);
  }
  return request;
}

/** Runs a program's hop as a step of the built-in adapters. */
export function toHopStep(name: string, hop: FeatureHop): HopStep {
  return async (request, next, attempt) => {
    const { config, body } = request;
    const href = hrefOf(request);
    // The headers are a copy, so that a signature is made again for each hop and never follows a redirect.
    const view: FeatureHopRequest = {
      method: request.method,
      url: href,
      headers: { ...request.headers },
      body: body && toHopBody(body, attempt),
      config,
    };
    let previous: HopResponse | undefined;
    let hasNewCookies = false;
    const send = async ({
      method,
      url,
      headers,
      identity = request.identity,
    } = view): Promise<HopResponse> => {
      const wireHeaders = toWireHeaders(new AxiosHeaders(headers));
      let changed: HopRequest = { ...request, method: method.toUpperCase(), headers: wireHeaders, identity };
      if (String(url) !== href) {
        changed.url = resolveUrl(String(url), href);
        changed.path = changed.url.pathname + changed.url.search;
      }
      // The first answer was not good enough, so the cache must not give it again.
      if (previous) ensureContext(config).isResent = true;
      if (previous?.headers['set-cookie']) {
        await throughCookieSteps(request, previous, attempt);
        hasNewCookies = true;
      }
      if (hasNewCookies) changed = await throughCookieSteps(changed, { ...previous!, headers: {} }, attempt);
      if (body?.replayable === false)
        throw notReplayable(`for the feature "${name}"`, config, previous && attempt.toResponse(previous));
      try {
        return (previous = await next(changed));
      } finally {
        request.proxy = changed.proxy;
      }
    };
    // Starts the clock, which otherwise waits for a transport that the hop may never call.
    attempt.enter('connect');
    const answer = await hop(view, send);
    if (!isObject(answer as unknown))
      throw new TypeError(`The hop of the feature "${name}" must return the response`);
    return 'discard' in answer ? (answer as HopResponse) : madeUpReply(answer, attempt);
  };
}
