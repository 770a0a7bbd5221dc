import { figureOf, rounded, summaryOf } from './statistics.mjs';

const LABELS = {
  'node-http': 'node:http',
  undici: 'undici.request',
  'undici-dispatch': 'undici dispatch',
  'undici-no-options': 'undici.request, no options',
  'rezo-undici': 'rezo on undici',
  'rezo-undici-configured': 'rezo on undici, configured',
  'axios-cookiejar': 'axios-cookiejar-support',
};
/** Any other contender is a variant, which takes part in few workloads and would leave a column nearly empty. */
const COLUMNS = ['rezo', 'rezo-undici', 'axios', 'got', 'ky', 'fetch', 'undici', 'node-http'];

export const labelOf = (name) => LABELS[name] ?? name;
export const printed = (figure) =>
  figure.toLocaleString('en-US', { minimumFractionDigits: figure < 1000 ? 1 : 0 });
export const cheapestFirst = (samples, measure) =>
  Object.entries(samples).sort(([, left], [, right]) => figureOf(left, measure) - figureOf(right, measure));

/** Prints Markdown with its columns aligned, which reads well in a terminal too. */
export function printTable({ title, head, rows }) {
  const widths = head.map((name, column) => Math.max(name.length, ...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(`\n### ${title}\n\n${[head, rule, ...rows].map(line).join('\n')}`);
}

function cell(samples, measure) {
  if (!samples) return '';
  const { low, middle, high } = summaryOf(samples, measure);
  return `${printed(middle)} (${printed(low)}–${printed(high)})`;
}

const headingOf = ({ title, inFlight }) => (inFlight === 1 ? title : `${title}, ${inFlight} in flight`);
const columnsOf = (workloads) => COLUMNS.filter((name) => workloads.some(({ samples }) => samples[name]));

export function cpuTable(workloads) {
  const names = columnsOf(workloads);
  return {
    title: 'CPU for a request, in µs',
    head: ['Workload', ...names.map(labelOf)],
    rows: workloads.map((workload) => [
      headingOf(workload),
      ...names.map((name) => cell(workload.samples[name])),
    ]),
  };
}

export function variantTable(workloads) {
  return {
    title: 'CPU for a request with other settings, in µs',
    head: ['Workload', 'Client', 'CPU'],
    rows: workloads.flatMap((workload) =>
      cheapestFirst(workload.samples)
        .filter(([name]) => !COLUMNS.includes(name))
        .map(([name, own]) => [headingOf(workload), labelOf(name), cell(own)]),
    ),
  };
}

export function ratioTable(workloads) {
  const peers = columnsOf(workloads).filter((name) => !name.startsWith('rezo'));
  const ratio = (samples, peer) =>
    samples[peer] ? (figureOf(samples[peer]) / figureOf(samples.rezo)).toFixed(2) : '';
  return {
    title: "Each client's CPU divided by rezo's (above 1, rezo is faster)",
    head: ['Workload', ...peers.map(labelOf)],
    rows: workloads
      .filter(({ samples }) => samples.rezo)
      .map(({ title, samples }) => [title, ...peers.map((peer) => ratio(samples, peer))]),
  };
}

/** A row for each client, and a column for each of `measures`, which maps a measure to its heading. */
function clientTable(title, samples, measures) {
  const keys = Object.keys(measures);
  return {
    title,
    head: ['Client', ...Object.values(measures)],
    rows: cheapestFirst(samples, keys[0]).map(([name, own]) => [
      labelOf(name),
      ...keys.map((key) => cell(own, key)),
    ]),
  };
}

export const latencyTable = ({ title, samples }) =>
  clientTable(`Latency of a ${title}, in µs`, samples, { p50: 'p50', p99: 'p99' });

export const coldTable = (samples) =>
  clientTable('A cold process, from start to first response, in ms', samples, {
    wall: 'Wall time',
    cpu: 'CPU',
  });

export const loadingTable = (samples) =>
  clientTable('Time to load, in ms', samples, { import: '`import`', require: '`require`' });

export function nodeBundleTable({ node = {} }) {
  return {
    title: 'Node bundle in one file, minified, without the optional peers',
    head: ['Import', 'kB'],
    rows: Object.entries(node).map(([name, size]) => [
      name.replace(/(rezo|axios)\S*/g, '`$&`'),
      printed(rounded(size)),
    ]),
  };
}

export function bundleTable({ clients, features }) {
  return {
    title: 'Browser bundle in one file, minified and gzipped',
    head: ['Import', 'kB'],
    rows: [
      ...Object.entries(clients).map(([name, size]) => [`\`${name}\``, printed(rounded(size))]),
      ...Object.entries(features).map(([name, size]) => [`\`${name}()\``, `+${size.toFixed(1)}`]),
    ],
  };
}
