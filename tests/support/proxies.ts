import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import type { Duplex } from 'node:stream';
import { certificates } from './certificates';
import { listen, serveRaw, type Listener } from './server';

// Whatever host a client names, these proxies connect to that port on loopback.

export interface HttpProxy extends Listener {
  requests: { method: string; url: string; headers: http.IncomingHttpHeaders; rawHeaders: string[] }[];
}

export interface SocksProxy extends Listener {
  requests: { version: number; host: string; port: number; username?: string; password?: string }[];
}

function splice(client: Duplex, port: number, greeting: string | Buffer): void {
  const origin = net.connect(port, '127.0.0.1', () => {
    client.write(greeting);
    client.pipe(origin).pipe(client);
  });
  origin.on('error', () => client.destroy());
  client.on('error', () => {}).on('close', () => origin.destroy());
}

/** Forwards absolute-form requests and opens CONNECT tunnels, until the current test ends. */
export async function serveProxy({ tls = false } = {}): Promise<HttpProxy> {
  const requests: HttpProxy['requests'] = [];
  const record = ({ method = '', url = '', headers, rawHeaders }: http.IncomingMessage) =>
    requests.push({ method, url, headers, rawHeaders });
  const server = tls
    ? https.createServer({ key: certificates.key, cert: certificates.cert })
    : http.createServer();

  server.on('request', (request: http.IncomingMessage, response: http.ServerResponse) => {
    record(request);
    const { port, pathname, search } = new URL(request.url!);
    const { 'proxy-authorization': _credentials, ...headers } = request.headers;
    const options = { host: '127.0.0.1', port, path: pathname + search, method: request.method, headers };
    const onward = http.request({ ...options, agent: false }, (reply) => {
      reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
    });
    request.pipe(onward).on('error', () => response.destroy());
    response.on('close', () => onward.destroy());
  });
  server.on('connect', (request: http.IncomingMessage, client: Duplex) => {
    record(request);
    splice(client, Number(request.url!.split(':').at(-1)), 'HTTP/1.1 200 Connection established\r\n\r\n');
  });
  return Object.assign(await listen(server, tls ? 'https' : 'http'), { requests });
}

/** Speaks SOCKS 4, 4a and 5. With a `password`, version 5 clients must give it. */
export async function serveSocks({ password }: { password?: string } = {}): Promise<SocksProxy> {
  const requests: SocksProxy['requests'] = [];
  const listener = await serveRaw(async (client) => {
    // Each message of the handshake is one small write, and waits for its answer.
    const next = () => new Promise<Buffer>((resolve) => client.once('data', resolve));
    const hello = await next();
    if (hello[0] === 4) {
      const [username, name] = hello.subarray(8).toString().split('\0');
      const port = hello.readUInt16BE(2);
      requests.push({ version: 4, host: name || hello.subarray(4, 8).join('.'), port, username });
      return splice(client, port, Buffer.from([0, 90, 0, 0, 0, 0, 0, 0]));
    }

    let credentials;
    client.write(Buffer.from([5, password ? 2 : 0]));
    if (password) {
      const login = await next();
      const end = 2 + login[1];
      credentials = {
        username: login.subarray(2, end).toString(),
        password: login.subarray(end + 1).toString(),
      };
      if (credentials.password !== password) return client.end(Buffer.from([1, 1]));
      client.write(Buffer.from([1, 0]));
    }
    const command = await next();
    const host = command[3] === 3 ? command.subarray(5, -2).toString() : command.subarray(4, -2).join('.');
    const port = command.readUInt16BE(command.length - 2);
    requests.push({ version: 5, host, port, ...credentials });
    splice(client, port, Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
  });
  return Object.assign(listener, { requests });
}

/** Accepts connections and says nothing. `closed` resolves when a client hangs up. */
export async function serveSilence() {
  let onReached!: () => void;
  let onClosed!: () => void;
  const reached = new Promise<void>((resolve) => (onReached = resolve));
  const closed = new Promise<void>((resolve) => (onClosed = resolve));
  const listener = await serveRaw((socket) => socket.on('data', onReached).on('close', onClosed));
  return Object.assign(listener, { reached, closed });
}
