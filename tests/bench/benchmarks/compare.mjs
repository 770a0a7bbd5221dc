// rezo beside other clients, against nginx. The tables are Markdown.
//   --workload, --contender  Only these; both repeat. `cold`, `import` and `bundle` count as workloads.
//   --rounds, --requests     Rounds of six turns, and requests in each turn; by default as many as take 0.05 s.
//   --newest                 Every contender on the newest Node, with the current peers in place of the devDependencies.
//   --save FILE              Also writes every sample to a file, after each workload.
//   --from FILE              Measures nothing: the tables, and the chart if asked for, come from a saved run.
//   --no-warm-up             To check that it runs. The figures then mean nothing.
//   --chart                  Also draws docs/internals/performance.svg, or the file that --chart-file names.
//   --profile                Where one contender's time goes in one workload: rezo and get-json unless named.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { load, namesIn } from '../harness/catalogue.mjs';
import { drawChart } from '../harness/chart.mjs';
import { startContender } from '../harness/child.mjs';
import { measureCold } from '../harness/cold.mjs';
import { namesOf, planOf, RUN_FLAGS } from '../harness/flags.mjs';
import { startNginx } from '../harness/nginx.mjs';
import { profile } from '../harness/profile.mjs';
import { projectRoot } from '../harness/programs.mjs';
import { printReport, readResults, saveResults } from '../harness/report.mjs';
import { measureWorkload } from '../harness/rounds.mjs';
import { describeRuntime, newestRuntime, thisRuntime } from '../harness/runtime.mjs';
import { headersOfRezo, headersSite } from '../harness/same-headers.mjs';
import { printTable } from '../harness/tables.mjs';
import { measureBundles, measureLoading } from '../harness/weight.mjs';
import { site as coldSite } from '../workloads/get-json.mjs';

const BASELINE = 'node-http';
/** A contender keeps its process throughout, so the plainest workloads come first. */
const ORDER = [
  'get-json',
  'serial',
  'post-json',
  'tls',
  'http2',
  'configured',
  'redirect',
  'cache-hit',
  'multipart',
  'events',
  'event-callbacks',
  'gzip',
];
/** These need no warm process, and have no file among the workloads. */
const OTHERS = ['cold', 'import', 'bundle'];
const WARM_UP = { fresh: 50, warm: 10, most: 70, requests: 20_000 };
const OPTIONS = {
  ...RUN_FLAGS,
  rounds: { type: 'string', default: '12' },
  workload: { type: 'string', multiple: true },
  chart: { type: 'boolean' },
  'chart-file': { type: 'string' },
};

export const namesItsRuntime = true;

export default async function run(args) {
  const { values, tokens } = parseArgs({ args, options: OPTIONS, tokens: true });
  const extra = tokens.find(({ name }) => !['from', 'chart', 'chart-file'].includes(name));
  if (values.from && extra)
    throw new Error(`--from prints a saved run as it is, so it takes no --${extra.name}`);
  const plan = planOf(values, WARM_UP);
  if (values.profile) return runProfile(values, plan);

  const results = values.from ? readResults(values.from) : await measure(values, plan);
  printReport(results);
  if (values.chart || values['chart-file']) {
    writeFileSync(
      values['chart-file'] ?? join(projectRoot, 'docs/internals/performance.svg'),
      drawChart(results),
    );
  }
}

async function measure(values, plan) {
  const chosen = namesOf(values, 'workload', [...ORDER, ...namesIn('workloads'), ...OTHERS]);
  const contenders = [...new Set([BASELINE, ...namesOf(values, 'contender', namesIn('contenders'))])];
  const workloads = await Promise.all(chosen.filter((name) => !OTHERS.includes(name)).map(loadWorkload));
  const runtime = await runtimeOf(values);
  const results = { runtime: describeRuntime(runtime), plan, contenders, workloads: [] };
  const record = (more) => {
    Object.assign(results, more);
    if (values.save) saveResults(values.save, results);
  };

  if (workloads.length > 0 || chosen.includes('cold')) {
    await withServer([coldSite, ...workloads.map(({ site }) => site)], runtime, async (setting) => {
      record({ headers: setting.headers });
      for await (const workload of compare(workloads, contenders, setting, plan))
        record({ workloads: [...results.workloads, workload] });
      if (chosen.includes('cold')) record({ cold: await measureCold(contenders, setting, plan) });
    });
  }
  if (chosen.includes('import')) record({ loading: await measureLoading(runtime, plan.rounds) });
  if (chosen.includes('bundle')) record({ bundles: await measureBundles() });
  return results;
}

const runtimeOf = ({ newest }) => (newest ? newestRuntime() : thisRuntime);

async function loadWorkload(name) {
  return { name, ...(await load('workloads', name)) };
}

async function withServer(sites, runtime, use) {
  const nginx = await startNginx([headersSite, ...sites]);
  try {
    const { certificate, urlOf } = nginx;
    const headers = await headersOfRezo(nginx);
    const messageFor = ({ name, request }) => ({ workload: name, url: urlOf(request), headers, certificate });
    await use({ nginx, runtime, headers, certificate, messageFor });
  } finally {
    nginx.stop();
  }
}

async function* compare(workloads, names, setting, plan) {
  if (workloads.length === 0) return;
  const contenders = [];
  try {
    for (const name of names) contenders.push(await startContender(name, setting));
    for (const workload of workloads) {
      const { name, title, inFlight, note } = workload;
      // Progress stays out of the Markdown.
      console.error(`Measuring ${name}`);
      const samples = await measureWorkload(workload, contenders, plan);
      if (Object.keys(samples).length > 0) yield { name, title, inFlight, note, samples };
    }
  } finally {
    await Promise.all(contenders.map((contender) => contender.stop()));
  }
}

async function runProfile({ contender = ['rezo'], workload: names = ['get-json'], ...values }, plan) {
  if (contender.length > 1 || names.length > 1 || values.chart || values['chart-file'] || values.save) {
    throw new Error('--profile takes one contender and one workload, draws no chart and saves no run');
  }
  const [name] = namesOf({ contender }, 'contender', namesIn('contenders'));
  const workload = await loadWorkload(names[0]);
  const runtime = await runtimeOf(values);
  console.log(`Node ${describeRuntime(runtime).node}`);
  await withServer([workload.site], runtime, async (setting) => {
    printTable(await profile(name, workload, setting, plan));
  });
}
