// Client CPU per request. Options: --rounds, --requests (a round), --workload and --contender (both repeatable).
import { parseArgs } from 'node:util';
import { load, namesIn } from '../harness/catalogue.mjs';
import { startChild } from '../harness/child.mjs';
import { median } from '../harness/statistics.mjs';

const BASELINE = 'node-http';
const WARM_UP_ROUNDS = 2;

export default async function run(args) {
  const { values } = parseArgs({
    args,
    options: {
      rounds: { type: 'string', default: '9' },
      requests: { type: 'string', default: '10000' },
      workload: { type: 'string', multiple: true, default: namesIn('workloads') },
      contender: { type: 'string', multiple: true, default: namesIn('contenders') },
    },
  });
  const plan = {
    rounds: countOf(values, 'rounds'),
    requests: countOf(values, 'requests'),
    contenders: [...new Set([BASELINE, ...values.contender])],
  };

  for (const workload of values.workload) {
    const { description, inFlight } = await load('workloads', workload);
    console.log(
      `\n${description}, ${inFlight} in flight: medians of ${plan.rounds} rounds of ${plan.requests}`,
    );
    report(await measure(workload, plan), plan.requests);
  }
}

function countOf(values, option) {
  if (!/^[1-9]\d*$/.test(values[option])) throw new Error(`--${option} must be a positive whole number`);
  return Number(values[option]);
}

async function measure(workload, { rounds, requests, contenders }) {
  const server = await startChild(new URL('../harness/server.mjs', import.meta.url), [workload]);
  const runners = [];
  try {
    for (const name of contenders) {
      const script = new URL('../harness/client.mjs', import.meta.url);
      runners.push({ name, samples: [], child: await startChild(script, [name, workload, server.greeting]) });
    }
    for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
      // Each round starts with another contender, so that drift in the machine's speed favours none.
      for (let turn = 0; turn < runners.length; turn++) {
        const { child, samples } = runners[(round + turn) % runners.length];
        const sample = await child.ask(requests);
        if (round >= WARM_UP_ROUNDS) samples.push(sample);
      }
    }
    return runners;
  } finally {
    for (const { child } of runners) child.stop();
    server.stop();
  }
}

function report(runners, requests) {
  const [baseline] = runners;
  const rows = runners.map(({ name, samples }) => {
    // Ratios are taken within a round, where both sides met the same machine.
    const ratios = samples.map(({ cpuSeconds }, round) => baseline.samples[round].cpuSeconds / cpuSeconds);
    const cpuSeconds = median(samples.map((sample) => sample.cpuSeconds));
    const row = {
      'CPU µs/request': Math.round((cpuSeconds / requests) * 1e6),
      'requests/CPU-second': Math.round(requests / cpuSeconds),
      'requests/second': Math.round(requests / median(samples.map(({ seconds }) => seconds))),
      [`× ${BASELINE}`]: Number(median(ratios).toFixed(2)),
      lowest: Number(Math.min(...ratios).toFixed(2)),
      highest: Number(Math.max(...ratios).toFixed(2)),
    };
    return [name, row];
  });
  console.table(Object.fromEntries(rows));
}
