import type { Platform } from '../../core/adapter/attempt';
import type { Transport } from '../../core/adapter/transport';
import { withoutPrototype } from '../../core/config/merge';
import { addDefaultHeaders } from '../../net/http/default-headers';
import { followRedirects } from '../../net/redirect/follow';
import { sendOverWire } from '../../net/send';
import { nodeFetchTransport } from '../../transports/fetch-bridge/index';
import { dataTransport } from '../../transports/local/data';
import { nodeTransport } from '../../transports/node/index';
import { xhrTransport } from '../../transports/xhr/xhr';

/** How many members `Object.prototype` has until something pollutes it. */
const STANDARD_MEMBERS = 12;

/** What axios has on Node. */
export const platform: Platform = {
  transports: { xhr: xhrTransport, http: nodeTransport, fetch: nodeFetchTransport },
  transportFor({ parsedUrl: { protocol } }, network): Transport | undefined {
    if (protocol === 'http:' || protocol === 'https:') return network;
    return protocol === 'data:' ? dataTransport : undefined;
  },
  // A copy is made only at need, since `response.config` is otherwise the very object that was given.
  guardConfig: (config) =>
    Reflect.ownKeys(Object.prototype).length > STANDARD_MEMBERS ? withoutPrototype(config) : config,
  addDefaultHeaders,
  sendOverWire,
  followRedirects,
};
