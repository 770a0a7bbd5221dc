// How much of a stated quota four processes on `redisQueue` use, and whether any is refused. They are told no limit.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { parseArgs } from 'node:util';
import { findProgram, projectRoot } from '../harness/programs.mjs';

const PROCESSES = 4;
const CALLS_AT_ONCE = 50;
const LIMIT = 100;
const WINDOW = 2000;
const LEAST_SHARE = 0.9;

const seconds = (milliseconds) => Math.ceil(milliseconds / 1000);
const structured = (left, wait) => ({ RateLimit: `"default";r=${left};t=${seconds(wait)}` });

// A limiter counts a request, and gives what remains (below 0 refuses) and the milliseconds to its reset.
function fixedWindow() {
  let window, used;
  return (now) => {
    if (window !== Math.floor(now / WINDOW)) [window, used] = [Math.floor(now / WINDOW), 0];
    return [LIMIT - ++used, WINDOW - (now % WINDOW)];
  };
}

function tokenBucket() {
  let [tokens, then] = [LIMIT, 0];
  return (now) => {
    [tokens, then] = [Math.min(LIMIT, tokens + ((now - then) * LIMIT) / WINDOW), now];
    return [tokens < 1 ? -1 : Math.floor(--tokens), ((LIMIT - tokens) * WINDOW) / LIMIT];
  };
}

const CASES = {
  'fixed window, RateLimit': [fixedWindow, structured],
  'fixed window, epoch reset': [
    fixedWindow,
    (left, wait, now) => ({ 'X-RateLimit-Remaining': left, 'X-RateLimit-Reset': seconds(now + wait) }),
  ],
  'token bucket, RateLimit': [tokenBucket, structured],
};

const worker = (redisPort, name, url) => `
  import { Redis } from 'ioredis';
  import { Rezo } from 'rezo';
  import { redisQueue } from 'rezo/redis';
  const queue = redisQueue(new Redis(${redisPort}, '127.0.0.1'), { name: '${name}', adaptive: true });
  const client = new Rezo({ queue, validateStatus: null });
  process.on('disconnect', () => process.exit());
  process.once('message', () => {
    for (let index = 0; index < ${CALLS_AT_ONCE}; index++) (async () => { for (;;) await client.get('${url}'); })();
  });
  process.send('ready');`;

async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

async function stop(child) {
  if (child.kill()) await once(child, 'exit');
}

/** Rejects if the child ends, so that a failure is not waited out. */
const endOf = (child, name) => once(child, 'exit').then(() => Promise.reject(new Error(`${name} ended`)));
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds).unref());

async function measure(redisPort, name, windows) {
  const [makeLimiter, headersOf] = CASES[name];
  const limiter = makeLimiter();
  const times = [];
  let refused = 0;
  const server = await listen((_request, response) => {
    const now = Date.now();
    const [left, wait] = limiter(now);
    if (left < 0) refused++;
    else times.push(now);
    response.writeHead(left < 0 ? 429 : 200, headersOf(Math.max(0, left), wait, now));
    setTimeout(() => response.end(), 5 + Math.random() * 20);
  });
  const source = worker(redisPort, name, `http://127.0.0.1:${server.address().port}/`);
  const options = { cwd: projectRoot, stdio: ['ignore', 'inherit', 'inherit', 'ipc'] };
  const children = Array.from({ length: PROCESSES }, () =>
    spawn(process.execPath, ['--input-type=module', '-e', source], options),
  );
  const failure = Promise.race(children.map((child) => endOf(child, 'A worker')));
  try {
    await Promise.race([failure, Promise.all(children.map((child) => once(child, 'message')))]);
    await sleep(WINDOW - (Date.now() % WINDOW));
    // The first window is left out of the share, because a full bucket would flatter it. Its refusals count.
    const start = (Math.round(Date.now() / WINDOW) + 1) * WINDOW;
    const end = start + windows * WINDOW;
    for (const child of children) child.send('go');
    await Promise.race([failure, sleep(end - Date.now())]);
    const served = times.filter((time) => time >= start && time < end).length;
    return { server: name, quota: windows * LIMIT, served, refused };
  } finally {
    await Promise.all(children.map(stop));
    server.close();
  }
}

export default async function run(args) {
  const { values } = parseArgs({ args, options: { windows: { type: 'string', default: '15' } } });
  const windows = Number(values.windows);
  if (!Number.isInteger(windows) || windows < 1) throw new Error('--windows takes a whole number, 1 or more');
  const spare = await listen();
  const { port } = spare.address();
  await once(spare.close(), 'close');
  const settings = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''];
  const redis = spawn(findProgram('redis-server', 'redis-server'), settings);
  const rows = [];
  try {
    const ready = new Promise((resolve) =>
      redis.stdout.on('data', (text) => /Ready to/.test(text) && resolve()),
    );
    await Promise.race([ready, endOf(redis, 'redis-server')]);
    for (const name of Object.keys(CASES)) rows.push(await measure(port, name, windows));
  } finally {
    await stop(redis);
  }
  console.log(`${PROCESSES} processes, ${LIMIT} requests in ${WINDOW} ms, over ${windows} windows`);
  console.table(rows.map((row) => ({ ...row, used: `${((100 * row.served) / row.quota).toFixed(1)}%` })));
  if (rows.some(({ quota, served, refused }) => refused > 0 || served < quota * LEAST_SHARE))
    throw new Error(`The fleet was refused, or used less than ${LEAST_SHARE * 100}% of a quota`);
}
