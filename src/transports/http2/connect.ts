import type { ClientHttp2Session } from 'node:http2';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { openTunnel } from '../../net/proxy/tunnel';
import { loadEvents, loadHttp2, loadNet, loadTls } from '../../runtime/builtins';
import type { Route } from './route';
import { cancelStream, hungUp } from './stream';

/** The protocol's own windows, of 64 kB, would allow only that much for each round trip. */
const STREAM_WINDOW = 4 * 2 ** 20;
const SESSION_WINDOW = 32 * 2 ** 20;
/** In megabytes. Node counts bodies that wait to be sent, and at its own 10 it turns other streams away. */
const SESSION_MEMORY = 4096;
const TCP_KEEP_ALIVE = 60_000;

export interface Opening {
  /** Gives up, and closes whatever has been opened. */
  signal: AbortSignal;
  enter(phase: 'proxy' | 'tls'): void;
  resolved(): void;
}

/** Connects to the origin. Gives `undefined` if the TLS handshake does not settle on HTTP/2. */
export async function openSocket(route: Route, opening: Opening): Promise<Socket | undefined> {
  const { options, proxy, target } = route;
  const { signal } = opening;
  const secure = target.protocol === 'https:';
  const settings = { ...options, ALPNProtocols: ['h2', 'http/1.1'] };

  let socket: Socket;
  if (proxy) {
    opening.enter('proxy');
    const { lookup, family } = options;
    socket = await openTunnel(proxy, target, {
      ...proxy,
      userAgent: route.userAgent,
      lookup,
      family,
      originSpeaksFirst: !secure,
      signal,
    });
  } else if (options.createConnection) {
    socket = options.createConnection(new URL(target.origin), settings) as Socket;
  } else {
    socket = secure ? loadTls().connect(settings) : loadNet().connect(options);
  }

  try {
    signal.throwIfAborted();
    if (proxy && secure) socket = loadTls().connect({ ...settings, socket });
    // A failure reaches whoever waits below, and later the session. One in between must not be thrown.
    socket.on('error', () => {});
    socket.once('lookup', opening.resolved);
    if (socket.connecting) await reach(socket, 'connect', signal);
    socket.setKeepAlive?.(true, TCP_KEEP_ALIVE);
    if (!(socket as TLSSocket).encrypted) return socket;
    opening.enter('tls');
    if (Reflect.get(socket, 'secureConnecting')) await reach(socket, 'secureConnect', signal);
    const mismatch = route.tls?.checkPins(socket as TLSSocket);
    if (mismatch) throw mismatch;
    if ((socket as TLSSocket).alpnProtocol === 'h2') return socket;
    socket.destroy();
    return undefined;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** A socket that is destroyed without an error emits neither the event nor an error. */
async function reach(socket: Socket, event: string, signal: AbortSignal): Promise<void> {
  const hangUp = (): unknown => socket.emit('error', hungUp());
  await loadEvents().once(socket.once('close', hangUp), event, { signal });
  socket.off('close', hangUp);
}

export function startSession(
  { target, options, sessionWindow = SESSION_WINDOW }: Route,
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
