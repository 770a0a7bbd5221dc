import type { Attempt } from '../../core/adapter/attempt';
import type { SendHop } from '../../core/adapter/contract';
import { type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import { contextOf, settingsOf } from '../../core/call/context';
import { type RedirectHead, trailOf } from '../../core/adapter/redirect-trail';
import { notReplayable } from '../../core/errors/failures';
import { fromWireHeaders } from '../../core/headers/merge';
import type { RequestConfig } from '../../core/types/config';
import type { Redirect } from '../../core/types/response';
import { isSafe } from '../../core/url/methods';
import { chunksFrom } from '../../runtime/streams/chunks';
import { shortLived } from '../../runtime/short-lived';
import { nextHop } from './next-hop';

declare module '../../core/call/context' {
  interface CallContext {
    /** The only statuses whose Location is followed. By default, any 3xx. */
    followedStatuses?: number[];
  }
}

function redirectLimit(config: RequestConfig): number {
  if (config.transport || settingsOf(config).stopsAtRedirect) return 0;
  return config.maxRedirects === 0 ? 0 : Number(config.maxRedirects || 21);
}

function isRedirect({ status, headers }: HopResponse, config: RequestConfig): boolean {
  if (status < 300 || status >= 400 || !headers.location) return false;
  return contextOf(config)?.followedStatuses?.includes(status) ?? true;
}

/** A 307 or 308 asks for the request to be sent elsewhere. Any other redirect may be the result of acting on it. */
function mayHaveActed({ method }: HopRequest, { status }: HopResponse): boolean {
  return !isSafe(method) && status !== 307 && status !== 308;
}

/** A custom `transport`, or a `fetch` that was told to, follows redirects by itself. */
function followsUnseen(config: RequestConfig, reply: HopResponse): boolean {
  return Boolean(config.transport || reply.url);
}

/** Sends hop after hop until a reply is final, and records the redirects. */
export async function followRedirects(
  first: HopRequest,
  attempt: Attempt,
  send: SendHop,
): Promise<HopResponse> {
  const { config, metadata } = attempt;
  const limit = redirectLimit(config);
  const trail = trailOf(config);
  const heads: RedirectHead[] | undefined = trail && [];
  let request = first;
  let reply: HopResponse | undefined;
  metadata.finalUrl = shortLived(() => reply?.url ?? hrefOf(request));
  for (let followed = 0; ; followed += 1) {
    // An earlier attempt's redirect is followed afresh, so the next hop gets this attempt's headers and body.
    const known = trail?.replay?.[followed];
    reply = known ? { ...known, body: chunksFrom(), discard(): void {} } : await send(request);
    const { status, statusText } = reply;
    const follows = limit !== 0 && isRedirect(reply, config);
    if (trail && follows) {
      heads!.push({ status, statusText, headers: reply.headers });
      if (mayHaveActed(request, reply)) trail.latest = heads;
    } else if (trail && !followsUnseen(config, reply)) trail.latest ??= [];
    const next = follows ? nextHop(request, reply, limit - followed) : undefined;
    if (!next) return reply;
    await reply.discard();
    if (next.body?.replayable === false) {
      const response = attempt.toResponse(reply);
      throw notReplayable(`to follow a ${reply.status} redirect`, config, response);
    }
    const headers = fromWireHeaders(reply.headers) as Redirect['headers'];
    (metadata.redirects ??= []).push({ url: hrefOf(request), status: reply.status, headers });
    request = next;
  }
}
