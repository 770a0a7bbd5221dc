import type { HopRequest, HopResponse, Transport } from '../../core/adapter/transport';

/** Keeps the transport out of programs that never use it. */
export const curlTransport: Transport = {
  async send(request: HopRequest): Promise<HopResponse> {
    const stop = new AbortController();
    request.handle.onAbort = (reason) => stop.abort(reason);
    const { sendCurl } = await import('./curl');
    return sendCurl(request, stop.signal);
  },
};
