// The results of a run hold every sample, so the tables and the chart can be made again from a file.
import { readFileSync, writeFileSync } from 'node:fs';
import {
  bundleTable,
  coldTable,
  cpuTable,
  latencyTable,
  loadingTable,
  nodeBundleTable,
  printTable,
  ratioTable,
  variantTable,
} from './tables.mjs';
import { targetTable } from './targets.mjs';

const FORMAT = 'rezo-bench/1';

export function saveResults(file, results) {
  writeFileSync(file, `${JSON.stringify({ format: FORMAT, ...results })}\n`);
}

export function readResults(file) {
  const text = readFileSync(file, 'utf8');
  const refusal = `${file} is not a run that --save wrote in the format ${FORMAT}`;
  let results;
  try {
    results = JSON.parse(text);
  } catch (cause) {
    throw new Error(refusal, { cause });
  }
  if (results?.format !== FORMAT) throw new Error(refusal);
  return results;
}

export function printReport(results) {
  const { runtime, plan, headers, workloads, cold, loading, bundles } = results;
  const print = (table) => table.rows.length > 0 && printTable(table);

  console.log(`Node ${runtime.node}, ${runtime.machine}. Packages: ${runtime.packages.join(', ')}.\n`);
  console.log(`Each figure is the median of ${plan.rounds} rounds, with the quartiles in brackets.`);
  if (!plan.warmUp) console.log('There was no warm-up, so the figures mean nothing.');
  if (headers) {
    const lines = Object.entries(headers).map(([name, value]) => `\`${name}: ${value}\``);
    console.log(`node:http, undici and fetch send rezo's headers: ${lines.join(', ')}.`);
  }

  print(cpuTable(workloads));
  const notes = workloads.filter(({ note }) => note).map(({ title, note }) => `- **${title}.** ${note}`);
  if (notes.length > 0) console.log(`\n${notes.join('\n')}`);
  print(variantTable(workloads));
  print(ratioTable(workloads));
  for (const workload of workloads) if (workload.inFlight === 1) print(latencyTable(workload));
  if (cold) print(coldTable(cold));
  if (loading) print(loadingTable(loading));
  if (bundles) print(bundleTable(bundles));
  if (bundles) print(nodeBundleTable(bundles));
  print(targetTable(results));
}
