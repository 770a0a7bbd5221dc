import { median, percentile } from './statistics.mjs';

/** In microseconds. Short, so that the contenders of one round meet a machine of much the same speed. */
const TURN = 50_000;
/** Enough that a round bears its share of the rare full collections. */
export const TURNS_IN_ROUND = 6;
const WARM_UP_SLICE = 100_000;
const warmed = new WeakSet();

const requestsIn = (time, { elapsed }, { inFlight }) => Math.max(inFlight * 2, Math.round(time / elapsed));

/**
 * Runs a contender until its cost stops falling, and gives the number of requests for one of its turns.
 * `plan.warmUp` has the least slices for a `fresh` process, which has all of its code to compile, and for a `warm`
 * one, and the `most`. It also has the least `requests`, because V8 compiles a function only after many calls.
 * A job of over `large` µs needs no such number, as its loops are compiled within a few calls. `false` stops at the
 * first estimate.
 */
export async function warmUp(contender, workload, plan) {
  let sample = await contender.run(plan.requests ?? workload.inFlight * 2);
  const least = plan.warmUp[warmed.has(contender) ? 'warm' : 'fresh'];
  const costs = [];
  const isSteady = () =>
    costs.length >= least && median(costs.slice(-3)) > 0.95 * median(costs.slice(-6, -3));
  const needsMore = (sent) => sent < plan.warmUp.requests && sample.cpu < (plan.warmUp.large ?? Infinity);
  if (plan.warmUp) {
    for (let sent = 0; (!isSteady() || needsMore(sent)) && costs.length < plan.warmUp.most;) {
      const requests = requestsIn(WARM_UP_SLICE, sample, workload);
      sample = await contender.run(requests);
      sent += requests;
      costs.push(sample.cpu);
    }
    if (!isSteady()) console.warn(`${contender.name} was still getting faster at "${workload.title}"`);
    warmed.add(contender);
  }
  return plan.requests ?? requestsIn(TURN, sample, workload);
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

/** One round's sample, from those of its turns. */
function roundOf(turns) {
  const latencies = turns[0].latencies && turns.flatMap((turn) => turn.latencies);
  const mean = (measure) => turns.reduce((sum, turn) => sum + turn[measure], 0) / turns.length;
  return {
    cpu: mean('cpu'),
    elapsed: mean('elapsed'),
    p50: latencies && percentile(latencies, 0.5),
    p99: latencies && percentile(latencies, 0.99),
  };
}

/** The samples of each contender that takes part in the workload. */
export async function measureWorkload(workload, contenders, plan) {
  const turns = {};
  for (const contender of contenders) {
    if (!(await contender.prepare(workload))) continue;
    const requests = await warmUp(contender, workload, plan);
    turns[contender.name] = () => contender.run(requests);
  }
  const taken = await alternate(Object.keys(turns), plan.rounds * TURNS_IN_ROUND, (name) => turns[name]());
  const roundsOf = (all) => Array.from({ length: plan.rounds }, () => roundOf(all.splice(0, TURNS_IN_ROUND)));
  return Object.fromEntries(Object.entries(taken).map(([name, all]) => [name, roundsOf(all)]));
}
