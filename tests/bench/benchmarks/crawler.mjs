// What a page costs as a crawl grows. The site is served from another thread, on loopback.
import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { crawl } from 'rezo/crawler';

const SIZES = [1000, 10_000];

/** Each page of /size/index links to three new pages, its parent and the first page. */
function serveSite() {
  const server = require('node:http').createServer((request, response) => {
    if (request.url === '/robots.txt') return response.end('User-agent: *\nDisallow: /private/\n');
    const [size, index] = request.url.slice(1).split('/').map(Number);
    const links = [index * 3 + 1, index * 3 + 2, index * 3 + 3, Math.floor(index / 3), 0]
      .map((target) => `<a href="/${size}/${target % size}">Page</a>`)
      .join('');
    const text = `<p>${'word '.repeat(80)}</p>`.repeat(5);
    response.setHeader('content-type', 'text/html');
    response.end(`<html><head><title>${index}</title></head><body>${text}${links}</body></html>`);
  });
  server.listen(0, '127.0.0.1', () =>
    require('node:worker_threads').parentPort.postMessage(server.address().port),
  );
}

async function measure(port, size, liveHeap) {
  const before = liveHeap();
  const startedAt = performance.now();
  let count = 0;
  let row;
  for await (const page of crawl(`http://127.0.0.1:${port}/${size}/0`, { concurrency: 8 })) {
    if (page.error) throw page.error;
    if (++count < size) continue;
    // On the last page, while the crawl still holds all that it has gathered.
    const elapsed = performance.now() - startedAt;
    row = {
      pages: size,
      'µs a page': Math.round((elapsed * 1000) / size),
      'bytes kept a page': Math.round((liveHeap() - before) / size),
    };
  }
  if (count !== size) throw new Error(`Crawled ${count} of ${size}`);
  return row;
}

export default async function run() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const liveHeap = () => {
    collect();
    collect();
    return process.memoryUsage().heapUsed;
  };
  const site = new Worker(`(${serveSite})()`, { eval: true, execArgv: [] });
  try {
    const [port] = await once(site, 'message');
    await measure(port, SIZES[0] * 2, liveHeap);
    const rows = [];
    for (const size of SIZES) rows.push(await measure(port, size, liveHeap));
    console.log('Elapsed time, and growth of the live heap, after a warm-up');
    console.table(rows);
  } finally {
    await site.terminate();
  }
}
