import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import { pollBefore, sendAfter } from '../../net/http/idle';
import { BoundedMap } from '../../runtime/bounded-map';

/** Tells a handler to keep its request in the socket until that is known to be open. */
export interface Check {
  poll: Promise<void>;
  /** Dispatches the request again, if none of it has left. */
  resend(): Promise<HopResponse>;
}

const HOSTS_KEPT = 1000;

/** The hosts whose last exchange had no socket to hold a request in, as over HTTP/2. */
const hostsWithoutSocket = new BoundedMap<string, true>(HOSTS_KEPT);

export function noteSocket({ parsedUrl }: HopRequest, hasSocket: boolean): void {
  if (!hasSocket) hostsWithoutSocket.set(parsedUrl.host, true);
  else if (hostsWithoutSocket.size > 0) hostsWithoutSocket.delete(parsedUrl.host);
}

/**
 * Newer versions of undici take a turn to write, so a request that is dispatched as the process exits is lost.
 * Where it can be, a request is therefore dispatched at once, and waits for the poll in its socket.
 */
export function dispatchChecked(
  request: HopRequest,
  dispatch: (check?: Check) => Promise<HopResponse>,
): Promise<HopResponse> {
  const poll = pollBefore(request);
  if (!poll) return dispatch();
  const { body, parsedUrl } = request;
  const resend = (): Promise<HopResponse> => sendAfter(poll, request, dispatch);
  const isStreamed = body && !ArrayBuffer.isView(body.whole);
  return isStreamed || hostsWithoutSocket.has(parsedUrl.host) ? resend() : dispatch({ poll, resend });
}
