import type { Platform } from '../../core/adapter/contract';
import { pageUrl } from '../../runtime/page';
import { fetchTransport } from '../../transports/fetch/fetch';
import { withWholeUploads } from '../../transports/web/whole-upload';
import { xhrTransport } from '../../transports/xhr/xhr';

/** The runtime adds its own headers, chooses the route, decodes bodies and follows redirects. */
export const platform: Platform = {
  transports: { xhr: xhrTransport, http: undefined, fetch: /* @__PURE__ */ withWholeUploads(fetchTransport) },
  // An extension or a packaged app has a scheme of its own.
  transportFor: ({ url: { protocol } }, network) =>
    /^(https?|data|blob|file):$/.test(protocol) || pageUrl()?.startsWith(protocol) ? network : undefined,
};
