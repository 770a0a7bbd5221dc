import type { Platform } from '../../core/adapter/contract';
import type { Transport } from '../../core/adapter/transport';
import { chooseProxy } from '../../net/connection/choose-proxy';
import { decompress } from '../../net/decode/decompress';
import { addDefaultHeaders } from '../../net/http/default-headers';
import { nextHop } from '../../net/redirect/next-hop';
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
  chooseProxy,
  decompress,
  nextHop,
};
