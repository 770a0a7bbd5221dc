import zlib from 'node:zlib';
import type { Received } from './case';

// Uses only what node:http shares with the compatibility layer of node:http2.

const CODERS = {
  gzip: zlib.gzipSync,
  deflate: zlib.deflateSync,
  raw: zlib.deflateRawSync,
  br: zlib.brotliCompressSync,
};

/** Every route also takes `status`, and any `h-name=value` as a response header. */
const ROUTES = {
  echo(response, _, log) {
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify(log.at(-1)));
  },
  /** `text` (`repeat` times) or `hex`, put through `codings`, less the last `drop` bytes. */
  reply(response, { text = '', hex, repeat = 1, codings, drop = 0 }) {
    let body = hex ? Buffer.from(hex, 'hex') : Buffer.from(text.repeat(repeat));
    for (const coding of codings?.split(',') ?? []) body = CODERS[coding](body);
    response.end(body.subarray(0, body.length - drop));
  },
  /** With no `to`, it leads to itself. */
  redirect(response, { to, status = 302 }, log) {
    response.statusCode = Number(status);
    response.setHeader('location', Buffer.from(to ?? log.at(-1).url).toString('latin1'));
    response.end();
  },
  /** Sends a POST back to its own URL, and gives `status` to the GET. */
  form(response, _, log) {
    if (log.at(-1).method === 'POST') ROUTES.redirect(response, { to: undefined, status: 303 }, log);
    else response.end();
  },
  /** Gives `status` to the first `times` requests, and then echoes. */
  flaky(response, query, log) {
    if (log.length > Number(query.times)) response.statusCode = 200;
    ROUTES.echo(response, query, log);
  },
  stall: (response, { text }) => text && response.write(text),
  cut(response, { text }) {
    if (text) response.setHeader('content-length', 1000);
    if (text) response.write(text);
    setTimeout(() => response.destroy(new Error('cut')), text ? 50 : 0);
  },
  drip(response, { count, every }) {
    const timer = setInterval(() => (count-- > 0 ? response.write('x') : response.end()), Number(every));
    response.on('close', () => clearInterval(timer));
  },
};

/** A request listener for `/<case id>/<route>`. Servers that share one share its records. */
export function createRoutes() {
  const logs = new Map<string, Received[]>();
  return (request, response) => {
    const { method, url, headers } = request;
    const { pathname, searchParams } = new URL(url, 'http://localhost');
    const [, id, route] = pathname.split('/');
    const log = logs.get(id) ?? logs.set(id, []).get(id);
    response.setHeader('access-control-allow-origin', headers.origin ?? '*');
    response.setHeader('access-control-allow-credentials', 'true');
    for (const kind of ['allow-methods', 'allow-headers', 'expose-headers'])
      response.setHeader(`access-control-${kind}`, '*, authorization');
    response.setHeader('cache-control', 'no-store');
    response.setHeader('x-content-type-options', 'nosniff');
    if (headers['access-control-request-method']) return response.end();
    if (route === 'received') return response.end(JSON.stringify(log));

    const record = { method, url, headers, body: '', port: request.socket.remotePort, closed: false };
    log.push(record);
    response.on('close', () => (record.closed = true));
    request.on('data', (chunk) => (record.body += chunk.toString('latin1')));
    request.on('end', () => {
      response.statusCode = Number(searchParams.get('status') ?? (route in ROUTES ? 200 : 404));
      for (const name of searchParams.keys()) {
        const values = searchParams.getAll(name);
        if (name.startsWith('h-')) response.setHeader(name.slice(2), values.length > 1 ? values : values[0]);
      }
      (ROUTES[route] ?? ROUTES.reply)(response, Object.fromEntries(searchParams), log);
    });
  };
}
