// Each file of `jobs/` is an area of the product. It exports:
//   routes    What the origin serves: `{ '/path': (request, response) => … }`, over HTTP/1.1, TLS and HTTP/2.
//   services  Optional. Starts other servers in the origin's process, and returns their addresses.
//   packages  Optional. What an axios user would install, with exact versions. Import them inside `theirs`.
//   jobs      By name, each with:
//     title, beside  What is done, and what it is compared with.
//     ours, theirs   Get the setting below, and return the function to time. Without `theirs`, axios runs `ours`.
//     isCorrect      Checks each result of that function.
//     inFlight       How many run at once; 10 by default.
//     adapters       The adapters to time it on, besides `http`; undici and fetch by default.
//     core           The features that `rezo/core` needs for it. Without this list, it is not timed on the core.
//     target         Their CPU divided by ours; 2 by default. It is 1 where the disk, `JSON.parse` or `fetch` is most
//                    of the cost, and so always on the fetch adapter. Say which in a comment.
//
// The setting has `client` (the default import), `create(options)` (a client on the adapter under test), `adapter`,
// `url`, `secureUrl` and `http2Url` (the origin), `certificate` (its file), `services`, and an empty `folder`.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { load } from '../catalogue.mjs';

export const CONTENDERS = {
  rezo: { from: 'rezo', adapter: 'http', rival: 'axios' },
  core: { from: 'rezo/core', adapter: 'http', rival: 'axios' },
  undici: { from: 'rezo', adapter: 'undici', rival: 'axios' },
  fetch: { from: 'rezo', adapter: 'fetch', rival: 'axios-fetch' },
  axios: { from: 'axios', adapter: 'http' },
  'axios-fetch': { from: 'axios', adapter: 'fetch' },
};

export async function jobsOf(area) {
  const { jobs } = await load('jobs', area);
  const defaults = { inFlight: 10, adapters: ['undici', 'fetch'], beside: 'axios', target: 2 };
  return Object.entries(jobs).map(([name, job]) => ({ ...defaults, ...job, area, name }));
}

export function takesPart(name, job) {
  const { adapter } = CONTENDERS[name];
  return name === 'core' ? Boolean(job.core) : adapter === 'http' || job.adapters.includes(adapter);
}

/** Gives the job, and the function that does it once. */
export async function prepareJob(name, { area, workload, inFlight, folder, ...origin }) {
  const job = { ...(await jobsOf(area)).find((each) => each.name === workload), inFlight };
  if (!takesPart(name, job)) return [job];
  const { from, adapter, rival } = CONTENDERS[name];
  const { default: client } = await import(from);
  const all = name === 'core' && (await import('rezo/features'));
  const listed = (own = []) => ({ features: [...job.core.map((feature) => all[feature](null)), ...own] });
  const create = (options) =>
    client.create({
      ...(adapter !== 'http' && { adapter }),
      ...options,
      ...(all && listed(options?.features)),
    });
  const setting = { ...origin, client, create, adapter, folder: mkdtempSync(join(folder, 'job-')) };
  return [job, await (rival ? job.ours : (job.theirs ?? job.ours))(setting)];
}
