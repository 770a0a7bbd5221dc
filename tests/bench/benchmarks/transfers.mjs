// Speed and peak memory of large transfers, beside a bare node:http pipe. Each run has its own process.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { mkdtemp, open, rm, stat } from 'node:fs/promises';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { parseArgs, promisify } from 'node:util';

const CHUNK = Buffer.alloc(64 * 1024, 'rezo');

function source(bytes) {
  let left = bytes / CHUNK.length;
  return new Readable({
    read() {
      this.push(left-- > 0 ? CHUNK : null);
    },
  });
}

async function count(stream) {
  let bytes = 0;
  const write = (chunk, _encoding, done) => ((bytes += chunk.length), done());
  await pipeline(stream, new Writable({ write }));
  return bytes;
}

const get = async (url) => (await once(http.get(url), 'response'))[0];

/** Each gives the bytes that reached the other end. */
const CASES = {
  stream: {
    bare: async ({ url }) => count(await get(url)),
    rezo: ({ rezo, url }) => count(rezo.stream(url)),
  },
  download: {
    // Synced, as rezo's is.
    async bare({ url, path }) {
      await pipeline(await get(url), createWriteStream(path));
      const file = await open(path, 'r+');
      await file.sync().finally(() => file.close());
      return (await stat(path)).size;
    },
    rezo: async ({ rezo, url, path }) => (await stat((await rezo.download(url, path)).path)).size,
  },
  upload: {
    async bare({ url, bytes }) {
      const [response] = await once(source(bytes).pipe(http.request(url, { method: 'POST' })), 'response');
      return Number(await text(response));
    },
    rezo: async ({ rezo, url, bytes }) => (await rezo.upload(url, source(bytes))).data,
  },
};

export async function measure({ name, client, ...job }) {
  const rezo = client === 'rezo' ? (await import('rezo')).default : undefined;
  const start = performance.now();
  const moved = await CASES[name][client]({ rezo, ...job });
  if (moved !== job.bytes) throw new Error(`${name} moved ${moved} of ${job.bytes} bytes`);
  return {
    speed: moved / 1000 / (performance.now() - start),
    peak: (process.resourceUsage().maxRSS * 1024) / 1e6,
  };
}

async function inChild(job) {
  const program = `import(${JSON.stringify(import.meta.url)}).then((bench) => bench.measure(${JSON.stringify(job)})).then((result) => console.log(JSON.stringify(result)))`;
  return JSON.parse((await promisify(execFile)(process.execPath, ['-e', program])).stdout);
}

export default async function run(args) {
  const options = { mib: { type: 'string', default: '2048' }, rounds: { type: 'string', default: '3' } };
  const { mib, rounds } = parseArgs({ args, options }).values;
  const bytes = Number(mib) * 1024 ** 2;
  const server = http.createServer(async (request, response) => {
    if (request.method === 'POST') response.end(String(await count(request)));
    else source(bytes).pipe(response.setHeader('Content-Length', bytes));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const folder = await mkdtemp(join(tmpdir(), 'rezo-bench-'));
  const job = { url: `http://127.0.0.1:${server.address().port}`, path: join(folder, 'file'), bytes };
  const rows = [];
  try {
    for (const name of Object.keys(CASES)) {
      const runs = { bare: [], rezo: [] };
      for (let round = 0; round < Number(rounds); round++) {
        for (const client of ['bare', 'rezo']) {
          runs[client].push(await inChild({ name, client, ...job }));
          await rm(job.path, { force: true });
        }
      }
      const speed = (client) => runs[client].map((one) => one.speed).sort((a, b) => a - b)[rounds >> 1];
      const peak = (client) => Math.round(Math.max(...runs[client].map((one) => one.peak)));
      rows.push({
        transfer: name,
        'bare MB/s': Math.round(speed('bare')),
        'rezo MB/s': Math.round(speed('rezo')),
        ratio: Number((speed('rezo') / speed('bare')).toFixed(2)),
        'bare peak MB': peak('bare'),
        'rezo peak MB': peak('rezo'),
      });
    }
  } finally {
    server.close();
    await rm(folder, { recursive: true });
  }
  console.log(`${mib} MiB, median of ${rounds}. Targets: a ratio of at least 0.9, and a peak under 150 MB.`);
  console.table(rows);
}
