// A new process for each sample, from its start to its first parsed response.
import { execFileSync } from 'node:child_process';
import { isCorrect, request } from '../workloads/get-json.mjs';
import { pinning } from './programs.mjs';
import { alternate } from './rounds.mjs';

/** Each is the whole program that a user would write, so that it loads nothing of the harness. */
const PROGRAMS = {
  rezo: `import rezo from 'rezo'; const { status, data } = await rezo.get(url);`,
  'rezo-undici': `import rezo from 'rezo'; const { status, data } = await rezo.get(url, { adapter: 'undici' });`,
  axios: `import axios from 'axios'; const { status, data } = await axios.get(url);`,
  got: `import got from 'got'; const { statusCode: status, body: data } = await got(url, { responseType: 'json' });`,
  ky: `import ky from 'ky'; const response = await ky(url), { status } = response, data = await response.json();`,
  fetch: `const response = await fetch(url, { headers }), { status } = response, data = await response.json();`,
  undici: `import { request } from 'undici';
    const { statusCode: status, body } = await request(url, { headers }), data = await body.json();`,
  // On a new Node, `import` from node:http also loads the built-in undici, for the export `WebSocket`.
  'node-http': `import { createRequire } from 'node:module';
    const { get } = createRequire(import.meta.url)('node:http');
    const response = await new Promise((resolve) => get(url, { headers }, resolve));
    let text = '';
    for await (const chunk of response.setEncoding('utf8')) text += chunk;
    const status = response.statusCode, data = JSON.parse(text);`,
};

function startOnce(name, { nginx, headers, runtime }) {
  const [taskset, ...pin] = pinning().client;
  const source = `
    const { url, headers } = ${JSON.stringify({ url: nginx.urlOf(request), headers })};
    ${PROGRAMS[name]}
    const end = String(process.hrtime.bigint()), usage = process.cpuUsage();
    process.stdout.write(JSON.stringify({ status, data, end, usage }), () => process.exit());`;
  const command = [...pin, runtime.node, '--input-type=module', '--eval', source];
  // Node reads extra certificates as it starts, which would add the same time to all and flatten the ratios.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  // Both processes read the system's monotonic clock.
  const start = process.hrtime.bigint();
  const output = execFileSync(taskset, command, { cwd: runtime.root, env, encoding: 'utf8' });
  const { end, usage, ...response } = JSON.parse(output);
  if (!isCorrect(response)) throw new Error(`${name} got a wrong response in a cold process`);
  return { wall: Number(BigInt(end) - start) / 1e6, cpu: (usage.user + usage.system) / 1000 };
}

/** Each contender's samples, in milliseconds. */
export function measureCold(contenders, setting, plan) {
  const names = contenders.filter((name) => name in PROGRAMS);
  // The first start reads the files from disk.
  if (plan.warmUp) for (const name of names) startOnce(name, setting);
  return alternate(names, plan.rounds, (name) => startOnce(name, setting));
}
