// CPU and memory at a usual size and at ten times it. Each case runs in a process of its own.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect, promisify } from 'node:util';
import { constants, createGzip, gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { count, STATEFUL } from '../harness/stateful.mjs';

const BODIES = {
  plain: (size) => [{}, Buffer.alloc(size, 'a')],
  gzip: (size) => [{ 'content-encoding': 'gzip' }, gzipSync(Buffer.alloc(size, 'abcdefg'))],
  lines: (size) => [{}, '{"id":1,"name":"Ada"}\n'.repeat(size)],
  events: (size) => [{ 'content-type': 'text/event-stream' }, 'data: {"id":1}\n\n'.repeat(size)],
};

const fields = (size) =>
  Object.fromEntries(Array.from({ length: size }, (_, index) => [`x-${index}`, 'a b']));
const replying =
  (status, headers, data = '') =>
  async (config) => ({ status, headers, data, config });
/** Hands the response to the built-in steps without a socket, whose headers end at 16 kB. */
const fetching = (headers, body) => ({
  adapter: 'fetch',
  env: { fetch: async () => new Response(body, { headers }) },
});
const crafted = (size, pieces, call) =>
  Promise.all(pieces.map((piece) => call(`${piece.repeat(size / piece.length)}!`)));

const CASES = {
  ...STATEFUL,
  'body, bytes': [1e7, (size, url) => rezo.get(`${url}/plain/${size}`)],
  // The same work with no client, to show what Node itself takes.
  'body, bytes, node:http': [
    1e7,
    async (size, url) => {
      const [reply] = await once(http.get(`${url}/plain/${size}`), 'response');
      return Buffer.concat(await reply.toArray()).toString();
    },
  ],
  'gzip, bytes': [1e7, (size, url) => rezo.get(`${url}/gzip/${size}`)],
  'JSON lines': [2e4, (size, url) => count(rezo.jsonLines(`${url}/lines/${size}`), size)],
  events: [2e4, (size, url) => count(rezo.events(`${url}/events/${size}`, { reconnect: false }), size)],
  params: [1e4, (size) => rezo.getUri({ url: '/', params: { nested: fields(size) } })],
  'form fields': [1e4, (size, url) => rezo(`${url}/plain/1`, { method: 'post', form: fields(size) })],
  'multipart fields': [3e3, (size, url) => rezo.postForm(`${url}/plain/1`, fields(size))],
  headers: [
    1e3,
    (size, url) => rezo.create({ headers: fields(size) })(`${url}/plain/1`, { headers: fields(size) }),
  ],
  'header pairs': [
    1e4,
    (size) => new rezo.AxiosHeaders([...Object.entries(fields(size)), ...Array(size).fill(['a', 'b'])]),
  ],
  'crafted waits': [
    1e5,
    (size) =>
      crafted(size, ['1', ' ', '1,', '"\\', ';t=1'], (text) =>
        rezo.get('/', {
          adapter: replying(429, { 'retry-after': `1${text}`, ratelimit: text }),
          waitOnStatus: true,
          maxWaitTime: 0,
          validateStatus: null,
        }),
      ),
  ],
  'crafted Link': [
    1e5,
    (size) =>
      crafted(size, ['<', '; ', ';a="', ' ,'], (link) =>
        count(rezo.paginate('http://a.test/', { adapter: replying(200, { link }, [1]) }), 1),
      ),
  ],
  'crafted Content-Type': [
    1e5,
    (size) =>
      crafted(size, [';', '"', ' ', ';a="\\'], (text) =>
        rezo.get('http://a.test/', fetching({ 'content-type': `a/b;${text}` }, Buffer.of(0xe9))),
      ),
  ],
  'crafted Cache-Control': [
    1e5,
    (size) =>
      crafted(size, ['a="', ' ', 'a= ', 'a'], (text) =>
        rezo.create({ cache: true }).get('http://a.test/', fetching({ 'cache-control': `a${text}` }, 'a')),
      ),
  ],
  'crafted Content-Range': [
    1e5,
    (size) =>
      crafted(size, ['1', '1-', '1/', ' '], async (text) => {
        const folder = await mkdtemp(join(tmpdir(), 'rezo-range-'));
        const adapter = replying(206, { etag: '"a"', 'content-range': `bytes 0-${text}` }, 'a');
        const error = await rezo
          .download('http://a.test/', join(folder, 'file'), { adapter })
          .catch((failure) => failure);
        await rm(folder, { recursive: true });
        if (!/part of the file/.test(error.message))
          throw new Error(`The range was not refused: ${error.message}`);
      }),
  ],
  'crafted NO_PROXY': [
    1e4,
    async (size, url) => {
      for (const piece of ['.', ':', '[]:1', '1.', 'a,']) {
        Object.assign(process.env, {
          http_proxy: url,
          no_proxy: `${piece.repeat(size / piece.length)}!,127.0.0.1`,
        });
        await rezo.get(`${url}/plain/1`);
      }
    },
  ],
  'crafted proxy list': [
    2e4,
    (size) =>
      crafted(size, [':1,@', ' #a', ':', '"', 'a.test:1\n'], (text) => {
        try {
          return rezo.create({ proxyManager: { proxies: [text] } });
        } catch (error) {
          if (error.code !== 'ERR_BAD_OPTION_VALUE') throw error;
        }
      }),
  ],
  'crafted data: URL': [
    1e5,
    (size) => crafted(size, ['%', ';', '%41'], (text) => rezo.get(`data:a/b;${text},${text}`)),
  ],
  'crafted JSON': [
    1e5,
    (size) =>
      crafted(size, ['12345678901234567890,', '"\\\\",', '123456789012345,'], (text) =>
        rezo.get('/', { adapter: replying(200, {}, `[${text.slice(0, -1)}1]`), bigint: true }),
      ),
  ],
  'crafted secrets': [
    1e5,
    (size) =>
      crafted(size, ['?', '//', 'a:', '?a=', '@', 'auth'], (text) =>
        inspect(new rezo.AxiosError(`a://${text}`, 'CODE', { url: `a://${text}` })),
      ),
  ],
};

async function inFolder(work) {
  const folder = await mkdtemp(join(tmpdir(), 'rezo-scaling-'));
  return work(folder).finally(() => rm(folder, { recursive: true }));
}

/** The CPU milliseconds and added megabytes at the usual size, and at ten times it. */
async function measure(name, url, secure) {
  const [usual, call] = CASES[name];
  const at = (size) =>
    inFolder(async (folder) => {
      globalThis.gc();
      const [memory, before] = [process.memoryUsage.rss(), process.cpuUsage()];
      let peak = memory;
      const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
      const timer = setInterval(sample, 20);
      await call(size, url, folder, secure);
      clearInterval(timer);
      const { user, system } = process.cpuUsage(before);
      return { cpu: (user + system) / 1000, added: (sample() - memory) / 1e6 };
    });
  // Loading and compiling would make the usual size look dear, and hide growth.
  await at(usual);
  await at(usual);
  return [await at(usual), await at(usual * 10)];
}

/** Sends each event when the event loop has turned, so that it arrives as a chunk of its own. */
async function drip(response, size, form) {
  const gzip = form === 'gzip' && createGzip({ flush: constants.Z_SYNC_FLUSH });
  response.writeHead(200, {
    'content-type': 'text/event-stream',
    ...(gzip && { 'content-encoding': 'gzip' }),
  });
  if (gzip) gzip.pipe(response);
  const body = gzip || response;
  for (let id = 0; id < size; id++) {
    const event = `data: ${JSON.stringify({ id, text: 'a few wörds '.repeat(20) })}\n\n`;
    body.write(event, form === 'latin1' ? form : 'utf8');
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  body.end();
}

function answer(request, response) {
  const [, kind, size, form] = request.url.split(/[/?]/);
  if (kind === 'drip') return drip(response, Number(size), form);
  const [headers, body] = BODIES[kind](Number(size));
  request.resume().on('end', () => response.writeHead(200, headers).end(body));
}

function makeCertificate() {
  return inFolder(async (folder) => {
    const command =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=bench -addext subjectAltName=IP:127.0.0.1';
    await promisify(execFile)('openssl', command.split(' '), { cwd: folder });
    return { key: await readFile(join(folder, 'key')), cert: await readFile(join(folder, 'cert'), 'utf8') };
  });
}

export default async function run(names) {
  const unknown = names.find((name) => !CASES[name]);
  if (unknown)
    throw new Error(`There is no case "${unknown}". The cases are: ${Object.keys(CASES).join('; ')}`);
  const certificate = await makeCertificate();
  const servers = [
    http.createServer({ maxHeaderSize: 1e6 }, answer),
    https.createServer(certificate, answer),
  ];
  for (const server of servers) {
    server.maxHeadersCount = 0;
    await once(server.listen(0, '127.0.0.1'), 'listening');
  }
  const [host, secureHost] = servers.map((server) => `127.0.0.1:${server.address().port}`);
  const places = [`http://${host}`, { url: `https://${secureHost}`, ca: certificate.cert }];
  console.log(
    '| Case | Size | CPU ms | at 10× | Ratio per unit | Added MB | at 10× |\n|---|---|---|---|---|---|---|',
  );
  for (const name of names.length > 0 ? names : Object.keys(CASES)) {
    const args = ['--expose-gc', fileURLToPath(import.meta.url), JSON.stringify([name, ...places])];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 120_000 });
    const [small, large] = JSON.parse(stdout);
    const cpu = [small.cpu, large.cpu].map(Math.round);
    const added = [small.added, large.added].map(Math.round);
    const ratio = (large.cpu / small.cpu / 10).toFixed(1);
    console.log(`| ${[name, CASES[name][0], ...cpu, ratio, ...added].join(' | ')} |`);
  }
  for (const server of servers) server.close();
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  console.log(JSON.stringify(await measure(...JSON.parse(process.argv[2]))));
