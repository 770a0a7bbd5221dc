// Proxies on loopback, which lead only to loopback.
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';

const HOST = '127.0.0.1';
const SOCKS_NO_AUTHENTICATION = Buffer.from([5, 0]);
const SOCKS_GRANTED = Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]);

/** Gives the server's host and port. */
export async function listen(server) {
  server.keepAliveTimeout = 0;
  await once(server.listen(0, HOST), 'listening');
  return `${HOST}:${server.address().port}`;
}

function tunnel(client, port, greeting) {
  const origin = net.connect({ host: HOST, port, noDelay: true }, () => {
    client.write(greeting);
    client.pipe(origin).pipe(client);
  });
  origin.on('error', () => client.destroy());
  client.on('error', () => origin.destroy());
}

/** It answers a forwarded request itself, with `serve`, and opens a tunnel for `CONNECT`. */
export const httpProxy = (serve) =>
  http
    .createServer(serve)
    .on('connect', ({ url }, client) => tunnel(client, url.split(':')[1], 'HTTP/1.1 200 OK\r\n\r\n'));

export const socksProxy = () =>
  net.createServer({ noDelay: true }, (client) =>
    client.once('data', () => {
      client.write(SOCKS_NO_AUTHENTICATION);
      client.once('data', (wish) => tunnel(client, wish.readUInt16BE(wish.length - 2), SOCKS_GRANTED));
    }),
  );
