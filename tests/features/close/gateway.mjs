// A gateway that makes one call for each request, and shuts down on SIGTERM without `process.exit()`.
import http from 'node:http';
import { join } from 'node:path';
import { Rezo } from 'rezo';

const [adapter, baseURL, folder] = process.argv.slice(2);
const api = new Rezo({
  adapter,
  baseURL,
  cache: true,
  cookieFile: join(folder, 'cookies.json'),
  queue: { concurrency: 12 },
  retry: { delay: 600_000, maxDelay: 600_000 },
  timeouts: { total: 600_000 },
});

async function read(items) {
  for await (const _item of items);
}

const CALLS = {
  get: (client, url) => client.get(url),
  post: (client, url) => client.post(url, { a: 1 }),
  stream: (client, url) => read(client.stream(url)),
  events: (client, url) => read(client.events(url, { reconnect: false })),
  fetch: async (client, url) => (await client.fetch(url)).text(),
  download: (client, url) => client.download(url, `${folder}/files/`),
};

const counts = { accepted: 0, ended: 0, runningAtSignal: 0 };
let isClosing = false;

const server = http.createServer(async (request, response) => {
  const [, method, route] = request.url.split('/');
  const isAccepted = !isClosing;
  if (isAccepted) counts.accepted++;
  const outcome = await CALLS[method](api.extend(), `/${route}`).then(
    () => 'done',
    (error) => error.code ?? error.cause.code,
  );
  if (isAccepted) counts.ended++;
  if (isClosing) response.setHeader('connection', 'close');
  response.end(JSON.stringify({ route, isAccepted, outcome }));
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));

process.once('SIGTERM', async () => {
  isClosing = true;
  counts.runningAtSignal = counts.accepted - counts.ended;
  await api.close({ timeout: Number(process.env.CLOSE_TIMEOUT) });
  console.log(JSON.stringify(counts));
  server.close();
});
