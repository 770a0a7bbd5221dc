import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { onTestFinished } from 'vitest';
import { certificates } from './certificates';

export interface RecordedRequest {
  method: string;
  url: string;
  headers: http.IncomingHttpHeaders;
  rawHeaders: string[];
  /** Empty with `readBody: false`. */
  body: Buffer;
}

export type Handler = (
  request: http.IncomingMessage & { body: Buffer },
  response: http.ServerResponse,
) => unknown;

export interface ServeOptions {
  /** Serve https with the test certificate. An object adds to or replaces the TLS options. */
  tls?: boolean | https.ServerOptions;
  /** With `false` the handler runs as soon as the headers arrive, and reads the body itself. */
  readBody?: boolean;
}

export interface Listener {
  /** The origin, without a trailing slash. */
  url: string;
  port: number;
  /** How many connections have been accepted so far. */
  readonly connections: number;
  /** Closes every connection, and goes on listening. */
  dropConnections(): void;
  close(): Promise<void>;
}

export interface TestServer extends Listener {
  requests: RecordedRequest[];
}

/** Starts an HTTP server that records its requests. It closes when the current test ends. */
export async function serve(handler: Handler, options: ServeOptions = {}): Promise<TestServer> {
  const { tls = false, readBody = true } = options;
  const requests: RecordedRequest[] = [];
  const server = tls
    ? https.createServer({ key: certificates.key, cert: certificates.cert, ...(tls === true ? {} : tls) })
    : http.createServer();

  server.on('request', (request: http.IncomingMessage, response: http.ServerResponse) => {
    const { method = '', url = '', headers, rawHeaders } = request;
    const respond = (body: Buffer): void => {
      requests.push({ method, url, headers, rawHeaders, body });
      handler(Object.assign(request, { body }), response);
    };
    if (!readBody) return respond(Buffer.alloc(0));
    const chunks: Buffer[] = [];
    request.on('data', (chunk) => chunks.push(chunk)).on('end', () => respond(Buffer.concat(chunks)));
  });

  return Object.assign(await listen(server, tls ? 'https' : 'http'), { requests });
}

/** Starts a TCP server, for faults that an HTTP server refuses to commit. It closes when the current test ends. */
export function serveRaw(onSocket: (socket: net.Socket) => unknown): Promise<Listener> {
  return listen(net.createServer(onSocket));
}

/** Puts any server on a free loopback port until the current test ends. */
export async function listen(server: net.Server, scheme = 'http'): Promise<Listener> {
  const sockets = new Set<net.Socket>();
  let connections = 0;
  server.prependListener('connection', (socket) => {
    connections++;
    sockets.add(socket);
    // Clients under test hang up on purpose, so a reset is no failure of the server.
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  });

  const dropConnections = (): void => sockets.forEach((socket) => socket.destroy());
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      dropConnections();
    });
  onTestFinished(close);

  const port = await bind(server);
  return {
    url: `${scheme}://127.0.0.1:${port}`,
    port,
    get connections() {
      return connections;
    },
    dropConnections,
    close,
  };
}

/** A loopback port that was ours a moment ago and on which nothing listens now. */
export async function closedPort(): Promise<number> {
  // The system would give a port of its own choice to a later server, so this one is below that range.
  const port = randomInt(10_000, 32_000);
  const server = net.createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    if (error.code === 'EADDRINUSE') return closedPort();
    throw error;
  }
  await once(server.close(), 'close');
  return port;
}

async function bind(server: net.Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as net.AddressInfo).port;
}
