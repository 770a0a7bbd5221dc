import type { HopRequest, HopResponse, Transport } from '../../core/adapter/transport';
import { lazy } from '../../runtime/lazy';

const load = lazy<typeof import('./curl')>(() => require('./curl'));

export const curlTransport: Transport = {
  reportsLate: true,
  async send(request: HopRequest): Promise<HopResponse> {
    const stop = new AbortController();
    request.handle.onAbort = (reason) => stop.abort(reason);
    return load().sendCurl(request, stop.signal);
  },
};
