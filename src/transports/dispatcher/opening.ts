import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { loadDiagnostics } from '../../runtime/builtins';
import type { Dispatcher, DispatchOptions, Handler } from './protocol';

// undici cannot abort a request that waits for its connection, and that socket would keep the process alive. So we
// close it ourselves, once no other request can be waiting for it. Older versions of Node announce no TLS socket.

interface Message {
  request: { origin: string | URL };
  connectParams: { protocol: string; host: string };
  socket: Socket;
}

type Watched = Handler & { readonly failure: Error | undefined };

/** undici's requests that have not been sent yet, with the handler of each that is ours. */
const waiting = new Map<Message['request'], Watched | undefined>();
/** The origin of each socket that undici is opening. */
const opening = new Map<Socket, string>();
let dispatching: Watched | undefined;
let isListening = false;

function listen(): void {
  const on = (name: string, listener: (message: Message) => unknown): void =>
    loadDiagnostics().subscribe(name, listener as (message: unknown) => void);
  let origin: string | undefined;
  on('undici:request:create', ({ request }) => waiting.set(request, dispatching));
  for (const name of ['undici:client:sendHeaders', 'undici:request:headers', 'undici:request:error'])
    on(name, ({ request }) => waiting.delete(request));
  on('undici:client:beforeConnect', ({ connectParams: { protocol, host } }) => {
    origin = `${protocol}//${host}`;
    queueMicrotask(() => (origin = undefined));
  });
  on('net.client.socket', ({ socket }) => {
    if (origin)
      opening.set(
        socket.once('close', () => opening.delete(socket)),
        origin,
      );
    origin = undefined;
  });
  on('undici:client:connected', ({ socket }) => opening.delete(socket));
  isListening = true;
}

/** Dispatches so that `closeOpening` knows the request. */
export function dispatchWatched(dispatcher: Dispatcher, options: DispatchOptions, handler: Watched): void {
  if (!isListening) listen();
  dispatching = handler;
  try {
    dispatcher.dispatch(options, handler);
  } finally {
    dispatching = undefined;
  }
}

/** Waits for a tick, so that a request which follows at once is seen, and does not fail with the socket. */
export function closeOpening(origin: string): void {
  if (opening.size > 0) process.nextTick(closeUnwanted, origin);
}

function closeUnwanted(origin: string): void {
  for (const [request, handler] of waiting) if (!handler?.failure && mayWaitFor(request, origin)) return;
  for (const [socket, target] of opening)
    if (target === origin && isOpening(socket)) socket.destroy(new Error('The request was given up'));
}

/** A request that is given straight to a Client may name no origin. */
function mayWaitFor(request: Message['request'], origin: string): boolean {
  return !URL.canParse(String(request.origin)) || new URL(request.origin).origin === origin;
}

/** A dispatcher's own connector may wrap the socket in another, and then undici does not announce this one. */
function isOpening(socket: Socket): boolean {
  return socket.connecting || ('encrypted' in socket && !(socket as TLSSocket).getPeerFinished());
}
