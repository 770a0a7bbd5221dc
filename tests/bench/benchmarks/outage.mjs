// How many requests an origin gets while it is down, and whether the state that limits them stays bounded.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Rezo } from 'rezo';
import { breaker } from 'rezo/features';
import { startNginx } from '../harness/nginx.mjs';

const CALLS = 1000;
const CALLERS = 20;
const MOST_REQUESTS_A_CALL = 1.3;
const ORIGINS = [20_000, 60_000, 100_000];

const OUTAGE_CLIENTS = {
  retry: () => ({ retry: { delay: 5 } }),
  'retry with a budget': () => ({ retry: { delay: 5, budget: {} } }),
  'retry and a breaker': () => ({ retry: { delay: 5 }, features: [breaker()] }),
};

const HEAP_CASES = {
  'breaker, closed': [200, () => ({ features: [breaker()] })],
  'breaker, open': [503, () => ({ features: [breaker({ minRequests: 1 })] })],
  budget: [200, () => ({ retry: { budget: {} } })],
};

/** nginx answers 503 to everything, and its own log says how many requests arrived. */
async function measureOutage() {
  const folder = mkdtempSync(join(tmpdir(), 'rezo-outage-'));
  const log = join(folder, 'access.log');
  const nginx = await startNginx([{ locations: `location /down { access_log ${log}; return 503; }` }]);
  const logged = () => readFileSync(log, 'utf8').split('\n').length - 1;
  const rows = [];
  try {
    for (const [name, configOf] of Object.entries(OUTAGE_CLIENTS)) {
      const client = new Rezo(configOf());
      const before = logged();
      const call = () =>
        client.get(nginx.urlOf({ path: '/down' })).catch((error) => {
          if (error.status !== 503 && error.code !== 'ERR_CIRCUIT_OPEN') throw error;
        });
      const caller = async () => {
        for (let count = 0; count < CALLS / CALLERS; count++) await call();
      };
      await Promise.all(Array.from({ length: CALLERS }, caller));
      // nginx logs a request after it has answered.
      await sleep(100);
      const requests = logged() - before;
      rows.push({ client: name, calls: CALLS, requests, 'requests a call': requests / CALLS });
    }
  } finally {
    nginx.stop();
    rmSync(folder, { recursive: true, force: true });
  }
  return rows;
}

/** The adapter is a stub, so none of these origins is contacted. */
async function measureHeap(name, status, config, collectGarbage) {
  const adapter = async (own) => ({ status, headers: {}, data: '', config: own });
  const client = new Rezo({ adapter, jar: false, ...config });
  const heap = () => (collectGarbage(), process.memoryUsage().heapUsed / 1024 ** 2);
  const start = heap();
  const row = { case: name };
  let index = 0;
  for (const origins of ORIGINS) {
    while (index < origins) await client.get(`http://host${index++}.test/`);
    row[`${origins} origins`] = Number((heap() - start).toFixed(1));
  }
  // The client is used once more, so that it was not collected before the last reading.
  await client.get('http://last.test/');
  return row;
}

export default async function run() {
  const outage = await measureOutage();
  console.log(`Requests that reached nginx, from ${CALLERS} callers`);
  console.table(outage);

  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const heap = [];
  for (const [name, [status, configOf]] of Object.entries(HEAP_CASES))
    heap.push(await measureHeap(name, status, configOf(), collectGarbage));
  console.log('MiB that the heap has grown, after a collection');
  console.table(heap);

  const excess = outage.slice(1).find((row) => row['requests a call'] > MOST_REQUESTS_A_CALL);
  if (excess) throw new Error(`With ${excess.client}, ${CALLS} calls made ${excess.requests} requests`);
}
