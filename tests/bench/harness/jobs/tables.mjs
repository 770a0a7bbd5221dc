import { figureOf } from '../statistics.mjs';
import { printed } from '../tables.mjs';
import { CONTENDERS } from './prepare.mjs';

const OURS = Object.keys(CONTENDERS).filter((name) => CONTENDERS[name].rival);

function ratioOf({ samples }, name) {
  const [own, rival] = [samples[name], samples[CONTENDERS[name].rival]];
  return own && rival && figureOf(rival) / figureOf(own);
}

const targetOf = (job, name) => (name === 'fetch' ? 1 : job.target);

export function jobTable(jobs) {
  const cpu = (samples) => (samples ? printed(figureOf(samples)) : '');
  return {
    title: "CPU for a job in µs, and their CPU divided by rezo's",
    head: ['Job', 'Beside', 'Theirs', 'Ours', ...OURS],
    rows: jobs.map((job) => [
      job.title,
      job.beside,
      cpu(job.samples.axios),
      cpu(job.samples.rezo),
      ...OURS.map((name) => ratioOf(job, name)?.toFixed(2) ?? ''),
    ]),
  };
}

/** The worst gap comes first. */
export function missTable(jobs) {
  const all = jobs.flatMap((job) =>
    OURS.map((name) => ({ job, name, ratio: ratioOf(job, name), target: targetOf(job, name) })),
  );
  const measured = all.filter(({ ratio }) => ratio);
  const missed = measured.filter(({ ratio, target }) => ratio < target);
  return {
    title: `Targets missed: ${missed.length} of ${measured.length}`,
    head: ['Job', 'On', 'Measured', 'Target'],
    rows: missed
      .sort((left, right) => left.ratio / left.target - right.ratio / right.target)
      .map(({ job, name, ratio, target }) => [job.name, name, ratio.toFixed(3), String(target)]),
  };
}
