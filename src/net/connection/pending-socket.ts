import type { Socket } from 'node:net';
import { loadStream } from '../../runtime/builtins';

/**
 * Stands for a socket that is still being opened. nock, when it lets a request through, calls the agent's
 * `createConnection` itself and writes to the result at once.
 */
export function pendingSocket(opened: Promise<Socket>, opening: AbortController): Socket {
  let socket: Socket | undefined;
  const pending = new (loadStream().Duplex)({
    read: () => socket?.resume(),
    write: (chunk, _encoding, done) => void opened.then((open) => open.write(chunk, done), done),
    final: (done) => void opened.then((open) => open.end(done), done),
    destroy(error, done) {
      opening.abort();
      socket?.destroy();
      done(error);
    },
  });
  const fail = (error: Error): unknown => pending.destroy(error);
  opened.then((open) => {
    socket = open.on('error', fail);
    if (pending.destroyed) return void open.destroy();
    open.on('data', (chunk) => pending.push(chunk) || open.pause()).on('end', () => pending.push(null));
    open.once('secureConnect', () => pending.emit('secureConnect'));
    pending.emit('connect');
  }, fail);
  return Object.assign(pending, {
    address: () => socket?.address() ?? {},
    // Node calls this for the request's timeout, which the attempt's own timer already keeps.
    setTimeout: () => pending,
  }) as unknown as Socket;
}
