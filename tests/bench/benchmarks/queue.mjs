// What a request costs as the queue grows. The adapter answers at once, so no network is in the figures.
import { Rezo } from 'rezo';

const SIZES = [10_000, 100_000];
const ROUNDS = 3;
const CASES = {
  'one host': { hostOf: () => 0 },
  'a host for every 5': { hostOf: (index) => Math.floor(index / 5) },
  'half cancelled': { hostOf: (index) => index % 100, cancels: true },
};

const adapter = async (config) => ({ status: 200, headers: {}, data: '', config });

/** Microseconds of CPU a request, from filling the paused queue to its being empty. */
async function time(size, { hostOf, cancels }) {
  const client = new Rezo({ adapter, jar: false, queue: { concurrency: 10, perHost: 2 } });
  const controller = new AbortController();
  const before = process.cpuUsage();
  let answered = 0;
  client.queue.pause();
  const calls = Array.from({ length: size }, (_, index) => {
    const signal = cancels && index % 2 ? controller.signal : undefined;
    return client.get(`http://host${hostOf(index)}.test/`, { priority: index % 7, signal }).then(
      () => answered++,
      () => {},
    );
  });
  await new Promise((resolve) => setImmediate(resolve));
  if (client.queue.size !== size) throw new Error(`Queued ${client.queue.size} of ${size}`);
  controller.abort();
  client.queue.start();
  await Promise.all(calls);
  if (answered !== (cancels ? size / 2 : size)) throw new Error(`Answered ${answered} of ${size}`);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / size;
}

export default async function run() {
  const rows = [];
  for (const [name, shape] of Object.entries(CASES)) {
    await time(SIZES[0], shape);
    const row = { case: name };
    for (const size of SIZES) {
      const samples = [];
      for (let round = 0; round < ROUNDS; round++) samples.push(await time(size, shape));
      row[`${size} queued`] = Math.round(samples.toSorted((a, b) => a - b)[ROUNDS >> 1]);
    }
    rows.push(row);
  }
  console.log(`µs of CPU a request, the median of ${ROUNDS} rounds`);
  console.table(rows);
}
