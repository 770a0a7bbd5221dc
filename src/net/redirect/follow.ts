import type { Attempt } from '../../core/adapter/attempt';
import type { SendHop } from '../../core/adapter/contract';
import { type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { notReplayable } from '../../core/errors/failures';
import { fromWireHeaders } from '../../core/headers/merge';
import type { RequestConfig } from '../../core/types/config';
import type { Redirect } from '../../core/types/response';
import { nextHop } from './next-hop';

function redirectLimit(config: RequestConfig): number {
  if (config.transport || settingsOf(config).stopsAtRedirect) return 0;
  return config.maxRedirects === 0 ? 0 : Number(config.maxRedirects || 21);
}

/** Sends hop after hop until a reply is final, and records the redirects. */
export async function followRedirects(
  first: HopRequest,
  attempt: Attempt,
  send: SendHop,
): Promise<HopResponse> {
  const { config, metadata } = attempt;
  const limit = redirectLimit(config);
  let request = first;
  let reply: HopResponse | undefined;
  metadata.finalUrl = () => reply?.url ?? hrefOf(request);
  for (let followed = 0; ; followed += 1) {
    reply = await send(request);
    const isRedirect = reply.status >= 300 && reply.status < 400 && reply.headers.location;
    const next = limit !== 0 && isRedirect ? nextHop(request, reply, limit - followed) : undefined;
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
