import type { Attempt } from '../../core/adapter/attempt';
import {
  asAnswered,
  findHeader,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type SendHop,
} from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { type RedirectHead, trailOf } from '../../core/adapter/redirect-trail';
import { notReplayable } from '../../core/errors/failures';
import { fromWireHeaders } from '../../core/headers/merge';
import { secretHeaders } from '../../core/secrets/secret-headers';
import { noteWithheld } from '../../core/credentials/withheld';
import type { RequestConfig } from '../../core/types/config';
import type { Redirect } from '../../core/types/response';
import { isSafe } from '../../core/url/methods';
import { chunksFrom } from '../../runtime/streams/chunks';
import { shortLived } from '../../runtime/short-lived';
import { nextHop } from './next-hop';

declare module '../../core/call/context' {
  interface Settings {
    /** The only statuses whose Location is followed. By default, any 3xx. */
    followedStatuses?: number[];
  }
}

function redirectLimit({ config, transport }: Attempt): number {
  if (transport.webTypes && config.fetchOptions?.redirect === 'manual') return 0;
  if (config.transport || settingsOf(config).stopsAtRedirect) return 0;
  return config.maxRedirects === 0 ? 0 : Number(config.maxRedirects || 21);
}

function isRedirect({ status, headers }: HopResponse, config: RequestConfig): boolean {
  if (status < 300 || status >= 400 || !headers.location) return false;
  return settingsOf(config).followedStatuses?.includes(status) ?? true;
}

/** A 307 or 308 asks for the request to be sent elsewhere. Any other redirect may be the result of acting on it. */
function mayHaveActed({ method }: HopRequest, { status }: HopResponse): boolean {
  return !isSafe(method) && status !== 307 && status !== 308;
}

/** A custom `transport`, or a program's own `fetch`, may follow redirects by itself. */
function followsUnseen(config: RequestConfig, reply: HopResponse): boolean {
  return Boolean(config.transport || (reply.url && !reply.movedWithout));
}

/** Sends hop after hop until a reply is final, and records the redirects. */
export async function followRedirects(
  first: HopRequest,
  attempt: Attempt,
  send: SendHop,
): Promise<HopResponse> {
  const { config, metadata } = attempt;
  const limit = redirectLimit(attempt);
  const trail = trailOf(config);
  const heads: RedirectHead[] | undefined = trail && [];
  const replay = trail?.enter();
  let request = first;
  let reply: HopResponse | undefined;
  metadata.finalUrl = shortLived(() => reply?.url ?? hrefOf(request));
  for (let followed = 0; ; followed += 1) {
    // A request that the server has acted on is not sent again. The redirect that it got earlier is used instead.
    const known = replay?.[followed];
    reply = known ? { ...known, body: chunksFrom(), discard(): void {} } : await send(request);
    const { status, statusText, url, movedWithout } = reply;
    const follows = limit !== 0 && isRedirect(reply, config);
    if (trail && follows) {
      heads!.push({ status, statusText, headers: reply.headers, url, movedWithout });
      if (mayHaveActed(request, reply)) trail.latest = heads;
    } else if (trail && !followsUnseen(config, reply)) trail.latest ??= [];
    const next = follows ? nextHop(asAnswered(request, reply), reply, limit - followed) : undefined;
    if (!next) return reply;
    await reply.discard();
    if (next.body?.canResend === false) {
      const response = attempt.toResponse(reply);
      throw notReplayable(`to follow a ${reply.status} redirect`, config, response);
    }
    if (next.parsedUrl.origin !== request.parsedUrl.origin) {
      const dropped = secretHeaders(request.headers, config).filter(
        (name) => !findHeader(next.headers, name.toLowerCase()),
      );
      noteWithheld(config, dropped, next.parsedUrl.origin, 'redirect');
    }
    const headers = fromWireHeaders(reply.headers) as Redirect['headers'];
    (metadata.redirects ??= []).push({ url: url ?? hrefOf(request), status, headers });
    request = next;
  }
}
