import { createAdapter } from '../adapters/adapter';
import type { AxiosAdapter } from '../config/types';
import { fetchTransport } from '../transports/fetch';
import { withWholeUploads } from '../transports/whole-upload';
import { xhrTransport } from '../transports/xhr';

export const xhrAdapter: AxiosAdapter = createAdapter('xhr', xhrTransport);
export const fetchAdapter: AxiosAdapter = createAdapter('fetch', withWholeUploads(fetchTransport));

export const namedAdapters: Record<string, (() => AxiosAdapter | false) | undefined> = {
  xhr: () => typeof XMLHttpRequest !== 'undefined' && xhrAdapter,
  http: undefined,
  undici: undefined,
  curl: undefined,
  http2: undefined,
  fetch: () => fetchAdapter,
};
