import {
  type HopRequest,
  type HopResponse,
  hrefOf,
  RezoError,
  type SendHop,
  settingsOf,
} from '../../../core/index';
import { resolveUrl } from '../../../runtime/host/page';

/** The Fetch standard's limit. */
const MOST_REDIRECTS = 20;

function nextHop(request: HopRequest, { status, headers }: HopResponse): HopRequest {
  const url = resolveUrl(String(headers.location), hrefOf(request));
  const { method } = request;
  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
  const isKept = ([name]: [string, unknown]): boolean =>
    !(becomesGet && /^content-/i.test(name)) &&
    !(url.origin !== request.parsedUrl.origin && /^authorization$/i.test(name));
  return {
    ...request,
    ...(becomesGet && { method: 'GET', body: undefined }),
    parsedUrl: url,
    path: url.pathname + url.search,
    headers: Object.fromEntries(Object.entries(request.headers).filter(isKept)),
  };
}

/** A browser follows redirects inside the transport, so the mock has to do it in the browser's place. */
export function followingRedirects(send: SendHop): SendHop {
  return async (first) => {
    const { config, handle } = first;
    const isManual = config.maxRedirects === 0 || settingsOf(config).stopsAtRedirect;
    // xhr cannot stop at a redirect.
    if (isManual && !handle.transport.readsBodies) return send(first);
    let request = first;
    for (let followed = 0; followed <= MOST_REDIRECTS; followed += 1) {
      const reply = await send(request);
      if (![301, 302, 303, 307, 308].includes(reply.status) || !reply.headers.location)
        return Object.assign(reply, { url: reply.url ?? hrefOf(request) });
      await reply.discard();
      request = nextHop(request, reply);
    }
    throw new RezoError('Network Error', 'ERR_NETWORK', config);
  };
}
