import http2 from 'node:http2';
import { type Handler, listen, serve } from '../support/server';

/** A server that speaks the adapter's protocol. The handler finds the request's bytes in `request.body`. */
export function serveFor(adapter: string, handler: Handler) {
  if (adapter !== 'http2') return serve(handler);
  const server = http2.createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => handler(Object.assign(request, { body: Buffer.concat(chunks) }), response));
  });
  return listen(server.on('sessionError', () => {}));
}

/** Writes `piece` until the client hangs up, or 2 GiB have gone. */
export function flood(response, piece: Buffer) {
  let left = 2 ** 31;
  const write = () => {
    while ((left -= piece.length) > 0) if (!response.write(piece)) return;
    response.off('drain', write).end();
  };
  response.on('error', () => {}).on('drain', write);
  write();
}
