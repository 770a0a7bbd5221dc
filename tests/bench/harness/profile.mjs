import { mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { startContender } from './child.mjs';
import { TURNS_IN_ROUND, warmUp } from './rounds.mjs';

const SHOWN = 40;

/** Runs one contender under `--cpu-prof`, and gives a table of where its time goes once it is warm. */
export async function profile(name, workload, setting, plan) {
  const folder = mkdtempSync(join(tmpdir(), 'rezo-profile-'));
  const file = `${name}-${workload.name}.cpuprofile`;
  const contender = await startContender(name, setting, [
    '--cpu-prof',
    `--cpu-prof-dir=${folder}`,
    `--cpu-prof-name=${file}`,
  ]);
  let requests;
  let sample;
  try {
    if (!(await contender.prepare(workload))) throw new Error(`${name} takes no part in ${workload.name}`);
    requests = (await warmUp(contender, workload, plan)) * plan.rounds * TURNS_IN_ROUND;
    sample = await contender.run(requests);
  } finally {
    await contender.stop();
  }

  const times = selfTimes(JSON.parse(readFileSync(join(folder, file), 'utf8')), sample);
  const total = times.reduce((sum, [, time]) => sum + time, 0);
  return {
    title: `${name}, ${workload.title}: ${sample.cpu.toFixed(1)} µs of CPU a request while profiled, in ${join(folder, file)}`,
    head: ['Function', 'Self µs a request', 'Share'],
    rows: times
      .slice(0, SHOWN)
      .map(([place, time]) => [place, (time / requests).toFixed(2), `${((time / total) * 100).toFixed(1)}%`]),
  };
}

/** The profile and `process.hrtime` read the same clock, which lets loading and warm-up be left out. */
function selfTimes({ nodes, samples, timeDeltas, startTime }, { start, end }) {
  const frames = new Map(nodes.map(({ id, callFrame }) => [id, callFrame]));
  const times = new Map();
  let now = startTime;
  for (const [index, id] of samples.entries()) {
    now += timeDeltas[index];
    const { functionName, url, lineNumber } = frames.get(id);
    if (now < start || now > end || functionName === '(idle)') continue;
    const file = url.startsWith('node:') ? url : basename(url);
    const place = (functionName || '(anonymous)') + (url && ` ${file}:${lineNumber + 1}`);
    times.set(place, (times.get(place) ?? 0) + timeDeltas[index]);
  }
  return [...times].sort((left, right) => right[1] - left[1]);
}
