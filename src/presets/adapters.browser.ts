import { createAdapter } from '../core/adapter/adapter';
import type { AxiosAdapter } from '../core/types/config';
import { fetchTransport } from '../transports/fetch/fetch';
import { withWholeUploads } from '../transports/web/whole-upload';
import { xhrTransport } from '../transports/xhr/xhr';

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
