// npm run soak -- [--requests N] [--seed N] [--concurrency N] [--patience MILLISECONDS] [--case N]
import { readdirSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { getHeapCodeStatistics } from 'node:v8';
import { caseOf } from './cases.mjs';
import { startChaos } from './harness.mjs';

const ROUNDS = 10;
const MOST_REPORTS = 200;
/** Shorter runs end before the compiler and the pools have settled, so their memory says nothing. */
const WARM_UP = 30_000;
const MIB = 1024 ** 2;
/** How far each figure may rise. Over a million calls, the heap's is about four bytes a call. */
const ALLOWANCE = { heap: 4 * MIB, external: 2 * MIB, handles: 4 };
/** Longer than any pool keeps an idle connection. */
const IDLE_TIME = 7000;

const defaults = { requests: 1_000_000, seed: 1, concurrency: 48, patience: 30_000, case: undefined };
const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: 'string' }]));
const settings = { ...defaults };
for (const [name, value] of Object.entries(parseArgs({ options }).values)) {
  if (!/^\d+$/.test(value)) throw new Error(`--${name} takes a whole number, not ${value}`);
  settings[name] = Number(value);
}
const { requests, seed, concurrency, patience } = settings;

let problems = 0;
function report(id, problem) {
  process.exitCode = 1;
  if (++problems > MOST_REPORTS) return;
  console.error(`FAILED with seed ${seed}: ${problem}`);
  if (id === undefined) return;
  console.error(`  ${JSON.stringify(caseOf(seed, id))}\n  npm run soak -- --seed ${seed} --case ${id}`);
}
for (const event of ['uncaughtException', 'unhandledRejection', 'warning'])
  process.on(event, (error) => report(undefined, `${event}: ${error?.stack ?? error}`));

async function measure(label) {
  // Finalizers run between collections, and free more.
  for (let pass = 0; pass < 3; pass++) await delay(20, globalThis.gc());
  const { heapUsed, external } = process.memoryUsage();
  // V8 goes on compiling rare paths for hundreds of thousands of calls, so code is counted apart.
  const statistics = getHeapCodeStatistics();
  const code = statistics.code_and_metadata_size + statistics.bytecode_and_metadata_size;
  const heap = heapUsed - code;
  const handles = process.platform === 'win32' ? process.getActiveResourcesInfo() : readdirSync('/dev/fd');
  const inMib = (bytes) => `${(bytes / MIB).toFixed(1)} MiB`;
  const time = `${Math.round(process.uptime())} s`;
  console.log(
    `${label}: heap ${inMib(heap)}, code ${inMib(code)}, external ${inMib(external)}, ${handles.length} handles, ${time}`,
  );
  return { heap, external, handles: handles.length };
}

async function soak(chaos) {
  await chaos.run(requests, WARM_UP, concurrency);
  await delay(IDLE_TIME);
  const start = await measure('start');
  for (let round = 0; round < ROUNDS; round++) {
    const [first, end] = [round, round + 1].map((share) => Math.floor((requests * share) / ROUNDS));
    await chaos.run(first, end - first, concurrency);
    await measure(`${end} requests`);
  }
  await chaos.checkNothingIsLeft();
  await delay(IDLE_TIME);
  const end = await measure('end');
  for (const [name, allowance] of Object.entries(ALLOWANCE))
    if (end[name] - start[name] > allowance)
      report(undefined, `${name} rose from ${start[name]} to ${end[name]}`);
}

const chaos = await startChaos({ seed, patience, report });
if (settings.case === undefined && requests >= WARM_UP) await soak(chaos);
else {
  await chaos.run(settings.case ?? 0, settings.case === undefined ? requests : 1, concurrency);
  await chaos.checkNothingIsLeft();
}
console.log(JSON.stringify({ problems, ...(await chaos.finish()) }));
