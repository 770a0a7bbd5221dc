import type { ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { loadDiagnostics } from '../../runtime/builtins';

// A handler is not told how its request travels. The diagnostics channels of undici and Node say it, straight after
// undici has called the handler's `onConnect`.

export interface SocketWatcher {
  readonly path: string;
  onSocket(socket: Socket, isHttp2: boolean): void;
  /** Node 20 does not announce streams. */
  onStream(stream: ClientHttp2Stream): void;
}

interface SentHeaders {
  request: { method: string; path: string };
  headers: string;
  socket: Socket;
}

const STREAM_CHANNEL = 'http2.client.stream.created';

let next: SocketWatcher | undefined;
let subscribed = false;

export function watchNextSocket(watcher: SocketWatcher): void {
  next = watcher;
  if (subscribed) return;
  subscribed = true;
  loadDiagnostics().subscribe('undici:client:sendHeaders', (message) => {
    const { request, headers, socket } = message as SentHeaders;
    const current = next;
    next = undefined;
    // A proxy agent or an interceptor may send a request of its own first. A proxy is given the whole URL.
    if (!current || !request.path.endsWith(current.path)) return;
    // Only HTTP/1.1 has a request line.
    const isHttp2 = !headers.startsWith(request.method);
    if (isHttp2) watchNextStream(current);
    current.onSocket(socket, isHttp2);
  });
}

function watchNextStream(watcher: SocketWatcher): void {
  const { subscribe, unsubscribe } = loadDiagnostics();
  const tell = (message: unknown): void => {
    unsubscribe(STREAM_CHANNEL, tell);
    watcher.onStream((message as { stream: ClientHttp2Stream }).stream);
  };
  subscribe(STREAM_CHANNEL, tell);
  process.nextTick(unsubscribe, STREAM_CHANNEL, tell);
}

/** A mock has no socket, and must not be told of the next request's. */
export function stopWatching(watcher: SocketWatcher): void {
  if (next === watcher) next = undefined;
}
