import type { Platform } from '../../core/adapter/attempt';
import { type HopResponse, hrefOf } from '../../core/adapter/transport';
import { startExchange, watchReply } from '../../core/adapter/wire';
import { pageUrl } from '../../runtime/host/page';
import { fetchTransport } from '../../transports/fetch/fetch';
import { withWholeUploads } from '../../transports/web/whole-upload';
import { xhrTransport } from '../../transports/xhr/xhr';

/** The runtime adds its own headers, chooses the route, decodes bodies and follows redirects. */
export const platform: Platform = {
  transports: {
    xhr: xhrTransport,
    http: undefined,
    fetch: { ...withWholeUploads(fetchTransport), connectedBy: "this runtime's fetch" },
  },
  // An extension or a packaged app has a scheme of its own.
  transportFor: ({ url: { protocol } }, network) =>
    /^(https?|data|blob|file):$/.test(protocol) || pageUrl()?.startsWith(protocol) ? network : undefined,
  sendOverWire: async (request, attempt) =>
    watchReply(await startExchange(request, attempt), request, attempt),
  async followRedirects(request, { metadata }, send): Promise<HopResponse> {
    const reply = await send(request);
    metadata.finalUrl = () => reply.url ?? hrefOf(request);
    return reply;
  },
};
