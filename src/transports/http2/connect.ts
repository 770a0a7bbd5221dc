import type { ClientHttp2Session } from 'node:http2';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { type Opening, openSocket } from '../../net/connection/open-socket';
import { loadHttp2 } from '../../runtime/builtins';
import type { SessionRoute } from './route';
import { cancelStream } from './stream';

/** The protocol's own windows, of 64 kB, would allow only that much for each round trip. */
const STREAM_WINDOW = 4 * 2 ** 20;
const SESSION_WINDOW = 32 * 2 ** 20;
/** In megabytes. Node counts bodies that wait to be sent, and at its own 10 it turns other streams away. */
const SESSION_MEMORY = 4096;

/** Connects to the origin. Gives `undefined` if the TLS handshake does not settle on HTTP/2. */
export async function connect(
  route: SessionRoute,
  watcher: Pick<Opening, 'signal' | 'enter' | 'resolved'>,
): Promise<Socket | undefined> {
  const socket = (await openSocket(route, {
    ...watcher,
    options: { ALPNProtocols: ['h2', 'http/1.1'] },
    create: (options) => route.options.createConnection?.(new URL(route.target.origin), options) as Socket,
  })) as TLSSocket;
  if (!socket.encrypted || socket.alpnProtocol === 'h2') return socket;
  socket.destroy();
  return undefined;
}

export function startSession(
  { target, options, sessionWindow = SESSION_WINDOW }: SessionRoute,
  socket: Socket,
): ClientHttp2Session {
  const session = loadHttp2().connect(target.origin, {
    maxSessionMemory: SESSION_MEMORY,
    ...options,
    settings: { enablePush: false, initialWindowSize: STREAM_WINDOW, ...options.settings },
    createConnection: () => socket,
  });
  // Where settings allow pushes, nothing would read them, and Node would throw their errors.
  session.on('stream', (pushed) => cancelStream(pushed.on('error', () => {})));
  return session.once('connect', () => session.destroyed || session.setLocalWindowSize(sessionWindow));
}
