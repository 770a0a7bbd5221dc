import type { Socket } from 'node:net';
import { loadDiagnostics } from '../../runtime/builtins';

export interface SocketWatcher {
  onSocket(socket: Socket): void;
}

let next: SocketWatcher | undefined;
let subscribed = false;

/** undici names a request's socket only on a diagnostics channel, straight after telling its handler. */
export function watchNextSocket(watcher: SocketWatcher): void {
  next = watcher;
  if (subscribed) return;
  subscribed = true;
  loadDiagnostics().subscribe('undici:client:sendHeaders', (message) => {
    next?.onSocket((message as { socket: Socket }).socket);
    next = undefined;
  });
}

/** A mock has no socket, and must not be told of the next request's. */
export function stopWatching(watcher: SocketWatcher): void {
  if (next === watcher) next = undefined;
}

export function isDisconnected(socket: Socket | undefined): boolean {
  return socket !== undefined && (socket.readableEnded || socket.destroyed);
}

/** After `Connection: close`, undici takes the end of the connection for the end of a chunked body. */
export function cutShort(): Error {
  return Object.assign(new Error('The connection closed before the last chunk'), { code: 'ECONNRESET' });
}

/** undici keeps a pool for each spelling of an origin. Only `reset` requests use this one, so it stays empty. */
export function unpooled(origin: string): string {
  return `${origin}/`;
}
