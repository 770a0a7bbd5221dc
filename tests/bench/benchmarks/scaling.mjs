// CPU and memory at a usual size and at ten times it. Each figure comes from a process of its own.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect, promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import rezo from 'rezo';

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

async function count(items, expected) {
  let seen = 0;
  for await (const item of items) if (item) seen++;
  if (seen !== expected) throw new Error(`Saw ${seen} of ${expected}`);
}

const CASES = {
  'body, bytes': [1e7, (size, url) => rezo.get(`${url}/plain/${size}`)],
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

async function measure(name, size, url) {
  const [usual, call] = CASES[name];
  await call(usual / 10, url);
  const [memory, before] = [process.memoryUsage.rss(), process.cpuUsage()];
  let peak = memory;
  const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
  const timer = setInterval(sample, 5);
  await call(size, url);
  clearInterval(timer);
  const { user, system } = process.cpuUsage(before);
  return [(user + system) / 1000, (sample() - memory) / 1e6].map(Math.round);
}

export default async function run(names) {
  const server = http.createServer({ maxHeaderSize: 1e6 }, (request, response) => {
    const [, kind, size] = request.url.split('/');
    const [headers, body] = BODIES[kind](Number(size));
    request.resume().on('end', () => response.writeHead(200, headers).end(body));
  });
  server.maxHeadersCount = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const inChild = async (name, size) => {
    const args = [fileURLToPath(import.meta.url), name, size, url];
    return JSON.parse((await promisify(execFile)(process.execPath, args, { timeout: 60_000 })).stdout);
  };
  console.log('| Case | Size | CPU ms | at 10× | Added MB | at 10× |\n|---|---|---|---|---|---|');
  for (const name of names.length > 0 ? names : Object.keys(CASES)) {
    const [size] = CASES[name];
    const [small, large] = [await inChild(name, size), await inChild(name, size * 10)];
    console.log(`| ${[name, size, small[0], large[0], small[1], large[1]].join(' | ')} |`);
  }
  server.close();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [name, size, url] = process.argv.slice(2);
  console.log(JSON.stringify(await measure(name, Number(size), url)));
}
