// The CPU of a hit in a cache on disk, and of a page in a crawl on disk. Each figure is from a process of its own.
// `--part=cache` or `--part=crawl` runs one half, and `--scale=0.1` makes every size a tenth.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';

const IN_FLIGHT = 10;
const BODY = JSON.stringify({ text: 'word '.repeat(200) });

/** Each gives a function that gets a URL through a cache in `folder`, and parses its JSON. */
const CACHES = {
  async rezo(folder) {
    const [{ Rezo }, { fileCache }] = await Promise.all([import('rezo'), import('rezo/disk')]);
    const client = new Rezo({ cache: { store: fileCache(folder, { maxSize: 2 ** 30 }) } });
    return async (url) => (await client.get(url)).data;
  },
  async 'make-fetch-happen'(cachePath) {
    const { default: fetch } = await import('make-fetch-happen');
    return async (url) => (await fetch(url, { cachePath })).json();
  },
};

/** Gives a function that tells the microseconds of CPU since now, on all threads and in the kernel. */
function startClock() {
  const start = process.cpuUsage();
  return () => Object.values(process.cpuUsage(start)).reduce((user, system) => user + system);
}

async function getMany(get, count, urlOf) {
  let next = 0;
  const work = async () => {
    while (next < count) if ((await get(urlOf(next++))).text.length !== 1000) throw new Error('Wrong body');
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, work));
}

const JOBS = {
  async fill({ name, folder, origin, size }) {
    await getMany(await CACHES[name](folder), size, (at) => `${origin}/item/${at}`);
    return {};
  },
  async hit({ name, folder, origin, size, hits }) {
    const get = await CACHES[name](folder);
    // A prime step spreads the hits over all entries.
    const urlOf = (at) => `${origin}/item/${(at * 7919) % size}`;
    await getMany(get, hits, urlOf);
    const used = startClock();
    await getMany(get, hits, (at) => urlOf(hits + at));
    return Math.round(used() / hits);
  },
  async crawl({ folder, origin, size }) {
    const [{ crawl }, { fileFrontier }] = await Promise.all([import('rezo/crawler'), import('rezo/disk')]);
    const pagesOf = (count) =>
      crawl(`${origin}/site/${count}/0`, {
        concurrency: 8,
        frontier: fileFrontier(join(folder, `${count}`)),
      });
    for await (const page of pagesOf(Math.min(2000, size - 1))) if (page.error) throw page.error;
    const used = startClock();
    let count = 0;
    let row;
    for await (const page of pagesOf(size)) {
      if (page.error) throw page.error;
      if (++count < size) continue;
      // On the last page, while the crawl still holds all that it has gathered.
      row = { pages: size, 'µs a page': Math.round(used() / size) };
      globalThis.gc();
      row['live heap, MB'] = Math.round(process.memoryUsage().heapUsed / 1e5) / 10;
    }
    if (count !== size) throw new Error(`Crawled ${count} of ${size}`);
    return { ...row, 'bytes on disk a page': Math.round(statSync(join(folder, `${size}`)).size / size) };
  },
};

/** Each page of /site/size/index links to three new pages, its parent and the first page. */
function answer({ url }, response) {
  const [, kind, size, index] = url.split('/');
  if (kind === 'item')
    return response
      .writeHead(200, { 'content-type': 'application/json', 'cache-control': 'max-age=86400' })
      .end(BODY);
  if (kind !== 'site') return response.writeHead(404).end();
  const targets = [index * 3 + 1, index * 3 + 2, index * 3 + 3, Math.floor(index / 3), 0];
  const links = targets.map((target) => `<a href="/site/${size}/${target % size}">Page</a>`).join('');
  response.writeHead(200, { 'content-type': 'text/html' }).end(`<p>${'word '.repeat(400)}</p>${links}`);
}

export default async function run(args) {
  const options = { part: { type: 'string' }, scale: { type: 'string', default: '1' } };
  const { part, scale } = parseArgs({ args, options }).values;
  const scaled = (size) => Math.ceil(size * scale);
  let requests = 0;
  const server = createServer(answer).on('request', () => requests++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  const root = mkdtempSync(join(tmpdir(), 'rezo-bench-'));

  async function inChild(job, input) {
    const command = [
      '--expose-gc',
      fileURLToPath(import.meta.url),
      job,
      JSON.stringify({ origin, ...input }),
    ];
    return JSON.parse((await promisify(execFile)(process.execPath, command)).stdout);
  }

  async function compareHits(size) {
    const row = { entries: size };
    for (const name of Object.keys(CACHES)) {
      const input = { name, folder: join(root, `${name}-${size}`), size, hits: scaled(5000) };
      await inChild('fill', input);
      requests = 0;
      row[name] = await inChild('hit', input);
      if (requests > 0) throw new Error(`${name} missed ${requests} times`);
    }
    return { ...row, ratio: Number((row.rezo / row['make-fetch-happen']).toFixed(2)) };
  }

  try {
    if (part !== 'crawl') {
      console.log(`µs of CPU for a hit: 1 kB of JSON, ${IN_FLIGHT} in flight, after a warm-up`);
      console.table([await compareHits(scaled(1000)), await compareHits(scaled(100_000))]);
    }
    if (part !== 'cache') {
      const crawlOf = (size) => inChild('crawl', { folder: join(root, `crawl-${size}`), size });
      console.log('CPU for a page of a crawl on fileFrontier, after a warm-up');
      console.table([await crawlOf(scaled(10_000)), await crawlOf(scaled(100_000))]);
    }
  } finally {
    server.close();
    rmSync(root, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  console.log(JSON.stringify(await JOBS[process.argv[2]](JSON.parse(process.argv[3]))));
