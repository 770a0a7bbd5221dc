import type { Platform } from '../../core/adapter/attempt';
import { startExchange, watchReply } from '../../core/adapter/exchange';
import { pageUrl } from '../../runtime/host/page';
import { fetchTransport } from '../../transports/fetch/fetch';
import { followRedirects } from '../../transports/web/redirects';
import { withWholeUploads } from '../../transports/web/whole-upload';
import { xhrTransport } from '../../transports/xhr/xhr';

/** The runtime adds its own headers, chooses the route and decodes bodies. */
export const platform: Platform = {
  transports: {
    xhr: xhrTransport,
    http: undefined,
    fetch: { ...withWholeUploads(fetchTransport), connectedBy: "this runtime's fetch" },
  },
  // An extension or a packaged app has a scheme of its own.
  transportFor: ({ parsedUrl: { protocol } }, network) =>
    /^(https?|data|blob|file):$/.test(protocol) || pageUrl()?.startsWith(protocol) ? network : undefined,
  sendOverWire: async (request, attempt) =>
    watchReply(await startExchange(request, attempt), request, attempt),
  followRedirects,
};
