import { advantages, median, medianOf, percentile } from './statistics.mjs';

const LABELS = {
  'node-http': 'node:http',
  undici: 'undici.request',
  'rezo-undici': 'rezo on undici',
  'axios-cookiejar': 'axios-cookiejar-support',
};

export const labelOf = (name) => LABELS[name] ?? name;
export const whole = (number) => Math.round(number).toLocaleString('en-US');
export const rateOf = (samples) => 1e6 / medianOf(samples, 'cpu');
export const fastestFirst = (samples) =>
  Object.entries(samples).sort(([, left], [, right]) => rateOf(right) - rateOf(left));

/** Prints Markdown with its columns aligned, which reads well in a terminal too. */
export function printTable({ title, head, rows }) {
  const widths = head.map((name, column) => Math.max(name.length, ...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(`\n### ${title}\n\n${[head, rule, ...rows].map(line).join('\n')}`);
}

export function workloadTable({ title, inFlight }, samples) {
  const baseline = ['node-http', 'axios'].find((name) => samples[name]) ?? Object.keys(samples)[0];
  const latencies = inFlight === 1 ? ['p50', 'p99'] : [];
  return {
    title: inFlight === 1 ? title : `${title}, ${inFlight} in flight`,
    head: [
      'Client',
      'CPU µs',
      'Requests a CPU-second',
      'Requests a second',
      ...latencies.map((name) => `${name} µs`),
      `× ${labelOf(baseline)}`,
      'Quartiles',
    ],
    rows: fastestFirst(samples).map(([name, own]) => {
      const ratios = advantages(own, samples[baseline]);
      return [
        labelOf(name),
        whole(medianOf(own, 'cpu')),
        whole(rateOf(own)),
        whole(1e6 / medianOf(own, 'elapsed')),
        ...latencies.map((measure) => whole(medianOf(own, measure))),
        median(ratios).toFixed(2),
        [0.25, 0.75].map((fraction) => percentile(ratios, fraction).toFixed(2)).join(' to '),
      ];
    }),
  };
}

export function loadingTable({ rezo, axios }) {
  return {
    title: 'Time to load',
    head: ['By', 'rezo ms', 'axios ms', 'Ratio'],
    rows: ['import', 'require'].map((way) => [
      way,
      medianOf(rezo, way).toFixed(1),
      medianOf(axios, way).toFixed(1),
      median(advantages(axios, rezo, way)).toFixed(2),
    ]),
  };
}

export function bundleTable({ clients, features }) {
  return {
    title: 'Browser bundle in one file, minified and gzipped',
    head: ['Import', 'kB'],
    rows: [
      ...Object.entries(clients).map(([name, size]) => [`\`${name}\``, size.toFixed(1)]),
      ...Object.entries(features).map(([name, size]) => [`\`${name}()\``, `+${size.toFixed(1)}`]),
    ],
  };
}
