// What rezo itself costs, from `get()` to the parsed response. The undici adapter runs over a dispatcher that answers
// at once, so no socket is in the figures. What the dispatcher and `JSON.parse` cost alone is taken off.
import { parseArgs } from 'node:util';
import rezo, { CookieJar } from 'rezo';
import core from 'rezo/core';
import { executeRequest } from 'rezo/adapters/undici';
import { Agent, Client } from 'undici';
import { small } from '../harness/documents.mjs';
import { alternate } from '../harness/rounds.mjs';
import { median, percentile } from '../harness/statistics.mjs';
import { printTable } from '../harness/tables.mjs';

const URL = 'http://127.0.0.1:8080/users.json';
const IN_FLIGHT = 50;
const REQUESTS = 5000;
const BODY = Buffer.from(small.text);
/** What nginx sends with a file. */
const HEADERS = Object.entries({
  Server: 'nginx',
  Date: 'Thu, 01 Jan 2026 00:00:00 GMT',
  'Content-Type': 'application/json',
  'Content-Length': `${BODY.length}`,
  'Last-Modified': 'Thu, 01 Jan 2026 00:00:00 GMT',
  Connection: 'keep-alive',
  ETag: '"6955b900-41b"',
  'Accept-Ranges': 'bytes',
})
  .flat()
  .map((text) => Buffer.from(text));

const waiting = [];

function answerAll() {
  for (const handler of waiting.splice(0)) {
    handler.onHeaders(200, HEADERS, () => {}, 'OK');
    handler.onData(BODY);
    handler.onComplete([]);
  }
}

function dispatch(_options, handler) {
  handler.onConnect(() => {});
  if (waiting.push(handler) === 1) setImmediate(answerAll);
  return true;
}

/** The least that any client of that dispatcher does. */
function bare() {
  return new Promise((resolve) => {
    const response = { status: 0, headers: {}, data: undefined };
    dispatch(undefined, {
      onConnect() {},
      onHeaders(status, raw) {
        response.status = status;
        for (let index = 0; index < raw.length; index += 2)
          response.headers[raw[index].toString().toLowerCase()] = raw[index + 1].toString('latin1');
      },
      onData: (chunk) => (response.data = JSON.parse(chunk.toString())),
      onComplete: () => resolve(response),
    });
  });
}

function getWith(parent, config) {
  const client = parent.create({ adapter: executeRequest, ...config });
  return () => client.get(URL);
}

/** Microseconds of CPU for one request. */
async function measure(send) {
  let remaining = REQUESTS;
  const lane = async () => {
    while (remaining-- > 0) if (!small.isCorrect(await send())) throw new Error('A response was wrong');
  };
  const before = process.cpuUsage();
  await Promise.all(Array.from({ length: IN_FLIGHT }, lane));
  const { user, system } = process.cpuUsage(before);
  return (user + system) / REQUESTS;
}

export default async function run(args) {
  const { values } = parseArgs({ args, options: { rounds: { type: 'string', default: '30' } } });
  // A dispatcher of the program's own would make each request wait for a turn of the event loop.
  Agent.prototype.dispatch = Client.prototype.dispatch = dispatch;
  const cases = {
    '`rezo`': getWith(rezo),
    '`rezo/core`': getWith(core),
    '`rezo` with `timeout` and `retry`': getWith(rezo, { timeout: 10_000, retry: 2 }),
    '`rezo` with a jar': getWith(rezo, { jar: new CookieJar() }),
  };
  const names = ['bare', ...Object.keys(cases)];
  const sampleOf = (name) => measure(cases[name] ?? bare);
  await alternate(names, 5, sampleOf);
  const samples = await alternate(names, Number(values.rounds), sampleOf);
  printTable({
    title: `µs of CPU above the ${median(samples.bare).toFixed(1)} of a bare handler, in ${values.rounds} rounds`,
    head: ['Client', 'Median', 'Quartiles'],
    rows: Object.keys(cases).map((name) => {
      const own = samples[name].map((cost, round) => cost - samples.bare[round]);
      const [lower, middle, upper] = [0.25, 0.5, 0.75].map((place) => percentile(own, place).toFixed(1));
      return [name, middle, `${lower} to ${upper}`];
    }),
  });
}
