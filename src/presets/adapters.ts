import { createAdapter } from '../core/adapter/adapter';
import type { AxiosAdapter } from '../core/types/config';
import { curlTransport } from '../transports/curl/loader';
import { fetchTransport } from '../transports/fetch/fetch';
import { http2Transport, nodeTransport } from '../transports/node/node';
import { undiciTransport } from '../transports/undici/loader';
import { xhrTransport } from '../transports/xhr/xhr';

export const httpAdapter: AxiosAdapter = createAdapter('http', nodeTransport);
export const http2Adapter: AxiosAdapter = createAdapter('http2', http2Transport);
export const xhrAdapter: AxiosAdapter = createAdapter('xhr', xhrTransport);
export const fetchAdapter: AxiosAdapter = createAdapter('fetch', fetchTransport);
export const undiciAdapter: AxiosAdapter = createAdapter('undici', undiciTransport);
export const curlAdapter: AxiosAdapter = createAdapter('curl', curlTransport);

/** Each gives `false` where the runtime lacks what it needs. */
export const namedAdapters: Record<string, (() => AxiosAdapter | false) | undefined> = {
  xhr: () => typeof XMLHttpRequest !== 'undefined' && xhrAdapter,
  http: () => httpAdapter,
  http2: () => http2Adapter,
  fetch: () => fetchAdapter,
  undici: () => undiciAdapter,
  curl: () => curlAdapter,
};
