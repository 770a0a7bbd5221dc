import type { Attempt } from '../../core/adapter/attempt';
import {
  asAnswered,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type SendHop,
} from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { notReplayable } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { secretHeaders } from '../../core/secrets/secret-headers';
import { isEdgeRuntime } from './edge';

/** The request that the Fetch standard sends next, less every secret header if the origin changes. */
function nextHop(from: HopRequest, status: number, url: URL): HopRequest {
  const { method, config } = from;
  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
  const leaves = url.origin !== from.parsedUrl.origin;
  const headers = { ...from.headers };
  if (leaves) for (const name of secretHeaders(headers, config)) delete headers[name];
  for (const name of Object.keys(headers))
    if (/^host$/i.test(name) ? leaves : becomesGet && /^content-/i.test(name)) delete headers[name];
  return {
    ...from,
    ...(becomesGet && { method: 'GET', body: undefined }),
    parsedUrl: url,
    path: url.pathname + url.search,
    headers,
    redirectCount: (from.redirectCount ?? 0) + 1,
    leftOrigin: from.leftOrigin || leaves,
  };
}

/** A browser follows redirects by itself. An edge runtime would take secret headers to any origin, so there we do. */
export async function followRedirects(
  first: HopRequest,
  attempt: Attempt,
  send: SendHop,
): Promise<HopResponse> {
  const { config, metadata } = attempt;
  const stops =
    config.maxRedirects === 0 ||
    settingsOf(config).stopsAtRedirect ||
    config.fetchOptions?.redirect === 'manual';
  for (let request = first, left = config.maxRedirects || 21; ; left -= 1) {
    const reply = await send(request);
    const href = hrefOf(request);
    const { status, headers } = reply;
    metadata.finalUrl = () => reply.url ?? href;
    metadata.redirected = (reply.native as Response | undefined)?.redirected;
    if (stops || !headers.location || !/^30[12378]$/.test(`${status}`) || !isEdgeRuntime()) return reply;
    await reply.discard();
    if (left < 1)
      throw new RezoError('Maximum number of redirects exceeded', 'ERR_FR_TOO_MANY_REDIRECTS', config);
    request = nextHop(asAnswered(request, reply), status, new URL(`${headers.location}`, href));
    if (!/^https?:$/.test(request.parsedUrl.protocol))
      throw new RezoError(
        `Unsupported protocol ${request.parsedUrl.protocol}`,
        'ERR_FR_REDIRECTION_FAILURE',
        config,
      );
    if (request.body?.canResend === false) throw notReplayable(`to follow a ${status} redirect`, config);
  }
}
