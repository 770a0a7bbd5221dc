import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import type { HopRequest } from '../../core/adapter/transport';

type Listener = (error: Error) => void;

/** The request that each socket is serving. A pooled socket gets one listener, however many it serves. */
const owners = new WeakMap<Socket, Listener | undefined>();

function tellOwner(this: Socket, error: Error): void {
  owners.get(this)?.(error);
}

/** Node's own request repeats the errors of its socket, but that of a custom transport may not. */
export function onSocketError(outgoing: ClientRequest, { handle }: HopRequest, listener: Listener): void {
  let current: Socket | undefined;
  const release = (): unknown =>
    current && owners.get(current) === listener && owners.set(current, undefined);
  // A transport that follows redirects has a socket for each hop.
  outgoing.on('socket', (socket: Socket) => {
    release();
    if (!owners.has(socket)) socket.on?.('error', tellOwner);
    owners.set((current = socket), listener);
  });
  handle.onEnd(release);
}
