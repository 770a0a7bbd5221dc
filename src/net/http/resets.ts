import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import type { HopResponse } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';

type Written = (error?: NodeJS.ErrnoException | null) => void;

/** A body up to this size goes out with the headers, before the server can have answered. */
const ONE_WRITE = 16_384;

export function takesManyWrites(body: RequestBody | undefined): boolean {
  return body !== undefined && !(body.whole && body.length! <= ONE_WRITE);
}

/**
 * A server that refuses an upload answers and hangs up. Node destroys a socket at the first write that fails,
 * with that answer still unread. So such a write is left pending, and reading ends the socket: after the
 * answer if there is one, and with an error if not.
 */
export function readPastFailedWrites(outgoing: ClientRequest, socket: Socket): void {
  const { _write: write, _writev: writev } = socket;
  const patiently =
    (done: Written): Written =>
    (error) => {
      const hungUp = error?.code === 'EPIPE' || error?.code === 'ECONNRESET';
      if (hungUp && socket.readable) socket.once('close', () => done(error));
      else done(error);
    };
  const patientWrite: Socket['_write'] = (chunk, encoding, done) =>
    write.call(socket, chunk, encoding, patiently(done));
  socket._write = patientWrite;
  if (writev) socket._writev = (chunks, done) => writev.call(socket, chunks, patiently(done));
  // Ahead of Node's own listener, which may hand the socket to the next request.
  outgoing.prependOnceListener('finish', () => {
    if (socket._write === patientWrite) Object.assign(socket, { _write: write, _writev: writev });
  });
}

/** Whether only the end of the connection marks the end of the body. */
export function endsWithConnection(headers: HopResponse['headers']): boolean {
  return headers['content-length'] === undefined && headers['transfer-encoding'] === undefined;
}

/**
 * The reset that ended a socket, if one did. libuv reports one that arrives together with data as a clean
 * end. The system still knows: a socket that was reset has no peer, while one that was closed keeps it.
 */
export function resetOf(socket: Socket): Error | undefined {
  if (socket.errored) return socket.errored;
  const handle = Reflect.get(socket, '_handle') as { getpeername?(into: object): unknown } | null;
  const status = socket.readableEnded && handle?.getpeername?.({});
  if (typeof status !== 'number' || status >= 0) return undefined;
  return Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' });
}
