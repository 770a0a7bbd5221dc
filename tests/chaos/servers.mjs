// The child process that holds the origins and proxies, so that nothing of theirs counts as the client's.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { pipeline } from 'node:stream';
import { transformSync } from 'esbuild';
import { dice } from './cases.mjs';
import { createOrigin } from './origin.mjs';

const seed = Number(process.argv[2]);
/** The ports of the process that this one replaces. */
const formerPorts = JSON.parse(process.argv[3]);
const keys = formerPorts?.keys ?? (await makeCertificates());
const ports = { http1: [], http2: [], https: [], proxy: [], token: [], keys };
const report = (id, problem) => process.send({ id, problem });
const { state, serve } = createOrigin({ seed, ports: formerPorts ?? ports, report });
const { chance } = dice(seed);
const ignore = () => {};

/** The tests' own authority is written in TypeScript, and this process runs without Vitest. */
async function makeCertificates() {
  const source = readFileSync(new URL('../support/certificates.ts', import.meta.url), 'utf8');
  const { code } = transformSync(source, { loader: 'ts' });
  return (await import(`data:text/javascript,${encodeURIComponent(code)}`)).certificates;
}

function issueToken(request, response) {
  request.resume().on('error', ignore);
  if (chance(0.1)) return request.socket.destroy();
  if (chance(0.1)) return response.writeHead(503).end();
  const token = { access_token: `token${performance.now()}`, token_type: 'Bearer', expires_in: 1 };
  response.setHeader('content-type', 'application/json').end(JSON.stringify(token));
}

function forward(request, response) {
  if (chance(0.03)) return request.socket.destroy();
  if (chance(0.02)) return response.writeHead(407).end();
  const { port, pathname, search } = new URL(request.url);
  const path = pathname + search;
  const { method, headers } = request;
  const onward = http.request({ host: '127.0.0.1', port, path, method, headers }, (reply) => {
    response.writeHead(reply.statusCode, reply.headers).flushHeaders();
    pipeline(reply, response, ignore);
  });
  const hangUp = () => onward.destroy();
  const { socket } = request;
  socket.setMaxListeners(0).on('close', hangUp);
  onward.on('close', () => socket.off('close', hangUp)).on('error', () => socket.destroy());
  request.pipe(onward);
}

function tunnel(request, socket) {
  socket.on('error', ignore);
  if (chance(0.05)) return socket.destroy();
  if (chance(0.05)) return socket.end('HTTP/1.1 502 Bad Gateway\r\n\r\n');
  const onward = net.connect({ host: '127.0.0.1', port: request.url.split(':')[1], noDelay: true });
  socket.write('HTTP/1.1 200 OK\r\n\r\n');
  pipeline(socket, onward, socket, () => socket.destroy());
}

const makers = {
  http1: () => http.createServer(serve),
  // Node takes many cancelled streams for abuse, unless told otherwise.
  http2: () => http2.createServer({ streamResetBurst: 1e9, maxSessionMemory: 1000 }, serve),
  https: () => https.createServer({ key: keys.key, cert: keys.cert }, serve),
  token: () => http.createServer(issueToken),
  proxy: () => http.createServer(forward).on('connect', tunnel),
};
for (const [kind, make] of Object.entries(makers)) {
  while (ports[kind].length < 2) {
    const server = make().listen(formerPorts?.[kind][ports[kind].length] ?? 0, '127.0.0.1');
    await once(server, 'listening');
    ports[kind].push(server.address().port);
  }
}

process.on('disconnect', () => process.exit());
process.on('message', ({ isCalm }) => {
  state.isCalm = isCalm;
  process.send({ open: [...state.open], faults: state.faults });
});
process.send({ ports });
