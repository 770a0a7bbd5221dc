import { median } from './statistics.mjs';

/** In microseconds. Short, so that the contenders of one round meet a machine of much the same speed. */
const ROUND = 150_000;
const WARM_UP_SLICE = 100_000;
/** A fresh process has all of its code to compile; later workloads add little. */
const LEAST_SLICES = { fresh: 25, warm: 6 };
/** V8 compiles a function only after many calls, which takes a slow workload more slices. */
const LEAST_REQUESTS = 3000;
const MOST_SLICES = 40;
const warmed = new WeakSet();

const requestsIn = (time, { elapsed }, { inFlight }) => Math.max(inFlight * 2, Math.round(time / elapsed));

/**
 * Runs a contender until its cost stops falling, and gives the number of requests for one of its rounds.
 * `warmUp: false` stops at the first estimate.
 */
export async function warmUp(contender, workload, plan) {
  let sample = await contender.run(plan.requests ?? workload.inFlight * 2);
  const least = warmed.has(contender) ? LEAST_SLICES.warm : LEAST_SLICES.fresh;
  const costs = [];
  const isSteady = () =>
    costs.length >= least && median(costs.slice(-3)) > 0.95 * median(costs.slice(-6, -3));
  if (plan.warmUp) {
    for (let sent = 0; (!isSteady() || sent < LEAST_REQUESTS) && costs.length < MOST_SLICES;) {
      const requests = requestsIn(WARM_UP_SLICE, sample, workload);
      sample = await contender.run(requests);
      sent += requests;
      costs.push(sample.cpu);
    }
    if (!isSteady()) console.warn(`${contender.name} was still getting faster at "${workload.title}"`);
    warmed.add(contender);
  }
  return plan.requests ?? requestsIn(ROUND, sample, workload);
}

/** Gives each name's samples, by round. The order rotates and reverses, so that drift in speed favours none. */
export async function alternate(names, rounds, sampleOf) {
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    const first = (round >> 1) % names.length;
    const order = [...names.slice(first), ...names.slice(0, first)];
    for (const name of round % 2 ? order.reverse() : order) samples[name].push(await sampleOf(name));
  }
  return samples;
}

/** The samples of each contender that takes part in the workload. */
export async function measureWorkload(workload, contenders, plan) {
  const turns = {};
  for (const contender of contenders) {
    if (!(await contender.prepare(workload))) continue;
    const requests = await warmUp(contender, workload, plan);
    turns[contender.name] = () => contender.run(requests);
  }
  return alternate(Object.keys(turns), plan.rounds, (name) => turns[name]());
}
