import type { Platform } from '../../core/adapter/attempt';
import { curlTransport } from '../../transports/curl/index';
import { http2Transport } from '../../transports/node/index';
import { undiciTransport } from '../../transports/undici/index';

/** The adapters that the default import has beyond axios's. */
export const moreTransports: Platform['transports'] = {
  http2: http2Transport,
  undici: undiciTransport,
  curl: curlTransport,
};
