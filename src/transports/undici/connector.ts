import type { Socket } from 'node:net';
import type { HopRequest } from '../../core/adapter/transport';
import { openSocket } from '../../net/connection/open-socket';
import type { Route } from '../../net/connection/route';
import { proxyTimedOut } from '../../net/proxy/failures';
import { BoundedMap } from '../../runtime/bounded-map';
import { LONGEST_TIMER } from '../../runtime/timers';
import type { DispatchHandler } from '../dispatcher/handler';

/** The request for which a connection is opened. */
export interface Dispatched {
  request: HopRequest;
  route: Route;
  handler: DispatchHandler;
}

const SESSIONS_KEPT = 100;
/** undici reads what a socket has buffered, so this much comes in one chunk. */
const READ_SIZE = 65_536;

/** By route, so that a TLS session is never resumed under other settings. */
const sessions = new BoundedMap<string, Buffer>(SESSIONS_KEPT);

/** The socket holds this for as long as it lives, so it is made where no request is in scope. */
const sessionKeeper = (key: string) => (session: Buffer) => sessions.set(key, session);

/** Opens a connection that the request's timers follow, and that its cancellation closes. */
export async function connect({ request, route, handler }: Dispatched): Promise<Socket> {
  // After an abort, some versions of undici connect again for the request that is over.
  if (handler.failure) throw handler.failure;
  const { handle, proxy } = request;
  const { key } = route;
  const forwarder = route.tunnel ? undefined : proxy;
  const expire = (): void => handler.cancel(proxyTimedOut(forwarder!.url, forwarder!.timeout));
  const timer = forwarder?.timeout && setTimeout(expire, Math.min(forwarder.timeout, LONGEST_TIMER));
  if (forwarder) handle.enter('proxy');
  try {
    const socket = await openSocket(route, {
      options: { ALPNProtocols: ['http/1.1'], session: sessions.get(key), highWaterMark: READ_SIZE },
      signal: (handler.opening = new AbortController()).signal,
      enter: (phase) => handle.enter(phase),
      resolved: () => handle.resolved(),
      onSession: sessionKeeper(key),
    });
    return socket.setNoDelay(true);
  } catch (error) {
    sessions.delete(key);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
