import {
  type Attempt,
  AxiosHeaders,
  ensureContext,
  headerOf,
  type HopRequest,
  type HopResponse,
  type HopStep,
  hrefOf,
  notReplayable,
  originOf,
  renewHop,
  type RequestBody,
  toHopResponse,
  toWireHeaders,
  type WrittenResponse,
} from '../../core/index';
import { resolveUrl } from '../../runtime/host/page';
import { isObject } from '../../runtime/kinds';
import { shortLived } from '../../runtime/short-lived';
import { abandon, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import { forOtherOrigin, fromOtherOrigin } from './other-origin';
import type { FeatureHop, FeatureHopBody, FeatureHopRequest } from './types';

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

/** A class, because the getter of an object literal would keep the request in memory until a full collection. */
class HopBody implements FeatureHopBody {
  readonly length: number | undefined;
  readonly isStream: boolean;
  readonly #body: RequestBody;
  readonly #attempt: Attempt;

  constructor(body: RequestBody, attempt: Attempt) {
    this.length = body.length;
    this.isStream = !body.whole;
    this.#body = body;
    this.#attempt = attempt;
  }

  get canResend(): boolean {
    return this.#body.canResend;
  }

  readonly open = (): AsyncIterable<Uint8Array> => {
    const attempt = this.#attempt;
    attempt.throwIfAborted();
    const source = iteratorOf(this.#body.open());
    // A reader that waits for a stalled stream would keep it open after the call has failed.
    whenAborted(attempt, () => abandon(source));
    const read = async (): Promise<Uint8Array | undefined> => {
      const chunk = await nextChunk(source);
      attempt.throwIfAborted();
      return chunk;
    };
    return chunksBy(read, () => source.return?.());
  };
}

/** Runs a program's hop as a step of the built-in adapters. */
export function toHopStep(name: string, hop: FeatureHop): HopStep {
  return async (request, next, call) => {
    // A program's own adapter has no attempt of ours.
    const { config, body, handle: attempt } = request;
    const href = request.url;
    // The headers are a copy, so that a signature is made again for each hop and never follows a redirect.
    const view: FeatureHopRequest = {
      method: request.method,
      url: href,
      headers: { ...request.headers },
      body: body && new HopBody(body, attempt),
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
      // On Node 20, a key that is added to a spread copy costs microseconds.
      let changed: HopRequest = Object.assign({}, request, {
        method: method.toUpperCase(),
        headers: wireHeaders,
        identity,
      });
      if (identity !== request.identity) {
        const added = Object.keys(wireHeaders)
          .map((spelling) => spelling.toLowerCase())
          .filter((header) => headerOf(wireHeaders, header) !== headerOf(request.headers, header));
        changed.signatureHeaders = [...(request.signatureHeaders ?? []), ...added];
      }
      if (String(url) !== href) {
        changed.parsedUrl = resolveUrl(String(url), href);
        changed.path = changed.parsedUrl.pathname + changed.parsedUrl.search;
        changed.url = hrefOf(changed);
      }
      // The first answer was not good enough, so the cache must not give it again.
      if (previous) ensureContext(config).isResent = true;
      if (attempt && previous?.headers['set-cookie']) {
        await renewHop(request, previous);
        hasNewCookies = true;
      }
      const isMoved = attempt && changed.url !== href && originOf(changed.url) !== originOf(href);
      if (isMoved) changed = await forOtherOrigin(changed, request);
      else if (hasNewCookies) changed = await renewHop(changed);
      if (body?.canResend === false)
        throw notReplayable(`for the feature "${name}"`, config, previous && attempt.toResponse(previous));
      try {
        const reply = await next(changed);
        return (previous = isMoved ? fromOtherOrigin(reply, changed, request) : reply);
      } finally {
        request.proxy = changed.proxy;
      }
    };
    // Starts the clock, which otherwise waits for a transport that the hop may never call.
    attempt?.enter('connect');
    const answer = await hop(view, send, call);
    if (!isObject(answer as unknown))
      throw new TypeError(`The hop of the feature "${name}" must return the response`);
    return 'discard' in answer || !attempt ? (answer as HopResponse) : madeUpReply(answer, attempt);
  };
}
