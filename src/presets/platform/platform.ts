import type { Platform } from '../../core/adapter/attempt';
import type { Transport } from '../../core/adapter/transport';
import { addDefaultHeaders } from '../../net/http/default-headers';
import { followRedirects } from '../../net/redirect/follow';
import { sendOverWire } from '../../net/wire/wire';
import { lazy } from '../../runtime/lazy';
import { fetchTransport } from '../../transports/fetch/fetch';
import { nodeTransport } from '../../transports/node/index';
import { xhrTransport } from '../../transports/xhr/xhr';

const loadData = lazy<typeof import('../../transports/local/data')>(() =>
  require('../../transports/local/data'),
);

/** What axios has on Node. */
export const platform: Platform = {
  transports: { xhr: xhrTransport, http: nodeTransport, fetch: fetchTransport },
  transportFor({ url: { protocol } }, network): Transport | undefined {
    if (protocol === 'http:' || protocol === 'https:') return network;
    return protocol === 'data:' ? loadData().dataTransport : undefined;
  },
  addDefaultHeaders,
  sendOverWire,
  followRedirects,
};
