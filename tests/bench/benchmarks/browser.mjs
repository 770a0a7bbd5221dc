// The xhr and fetch adapters in Chromium, beside axios on the same adapter and beside the browser's own call.
// The figure is the CPU of the page's main thread. --rounds, --requests and --no-warm-up are as in compare.mjs.
import { once } from 'node:events';
import http from 'node:http';
import { parseArgs } from 'node:util';
import { launchChromium } from '../../support/programs/chromium.mjs';
import { small } from '../harness/documents.mjs';
import { planOf, RUN_FLAGS } from '../harness/flags.mjs';
import { reply } from '../harness/jobs/replies.mjs';
import { measureWorkload } from '../harness/rounds.mjs';
import { figureOf } from '../harness/statistics.mjs';
import { printed, printTable } from '../harness/tables.mjs';
import { bundled } from '../harness/weight.mjs';

const WARM_UP = { fresh: 20, warm: 6, most: 30, requests: 1000 };
const OPTIONS = {
  rounds: { type: 'string', default: '5' },
  requests: RUN_FLAGS.requests,
  'no-warm-up': RUN_FLAGS['no-warm-up'],
};
const JOBS = [
  { title: 'GET', request: { method: 'get', url: '/small' }, status: 200 },
  { title: 'POST', request: { method: 'post', url: '/small', data: small.value }, status: 200 },
  { title: 'A 404, caught', request: { method: 'get', url: '/missing' }, status: 404 },
];
const NOT_STORED = { 'cache-control': 'no-store' };
const ROUTES = {
  '/': reply('', { 'content-type': 'text/html' }),
  '/small': reply(small.text, NOT_STORED),
  '/missing': reply(small.text, NOT_STORED, 404),
};

/** Runs in the page. It is the least that a client on either adapter can do. */
async function sendBare({ adapter, method, url, data }) {
  const body = JSON.stringify(data);
  if (adapter === 'fetch') {
    const response = await fetch(url, { method, body });
    return { status: response.status, data: JSON.parse(await response.text()) };
  }
  const request = new XMLHttpRequest();
  request.open(method, url);
  request.send(body);
  await new Promise((resolve) => request.addEventListener('loadend', resolve));
  return { status: request.status, data: JSON.parse(request.responseText) };
}

const sendingWith = (name) =>
  `import client from '${name}'; globalThis.send = (config) => client.request(config).catch((error) => error.response);`;

const PROGRAMS = {
  axios: sendingWith('axios'),
  rezo: sendingWith('rezo'),
  'rezo/core': sendingWith('rezo/core'),
  bare: `globalThis.send = ${sendBare}`,
};

/** Runs in the page. */
async function sendAll({ request, status, inFlight, left, users }) {
  async function sendInTurn() {
    while (left-- > 0) {
      const response = await globalThis.send(request);
      if (response.status !== status || response.data.users.length !== users)
        throw new Error('A wrong result');
    }
  }
  await Promise.all(Array.from({ length: inFlight }, sendInTurn));
}

/** Each has a context of its own, and so a process of its own. */
async function openContender(browser, url, name) {
  const page = await browser.newPage();
  await page.goto(url);
  await page.addScriptTag({
    content: Buffer.from(await bundled(PROGRAMS[name], { platform: 'browser' })).toString(),
  });
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  async function clocks() {
    const { metrics } = await session.send('Performance.getMetrics');
    return ['ThreadTime', 'Timestamp'].map(
      (clock) => metrics.find((each) => each.name === clock).value * 1e6,
    );
  }
  let job;
  async function run(requests) {
    const before = await clocks();
    await page.evaluate(sendAll, { ...job, left: requests, users: small.value.users.length });
    const [cpu, elapsed] = (await clocks()).map((time, at) => (time - before[at]) / requests);
    return { cpu, elapsed };
  }
  return { name, prepare: (workload) => (job = workload), run };
}

export default async function run(args) {
  const plan = planOf(parseArgs({ args, options: OPTIONS }).values, WARM_UP);
  const server = http.createServer((request, response) =>
    (ROUTES[request.url] ?? ROUTES['/missing'])(request, response),
  );
  const browser = await launchChromium();
  try {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${server.address().port}`;
    const names = Object.keys(PROGRAMS);
    const contenders = await Promise.all(names.map((name) => openContender(browser, url, name)));
    const rows = [];
    for (const adapter of ['xhr', 'fetch'])
      for (const job of JOBS) {
        const workload = { ...job, inFlight: 6, request: { ...job.request, adapter } };
        const samples = await measureWorkload(workload, contenders, plan);
        rows.push([job.title, adapter, ...names.map((name) => printed(figureOf(samples[name])))]);
      }
    const title = `CPU for a request of 1 kB in µs, in Chromium ${browser.version()}`;
    printTable({ title, head: ['Job', 'Adapter', ...names], rows });
  } finally {
    await browser.close();
    server.close();
  }
}
