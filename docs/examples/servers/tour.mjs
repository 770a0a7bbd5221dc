// The server of the tour. It prints each exchange, to show what the client does unasked.
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const ARCHIVE = randomBytes(1_000_000);

/** Hangs up halfway through the whole file, and serves a range in full. */
function sendArchive({ headers }, response) {
  const start = headers['if-range'] === '"v1"' ? Number(/\d+/.exec(headers.range)) : 0;
  const { length } = ARCHIVE;
  console.log(`   server: GET /archive → ${start ? `206, from byte ${start}` : 200}`);
  response.setHeader('ETag', '"v1"').setHeader('Content-Length', length - start);
  if (!start) return response.write(ARCHIVE.subarray(0, length / 2), () => response.socket.end());
  response.writeHead(206, { 'Content-Range': `bytes ${start}-${length - 1}/${length}` });
  response.end(ARCHIVE.subarray(start));
}

export async function startServer() {
  const sessions = new Map();
  let reports = 0;
  let searches = 0;

  const routes = {
    async 'POST /login'(request) {
      const cookie = `session=${randomUUID()}`;
      sessions.set(cookie, (await json(request)).name);
      return { status: 302, headers: { 'Set-Cookie': `${cookie}; HttpOnly`, Location: '/me' } };
    },
    'GET /me'({ headers }) {
      const name = sessions.get(headers.cookie);
      return name ? { body: { name, team: headers['x-team'] ?? 'none' } } : { status: 401 };
    },
    'GET /archive.sha256': () => ({ body: createHash('sha256').update(ARCHIVE).digest('hex') }),
    'GET /report': () => (++reports === 1 ? { status: 503 } : { body: { state: 'ready' } }),
    'GET /search': () =>
      ++searches === 1 ? { status: 429, headers: { 'Retry-After': '1' } } : { body: { results: 3 } },
  };

  const server = createServer(async (request, response) => {
    const route = `${request.method} ${request.url}`;
    if (route === 'GET /archive') return sendArchive(request, response);
    const { status = 200, headers, body } = (await routes[route]?.(request)) ?? { status: 404 };
    console.log(`   server: ${route} → ${status}`);
    response.writeHead(status, { 'Content-Type': 'application/json', ...headers }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return { url: `http://127.0.0.1:${server.address().port}`, close: () => void server.close() };
}
