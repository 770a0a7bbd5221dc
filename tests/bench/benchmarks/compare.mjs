// rezo beside other clients, against nginx. The tables are Markdown.
//   --workload, --contender  Only these; both repeat. `import` and `bundle` count as workloads.
//   --rounds, --requests     Rounds, and requests in each; by default as many as take 0.15 s.
//   --no-warm-up             To check that it runs. The figures then mean nothing.
//   --chart                  Also draws docs/internals/performance.svg, or the file that --chart-file names.
//   --profile                Where one contender's time goes in one workload: rezo and get-json unless named.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { load, namesIn } from '../harness/catalogue.mjs';
import { drawChart } from '../harness/chart.mjs';
import { startContender } from '../harness/child.mjs';
import { startNginx } from '../harness/nginx.mjs';
import { profile } from '../harness/profile.mjs';
import { projectRoot } from '../harness/programs.mjs';
import { measureWorkload } from '../harness/rounds.mjs';
import { bundleTable, loadingTable, printTable, workloadTable } from '../harness/tables.mjs';
import { targetTable } from '../harness/targets.mjs';
import { measureBundles, measureLoading } from '../harness/weight.mjs';

const BASELINE = 'node-http';
/** A contender keeps its process throughout, so the plainest workloads come first. */
const ORDER = ['get-json', 'serial', 'post-json', 'tls', 'configured', 'redirect', 'gzip'];
const WEIGHTS = ['import', 'bundle'];
const OPTIONS = {
  rounds: { type: 'string', default: '12' },
  requests: { type: 'string' },
  workload: { type: 'string', multiple: true },
  contender: { type: 'string', multiple: true },
  'no-warm-up': { type: 'boolean' },
  chart: { type: 'boolean' },
  'chart-file': { type: 'string' },
  profile: { type: 'boolean' },
};

export default async function run(args) {
  const { values } = parseArgs({ args, options: OPTIONS });
  const plan = {
    rounds: countOf(values, 'rounds'),
    requests: countOf(values, 'requests'),
    warmUp: !values['no-warm-up'],
  };
  if (values.profile) return runProfile(values, plan);

  const chosen = namesOf(values, 'workload', [...ORDER, ...namesIn('workloads'), ...WEIGHTS]);
  const contenders = new Set([BASELINE, ...namesOf(values, 'contender', namesIn('contenders'))]);
  const workloads = await Promise.all(chosen.filter((name) => !WEIGHTS.includes(name)).map(loadWorkload));
  const results = { workloads: workloads.length > 0 ? await compare(workloads, contenders, plan) : {} };
  if (chosen.includes('import')) {
    results.loading = await measureLoading(plan.rounds);
    printTable(loadingTable(results.loading));
  }
  if (chosen.includes('bundle')) {
    results.bundles = await measureBundles();
    printTable(bundleTable(results.bundles));
  }
  if (values.chart || values['chart-file']) {
    const panels = workloads
      .map(({ name, title }) => ({ title, samples: results.workloads[name] }))
      .filter(({ samples }) => samples);
    if (panels.length === 0) throw new Error('A chart needs a workload that makes requests');
    writeFileSync(
      values['chart-file'] ?? join(projectRoot, 'docs/internals/performance.svg'),
      drawChart(panels),
    );
  }
  printTable(targetTable(results));
}

function countOf(values, option) {
  if (values[option] === undefined) return undefined;
  if (!/^[1-9]\d*$/.test(values[option])) throw new Error(`--${option} must be a positive whole number`);
  return Number(values[option]);
}

function namesOf(values, option, all) {
  const known = [...new Set(all)];
  const unknown = values[option]?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`"${unknown}" is not among the ${option}s: ${known.join(', ')}`);
  return known.filter((name) => values[option]?.includes(name) ?? true);
}

async function loadWorkload(name) {
  return { name, ...(await load('workloads', name)) };
}

async function compare(workloads, names, plan) {
  const nginx = await startNginx(workloads.map(({ site }) => site));
  const contenders = [];
  const results = {};
  try {
    for (const name of names) contenders.push(await startContender(name, nginx));
    console.log(`Medians of ${plan.rounds} rounds. Ratios are of requests a CPU-second, within each round.`);
    for (const workload of workloads) {
      const samples = await measureWorkload(workload, contenders, plan);
      const absent = [...names].filter((name) => !samples[name]);
      if (absent.length < names.size) {
        results[workload.name] = samples;
        printTable(workloadTable(workload, samples));
      }
      if (absent.length > 0) console.log(`\nn/a in ${workload.name}: ${absent.join(', ')}.`);
    }
    return results;
  } finally {
    await Promise.all(contenders.map((contender) => contender.stop()));
    nginx.stop();
  }
}

async function runProfile({ contender = ['rezo'], workload: names = ['get-json'], ...values }, plan) {
  if (contender.length > 1 || names.length > 1 || values.chart || values['chart-file']) {
    throw new Error('--profile takes one contender and one workload, and draws no chart');
  }
  const [name] = namesOf({ contender }, 'contender', namesIn('contenders'));
  const workload = await loadWorkload(names[0]);
  const nginx = await startNginx([workload.site]);
  try {
    printTable(await profile(name, workload, nginx, plan));
  } finally {
    nginx.stop();
  }
}
