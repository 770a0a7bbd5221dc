// Serves one area's routes until its parent goes.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { join } from 'node:path';
import { load } from '../catalogue.mjs';

const [area, folder] = process.argv.slice(2);
const { routes, services } = await load('jobs', area);
const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name)));

/** A route also serves the paths below it. */
function serve(request, response) {
  const route = routes[/^\/[^/?]*/.exec(request.url)[0]];
  if (route) route(request, response);
  else response.writeHead(501).end();
}

async function listen(protocol, server) {
  // A contender's connections stay open while the others have their turns.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `${protocol}://127.0.0.1:${server.address().port}`;
}

process.on('disconnect', () => process.exit());
process.send({
  url: await listen('http', http.createServer(serve)),
  secureUrl: await listen('https', https.createServer({ key, cert }, serve)),
  http2Url: await listen('https', http2.createSecureServer({ key, cert }, serve)),
  services: await services?.({ folder }),
});
