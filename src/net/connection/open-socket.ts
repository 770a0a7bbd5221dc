import type { Socket } from 'node:net';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { ignore } from '../../runtime/ignore';
import { loadEvents, loadNet, loadTls } from '../../runtime/builtins';
import { hideInherited } from '../http/inherited';
import { hungUp } from '../http/resets';
import { openTunnel } from '../proxy/tunnel';
import { TCP_KEEP_ALIVE } from './options';
import type { Route } from './route';

/** What a transport adds to a route, and how it follows the opening. */
export interface Opening {
  /** The route's own options win over these. */
  options: ConnectionOptions & { ALPNProtocols: string[]; highWaterMark?: number };
  /** Gives up, and closes whatever has been opened. */
  signal: AbortSignal;
  enter(phase: 'proxy' | 'tls'): void;
  resolved(): void;
  /** Makes the socket in place of Node, where there is no tunnel. */
  create?(options: object): Socket;
  /** Is given what a later handshake needs to resume this one. */
  onSession?(session: Buffer): void;
}

/** Gives a socket that is ready for a request: connected, through its tunnel, verified, and with its pins checked. */
export async function openSocket(route: Route, opening: Opening): Promise<Socket> {
  const { options, tunnel, target, userAgent } = route;
  const { signal } = opening;
  const { ALPNProtocols } = opening.options;
  const secure = target.protocol === 'https:';
  const settings = hideInherited(
    Object.assign(Object.create(null), opening.options, options, { ALPNProtocols }),
  );

  let socket: Socket;
  if (tunnel) {
    opening.enter('proxy');
    const { lookup, family } = options;
    const originSpeaksFirst = !secure && ALPNProtocols.includes('h2');
    socket = await openTunnel(tunnel, target, {
      ...tunnel,
      userAgent,
      lookup,
      family,
      originSpeaksFirst,
      signal,
    });
  } else {
    socket =
      opening.create?.(settings) ?? (secure ? loadTls().connect(settings) : loadNet().connect(settings));
  }

  try {
    signal.throwIfAborted();
    if (tunnel && secure) socket = loadTls().connect({ ...settings, socket });
    // The waits below listen for errors, and later the transport does. An error between those must not crash the process.
    socket.on('error', ignore);
    if (opening.onSession) socket.on('session', opening.onSession);
    socket.once('lookup', opening.resolved);
    if (socket.connecting) await reach(socket, 'connect', signal);
    socket.off('lookup', opening.resolved);
    socket.setKeepAlive?.(true, TCP_KEEP_ALIVE);
    if (!(socket as TLSSocket).encrypted) return socket;
    opening.enter('tls');
    if (Reflect.get(socket, 'secureConnecting')) await reach(socket, 'secureConnect', signal);
    const mismatch = route.tls?.checkPins(socket as TLSSocket);
    if (mismatch) throw mismatch;
    return socket;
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
