import { advantages, median } from './statistics.mjs';
import { labelOf } from './tables.mjs';

const RIVALS = ['axios', 'got', 'ky', 'fetch'];

const atLeast = (limit) => ({ text: `≥ ${limit}`, holds: (value) => value >= limit });
const atMost = (limit) => ({ text: `≤ ${limit}`, holds: (value) => value <= limit });
const AHEAD = { text: '> 1', holds: (value) => value > 1 };
const BELOW = { text: '< 1', holds: (value) => value < 1 };

function row(what, target, value) {
  if (value === undefined) return [what, target.text, 'n/a', 'not run'];
  return [what, target.text, value.toFixed(2), target.holds(value) ? 'met' : 'missed'];
}

/** A target whose contenders or workload were filtered out is shown as not run. */
export function targetTable({ workloads, loading, bundles }) {
  const ratio = (workload, own, other, measure) => {
    const samples = workloads[workload];
    return samples?.[own] && samples[other] && median(advantages(samples[own], samples[other], measure));
  };
  const aheadOfAll = (what, workload, measure) => {
    const leads = RIVALS.map((rival) => ratio(workload, 'rezo', rival, measure));
    if (leads.includes(undefined)) return row(`${what}: rezo × the best rival`, AHEAD);
    const least = Math.min(...leads);
    return row(`${what}: rezo × the best rival (${labelOf(RIVALS[leads.indexOf(least)])})`, AHEAD, least);
  };

  return {
    title: 'Targets',
    head: ['Measure', 'Target', 'Measured', 'Result'],
    rows: [
      row('Small GET: rezo × node:http', atLeast(0.85), ratio('get-json', 'rezo', 'node-http')),
      row('Small GET: rezo × axios', atLeast(3.5), ratio('get-json', 'rezo', 'axios')),
      row(
        'Small GET: rezo on undici × undici.request',
        atLeast(1),
        ratio('get-json', 'rezo-undici', 'undici'),
      ),
      row(
        'Configured: rezo × axios with axios-cookiejar-support',
        atLeast(4),
        ratio('configured', 'rezo', 'axios-cookiejar'),
      ),
      row(
        'Configured: rezo × axios with a keep-alive cookie agent',
        atLeast(4),
        ratio('configured', 'rezo', 'axios'),
      ),
      aheadOfAll('One at a time', 'serial'),
      aheadOfAll('One at a time, p50', 'serial', 'p50'),
      aheadOfAll('One at a time, p99', 'serial', 'p99'),
      aheadOfAll('POST', 'post-json'),
      aheadOfAll('gzip', 'gzip'),
      aheadOfAll('TLS', 'tls'),
      aheadOfAll('Redirect', 'redirect'),
      row(
        "Time to import, as a share of axios's",
        atMost(0.35),
        loading && median(advantages(loading.axios, loading.rezo, 'import')),
      ),
      row(
        "Browser bundle of rezo/core, as a share of axios's",
        BELOW,
        bundles && bundles.clients['rezo/core'] / bundles.clients.axios,
      ),
      row('Browser bundle of rezo, kB', atMost(50), bundles?.clients.rezo),
    ],
  };
}
