// Every feature and method, on each entry point and adapter, beside what an axios user would install.
// harness/jobs/prepare.mjs says how to write a job.
//   --area, --job, --contender  Only these; all repeat. A contender brings the one that it is compared with.
//   --in-flight                 How many of each job run at once, in place of the job's own number.
//   --profile                   Where one contender's time goes in one job.
// --rounds, --requests, --no-warm-up, --save and --from are as in compare.mjs. --newest uses the newest Node.
import { parseArgs } from 'node:util';
import { newestNode } from '../../support/programs/newest-node.mjs';
import { namesIn } from '../harness/catalogue.mjs';
import { startContender } from '../harness/child.mjs';
import { countOf, namesOf, planOf, RUN_FLAGS } from '../harness/flags.mjs';
import { withArea } from '../harness/jobs/area.mjs';
import { CONTENDERS, jobsOf, takesPart } from '../harness/jobs/prepare.mjs';
import { jobTable, missTable } from '../harness/jobs/tables.mjs';
import { profile } from '../harness/profile.mjs';
import { readResults, saveResults } from '../harness/report.mjs';
import { measureWorkload } from '../harness/rounds.mjs';
import { describeRuntime, thisRuntime } from '../harness/runtime.mjs';
import { printTable } from '../harness/tables.mjs';

/** Shorter than that of compare.mjs, as there are hundreds of figures. An area's jobs share their processes. */
const WARM_UP = { fresh: 20, warm: 6, most: 25, requests: 2000, large: 1500 };
const many = { type: 'string', multiple: true };
const OPTIONS = {
  ...RUN_FLAGS,
  area: many,
  job: many,
  rounds: { type: 'string', default: '3' },
  'in-flight': { type: 'string' },
};

export const namesItsRuntime = true;

export default async function run(args) {
  const { values } = parseArgs({ args, options: OPTIONS });
  if (values.from && Object.keys(values).length > 2)
    throw new Error('--from prints a saved run as it is, so it takes no other flag');
  const results = values.from ? readResults(values.from) : await measure(values);
  if (!results) return;
  const { runtime, plan, jobs } = results;
  console.log(
    `Node ${runtime.node}, ${runtime.machine}. Each figure is the median of ${plan.rounds} rounds.`,
  );
  if (!plan.warmUp) console.log('There was no warm-up, so the figures mean nothing.');
  printTable(jobTable(jobs));
  printTable(missTable(jobs));
}

async function chosenJobs(values) {
  const all = (await Promise.all(namesOf(values, 'area', namesIn('jobs')).map(jobsOf))).flat();
  const names = namesOf(
    values,
    'job',
    all.map(({ name }) => name),
  );
  const inFlight = countOf(values, 'in-flight');
  return all
    .filter(({ name }) => names.includes(name))
    .map((job) => ({ ...job, inFlight: inFlight ?? job.inFlight }));
}

async function measure(values) {
  const plan = planOf(values, WARM_UP);
  const jobs = await chosenJobs(values);
  const node = values.newest ? await newestNode() : process.execPath;
  if (values.profile) return printProfile(values, jobs, node, plan);

  const chosen = namesOf(values, 'contender', Object.keys(CONTENDERS));
  const names = [...new Set(chosen.flatMap((name) => [name, CONTENDERS[name].rival ?? name]))];
  const results = { runtime: describeRuntime({ ...thisRuntime, node }), plan, jobs: [] };
  for (const area of new Set(jobs.map((job) => job.area))) {
    const own = jobs.filter((job) => job.area === area);
    await withArea(area, node, async (setting) => {
      const taking = names.filter((name) => own.some((job) => takesPart(name, job)));
      const contenders = await Promise.all(taking.map((name) => startContender(name, setting)));
      try {
        for (const job of own) {
          const { name, title, beside, target, inFlight } = job;
          console.error(`Measuring ${name}`);
          const samples = await measureWorkload(job, contenders, plan);
          results.jobs.push({ area, name, title, beside, target, inFlight, samples });
          if (values.save) saveResults(values.save, results);
        }
      } finally {
        await Promise.all(contenders.map((contender) => contender.stop()));
      }
    });
  }
  return results;
}

async function printProfile({ contender = ['rezo'], save }, [job, ...others], node, plan) {
  if (contender.length > 1 || others.length > 0 || save)
    throw new Error('--profile takes one contender and one job, and saves no run');
  const [name] = namesOf({ contender }, 'contender', Object.keys(CONTENDERS));
  printTable(await withArea(job.area, node, (setting) => profile(name, job, setting, plan)));
}
