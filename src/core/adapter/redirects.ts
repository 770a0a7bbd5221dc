import type { RequestConfig } from '../types/config';
import { notReplayable } from '../errors/failures';
import { fromWireHeaders } from '../headers/merge';
import type { Redirect } from '../types/response';
import { nextHop } from '../../presets/next-hop';
import { type HopRequest, type HopResponse, hrefOf } from './transport';
import type { Exchange } from './attempt';
import { createResponse } from './response';
import type { SendHop } from './step';

function redirectLimit(config: RequestConfig): number {
  if (config.followRedirects === false || config.transport) return 0;
  return config.maxRedirects === 0 ? 0 : Number(config.maxRedirects || 21);
}

function isRedirect({ status, headers }: HopResponse): boolean {
  return status >= 300 && status < 400 && Boolean(headers.location);
}

/** Sends hop after hop until a reply is final, and notes the way in the journey. */
export async function followRedirects(
  first: HopRequest,
  exchange: Exchange,
  send: SendHop,
): Promise<HopResponse> {
  const { config, journey } = exchange;
  const limit = redirectLimit(config);
  let request = first;
  let reply: HopResponse | undefined;
  journey.finalUrl = () => reply?.url ?? hrefOf(request);
  for (let followed = 0; ; followed += 1) {
    reply = await send(request);
    const next = limit !== 0 && isRedirect(reply) ? nextHop(request, reply, limit - followed) : undefined;
    if (!next) return reply;
    await reply.discard();
    if (next.body?.replayable === false) {
      const response = createResponse(reply, config, exchange.request, journey);
      throw notReplayable(`to follow a ${reply.status} redirect`, config, response);
    }
    const headers = fromWireHeaders(reply.headers) as Redirect['headers'];
    (journey.redirects ??= []).push({ url: hrefOf(request), status: reply.status, headers });
    request = next;
  }
}
