import { figureOf, rounded } from './statistics.mjs';
import { cheapestFirst, labelOf, printed } from './tables.mjs';

const RIVALS = ['axios', 'got', 'ky'];

const atLeast = (limit) => ({ text: `≥ ${limit}`, holds: (value) => value >= limit });
const atMost = (limit) => ({ text: `≤ ${limit}`, holds: (value) => value <= limit });
const AHEAD = { text: '> 1', holds: (value) => value > 1 };

const notRun = (what, target) => [what, '', '', target.text, 'not run'];
const verdict = (target, value) => (target.holds(value) ? 'met' : 'missed');

function quotientRow(what, target, dividend, divisor) {
  if (dividend === undefined || divisor === undefined) return notRun(what, target);
  const value = dividend / divisor;
  // A near miss must not be printed as the limit itself.
  const digits = target.holds(Number(value.toFixed(2))) === target.holds(value) ? 2 : 4;
  const figures = `${printed(dividend)} ÷ ${printed(divisor)}`;
  return [what, figures, value.toFixed(digits), target.text, verdict(target, value)];
}

function sizeRow(what, limit, size) {
  const target = atMost(limit);
  return size
    ? [`${what}, kB`, '', printed(rounded(size)), target.text, verdict(target, size)]
    : notRun(`${what}, kB`, target);
}

function bundleRows({ clients, features, node } = {}) {
  return [
    sizeRow('Browser bundle of rezo/core', 25, clients?.['rezo/core']),
    sizeRow('What retry() adds to it', 5, features?.retry),
    sizeRow('Browser bundle of rezo', 60, clients?.rezo),
    sizeRow('Node bundle of rezo/core', 450, node?.['rezo/core']),
    sizeRow('Node bundle of rezo', 950, node?.rezo),
  ];
}

/** "a × b" is a's rate as a multiple of b's: b's cost divided by a's. What was filtered out is shown as not run. */
export function targetTable({ contenders, workloads, cold, loading, bundles }) {
  const against = (what, name, own, other, limit) => {
    const samples = workloads.find((workload) => workload.name === name)?.samples ?? {};
    const heading = `${what}: ${labelOf(own)} × ${labelOf(other)}`;
    return quotientRow(heading, atLeast(limit), figureOf(samples[other]), figureOf(samples[own]));
  };
  const aheadOfAll = (what, samples, measure) => {
    const heading = `${what}: rezo × the best of axios, got and ky`;
    const best = cheapestFirst(samples, measure).find(([name]) => RIVALS.includes(name));
    if (!best || !RIVALS.every((name) => contenders.includes(name))) return notRun(heading, AHEAD);
    return quotientRow(
      `${heading} (${best[0]})`,
      AHEAD,
      figureOf(best[1], measure),
      figureOf(samples.rezo, measure),
    );
  };

  return {
    title: 'Targets',
    head: ['Measure', 'Figures', 'Measured', 'Target', 'Result'],
    rows: [
      against('Small GET', 'get-json', 'rezo', 'axios', 4),
      against('Small GET', 'get-json', 'rezo', 'node-http', 0.85),
      against('Small GET', 'get-json', 'rezo-undici', 'undici', 1.05),
      ...workloads.map(({ title, samples }) => aheadOfAll(title, samples)),
      aheadOfAll('Cold process, wall time', cold ?? {}, 'wall'),
      aheadOfAll('Cold process, CPU', cold ?? {}),
      quotientRow(
        "Time to import, as a share of axios's",
        atMost(0.6),
        figureOf(loading?.rezo, 'import'),
        figureOf(loading?.axios, 'import'),
      ),
      ...bundleRows(bundles),
    ],
  };
}
