import { createAdapter } from '../adapters/adapter';
import type { AxiosAdapter } from '../config/types';
import { fetchTransport } from '../transports/fetch';
import { httpTransport } from '../transports/http';
import { xhrTransport } from '../transports/xhr';

export const httpAdapter: AxiosAdapter = createAdapter('http', httpTransport);
export const xhrAdapter: AxiosAdapter = createAdapter('xhr', xhrTransport);
export const fetchAdapter: AxiosAdapter = createAdapter('fetch', fetchTransport);

/** Each gives `false` where the runtime lacks what it needs. */
export const namedAdapters: Record<string, (() => AxiosAdapter | false) | undefined> = {
  xhr: () => typeof XMLHttpRequest !== 'undefined' && xhrAdapter,
  http: () => httpAdapter,
  fetch: () => fetchAdapter,
};
