import type { Socket } from 'node:net';
import type { HopResponse } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';
import { suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { shortLived } from '../../runtime/short-lived';

type Written = (error?: NodeJS.ErrnoException | null) => void;

/** A body up to this size goes out with the headers, before the server can have answered. */
const ONE_WRITE = 16_384;

/** The error of `node:http` for a connection that closed before any reply. */
export function hungUp(): Error {
  return Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' });
}

/** For a `carrier` that reports a reset stream as it does a whole one. */
export function unknownEnding(carrier: string, remedy: string): Error {
  const message = `${carrier} cannot show whether an HTTP/2 body without a Content-Length is whole`;
  return suggest(Object.assign(new RezoError(message, 'ERR_NOT_SUPPORT'), { isRetryable: false }), remedy);
}

export function takesManyWrites(body: RequestBody | undefined): boolean {
  return body !== undefined && !(body.length! <= ONE_WRITE && body.whole);
}

/**
 * A server that refuses an upload sends a response and closes the connection. Node destroys the socket at the
 * first failed write, before it reads that response. So we leave the failed write pending. The reading side then
 * ends the socket: after the response if there is one, and with an error if not. Returns a function that undoes this.
 */
export function readPastFailedWrites(socket: Socket): () => void {
  const { _write: write, _writev: writev } = socket;
  const deferHangUp =
    (done: Written): Written =>
    (error) => {
      const isClosed = error?.code === 'EPIPE' || error?.code === 'ECONNRESET';
      if (isClosed && socket.readable) socket.once('close', () => done(error));
      else done(error);
    };
  const deferringWrite: Socket['_write'] = (chunk, encoding, done) =>
    write.call(socket, chunk, encoding, deferHangUp(done));
  socket._write = deferringWrite;
  if (writev) socket._writev = shortLived((chunks, done) => writev.call(socket, chunks, deferHangUp(done)));
  return () => {
    if (socket._write === deferringWrite) Object.assign(socket, { _write: write, _writev: writev });
  };
}

/** Whether only the end of the connection marks the end of the body. */
export function endsWithConnection(headers: HopResponse['headers']): boolean {
  return headers['content-length'] === undefined && headers['transfer-encoding'] === undefined;
}

/**
 * The error of a socket that was reset. libuv reports a reset that arrives together with data as a clean end. So
 * we ask the system: a reset socket has no peer address, while a closed one keeps it.
 */
export function resetOf(socket: Socket): Error | undefined {
  if (socket.errored) return socket.errored;
  const handle = Reflect.get(socket, '_handle') as { getpeername?(into: object): unknown } | null;
  const status = socket.readableEnded && handle?.getpeername?.({});
  if (typeof status !== 'number' || status >= 0) return undefined;
  return Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' });
}
