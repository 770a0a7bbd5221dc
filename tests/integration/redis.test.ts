import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { crawl } from 'rezo/crawler';
import { redisCache, redisFrontier, redisJar, redisQueue } from 'rezo/redis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { codeBlocks } from '../docs/markdown';
import { runExample } from '../docs/run-example';
import { outputOf, runProgram } from '../support/program';
import { startRedis } from '../support/programs/redis';
import { serve } from '../support/server';

const SITE = 'https://example.com/';
const patiently = { timeout: 20_000 };
const ticket = (host: string, signal = new AbortController().signal) => ({ host, priority: 0, signal });
const program = (port: number, body: string) =>
  runProgram(`
    import { Redis } from 'ioredis';
    import rezo from 'rezo';
    import { redisCache, redisFrontier, redisJar, redisQueue } from 'rezo/redis';
    const redis = new Redis(${port}, '127.0.0.1');
    ${body}
    redis.disconnect();`);

test('four processes hold one limit together, and survive a restart', async () => {
  const redis = await startRedis();
  const times: number[] = [];
  const server = await serve((_request, response) => response.end(`${times.push(performance.now())}`));
  const body = `
    const queue = redisQueue(redis, { name: 'api', interval: 400, intervalCap: 4, timeout: 15000 });
    await Promise.all(Array.from({ length: 8 }, async () => {
      await rezo.get('${server.url}', { queue }).catch((error) => {
        if (error.code !== 'ERR_REDIS_UNAVAILABLE') throw error;
        return rezo.get('${server.url}', { queue });
      });
    }));`;
  const workers = Promise.all([1, 2, 3, 4].map(() => outputOf(program(redis.port, body))));
  await vi.waitUntil(() => times.length >= 8, patiently);
  await redis.stop();
  await redis.start();
  await workers;

  expect(times).toHaveLength(32);
  // Eight windows, less one for the time that a first request takes to arrive.
  expect(times[31] - times[0]).toBeGreaterThan(6 * 400);
});

test('a 429 pauses that host, and no other, for every queue of the name', async () => {
  const redis = await startRedis();
  const server = await serve((_request, response) => response.writeHead(429, { 'retry-after': '60' }).end());
  const [one, other] = [1, 2].map(() => redisQueue(redis.connect(), { name: 'api', concurrency: 1 }));
  await rezo.get(server.url, { queue: one, validateStatus: null });

  const paused = rezo.get(server.url, { queue: other, signal: AbortSignal.timeout(500) });
  (await other.acquire(ticket('elsewhere')))();
  await expect(paused).rejects.toMatchObject({ code: 'ERR_CANCELED' });
  expect(server.requests).toHaveLength(1);
});

test.each([
  ['one host', { perHost: { interval: 60_000, intervalCap: 1 } }, () => 'host'],
  ['many hosts', { interval: 60_000, intervalCap: 1 }, (index: number) => `host${index}`],
])('those who wait for %s ask Redis once, and leave when cancelled', async (_name, limits, hostOf) => {
  const client = (await startRedis()).connect();
  const queue = redisQueue(client, { name: 'api', ...limits });
  await queue.acquire(ticket('host'));
  const asked = vi.spyOn(client, 'eval');
  const controllers = Array.from({ length: 50 }, () => new AbortController());
  const turns = Promise.allSettled(
    controllers.map(({ signal }, at) => queue.acquire(ticket(hostOf(at), signal))),
  );
  await sleep(300);
  for (const controller of controllers) controller.abort();

  expect((await turns).filter(({ status }) => status === 'rejected')).toHaveLength(50);
  expect(asked).toHaveBeenCalledTimes(1);
});

test.each([
  ['all hosts', { interval: 2000, intervalCap: 150 }],
  ['each host', { perHost: { interval: 2000, intervalCap: 150 } }],
  ['each key', { key: () => 'acme', perKey: { interval: 2000, intervalCap: 150 } }],
])('a burst shares commands, and stops at the rate for %s', async (_name, limits) => {
  const client = (await startRedis()).connect();
  const queue = redisQueue(client, { name: 'api', ...limits });
  const asked = vi.spyOn(client, 'eval');
  const startedAt = performance.now();
  const starts: { index: number; time: number; commands: number }[] = [];
  await Promise.all(
    Array.from({ length: 250 }, async (_, index) => {
      (await queue.acquire(ticket('host')))();
      starts.push({ index, time: performance.now() - startedAt, commands: asked.mock.calls.length });
    }),
  );

  expect(starts.slice(0, 150).map(({ index }) => index)).toEqual([...Array(150).keys()]);
  expect(starts[149].commands).toBeLessThan(75);
  expect(starts[150].time).toBeGreaterThan(1990);
});

test('a later process works offline from the cache, until another invalidates the tag', async () => {
  const redis = await startRedis();
  const server = await serve((_request, response) => response.end('kept'));
  const body = `
    const cache = { store: redisCache(redis, { name: 'api' }), staleIfError: true, tags: ['a'] };
    console.log(await rezo.create({ cache }).get('${server.url}').then(({ data }) => data, ({ code }) => code));`;
  const run = async () => (await outputOf(program(redis.port, body))).trim();
  await run();
  await server.close();
  expect(await run()).toBe('kept');

  const client = redis.connect();
  for (const key of await client.keys('*')) expect(await client.ttl(key)).toBeGreaterThan(364 * 86_400);
  await rezo
    .create({ cache: { store: redisCache(client, { name: 'api' }) } })
    .invalidateCache({ tags: ['a'] });
  expect(await run()).toBe('ECONNREFUSED');
});

test('cache entries expire, and clearing keeps to one name', async () => {
  const client = (await startRedis()).connect({ keyPrefix: 'app[1]*:', lazyConnect: true });
  const stores = ['a*', 'ab', 'a*}:b'].map((name) => redisCache(client, { name }));
  for (const store of stores) await store.set('key', 'value', 60_000);
  await stores[1].set('brief', 'value', 1);
  await stores[0].clear();
  await sleep(10);

  expect(await Promise.all(stores.map((store) => store.get('key')))).toEqual([undefined, 'value', 'value']);
  expect(await stores[1].get('brief')).toBeUndefined();
});

test('reads that start together share commands, and each gets its own value', async () => {
  const client = (await startRedis()).connect();
  const store = redisCache(client, { name: 'a' });
  const keys = Array.from({ length: 1200 }, (_, at) => String(at % 700));
  const valueOf = (key: string) => (Number(key) % 3 ? `value ${key}` : undefined);
  await Promise.all(keys.filter(valueOf).map((key) => store.set(key, valueOf(key)!, 60_000)));
  const asked = vi.spyOn(client, 'eval');

  expect(await Promise.all(keys.map((key) => store.get(key)))).toEqual(keys.map(valueOf));
  expect(asked).toHaveBeenCalledTimes(2);
});

test('processes that write to one jar at once lose nothing', async () => {
  const redis = await startRedis();
  const write = (prefix: string) => `
    const jar = redisJar(redis, { name: 'login' });
    await Promise.all(Array.from({ length: 40 }, (_, at) => jar.setCookie('${prefix}' + at + '=1', '${SITE}')));`;
  await Promise.all(['a', 'b', 'c'].map((prefix) => outputOf(program(redis.port, write(prefix)))));
  const client = redis.connect();
  const asked = vi.spyOn(client, 'eval');

  expect(await redisJar(client, { name: 'login' }).getCookies(SITE)).toHaveLength(120);
  expect(asked).toHaveBeenCalledTimes(1);
});

test('the jar keeps its rules and limits, and expired cookies leave Redis', async () => {
  const client = (await startRedis()).connect();
  const jar = redisJar(client, { name: 'login', limits: { total: 2 } });
  for (const line of ['a=1', 'b=2; Domain=example.com', 'c=3; Max-Age=1', 'd=4; Domain=com'])
    await jar.setCookie(line, SITE);

  expect(await jar.getCookieString(SITE)).toBe('b=2; c=3');
  expect(await jar.getCookieString('https://www.example.com/')).toBe('b=2');
  await jar.remove({ name: 'b' });
  await sleep(1100);
  expect(await jar.getCookieString(SITE)).toBe('');
  expect(await client.keys('*')).toEqual([]);
});

test('data in format 1 opens', async () => {
  const client = (await startRedis()).connect();
  const cookie =
    '{"key":"id","value":"7","domain":"example.com","path":"/","hostOnly":true,"creationIndex":1}';
  await client.hset('rezo:v1:jar:{a}:domain:example.com', '["example.com","/","id"]', cookie);
  await client.set('rezo:v1:cache:{a}:key', 'value');
  await client.lpush('rezo:v1:queue:{a}:starts', Date.now());
  await client.sadd('rezo:v1:frontier:{a}:seen', SITE);
  await client.hset('rezo:v1:frontier:{a}:open', SITE, 3);
  const queue = redisQueue(client, { name: 'a', interval: 60_000, intervalCap: 1 });
  const frontier = redisFrontier(client, { name: 'a' });
  onTestFinished(() => frontier.close!());

  expect(await redisJar(client, { name: 'a' }).getCookieString(SITE)).toBe('id=7');
  expect(await redisCache(client, { name: 'a' }).get('key')).toBe('value');
  await expect(queue.acquire(ticket('host', AbortSignal.timeout(200)))).rejects.toThrow('timeout');
  expect(await frontier.take(new AbortController().signal)).toMatchObject({ url: SITE, depth: 3 });
});

test.each([
  ['stop', 'start', true],
  ['stop', 'start', false],
  ['freeze', 'thaw', true],
] as const)('nothing hangs between %s and %s (offline queue: %s)', async (fail, mend, enableOfflineQueue) => {
  const redis = await startRedis();
  const client = redis.connect({ enableOfflineQueue });
  const server = await serve((_request, response) =>
    response.setHeader('cache-control', 'max-age=60').end('ok'),
  );
  const options = { name: 'a', timeout: 400 };
  const [queue, jar, frontier] = [
    redisQueue(client, options),
    redisJar(client, options),
    redisFrontier(client, options),
  ];
  onTestFinished(() => frontier.close!());
  const cached = rezo.create({ cache: { store: redisCache(client, options) } });
  const useAll = () => [
    ...Array.from({ length: 20 }, () => rezo.get(server.url, { queue })),
    rezo.get(server.url, { jar }),
    frontier.take(new AbortController().signal),
  ];
  await vi.waitFor(() => Promise.all(useAll()), patiently);

  await redis[fail]();
  const outcomes = await Promise.allSettled(useAll());
  for (const outcome of outcomes)
    expect(outcome).toMatchObject({ reason: { code: 'ERR_REDIS_UNAVAILABLE' } });
  expect((await cached.get(server.url)).data).toBe('ok');

  await redis[mend]();
  await vi.waitFor(() => Promise.all(useAll()), patiently);
  await vi.waitFor(async () => {
    await cached.get(server.url);
    expect(await client.keys('rezo:v1:cache:*')).not.toEqual([]);
  }, patiently);
});

test.each(['stop', 'freeze'] as const)('a worker can exit after Redis is made to %s', async (fail) => {
  const redis = await startRedis();
  const server = await serve(async (_request, response) => response.end(await redis[fail]()));
  const body = `
    const frontier = redisFrontier(redis, { name: 'a', timeout: 1500 });
    await frontier.add([{ url: 'page', depth: 0 }], Infinity);
    await rezo.get('${server.url}');
    await frontier.take(new AbortController().signal).catch((error) => console.log(error.code));
    await frontier.close();`;

  expect(await program(redis.port, body)).toEqual({ code: 0, stdout: 'ERR_REDIS_UNAVAILABLE\n', stderr: '' });
});

test("workers share a crawl and its limit, and take over a killed worker's page", async () => {
  const redis = await startRedis();
  let isKilled = false;
  const links = Array.from({ length: 30 }, (_, index) => `<a href="/${index}">link</a>`).join('');
  const server = await serve(async (request, response) => {
    if (request.url === '/robots.txt') return response.writeHead(404).end();
    if (request.url === '/3' && !isKilled)
      return (isKilled = process.kill(Number(request.headers.worker), 'SIGKILL'));
    // Longer than the lease, which a live worker renews.
    if (request.url === '/9') await sleep(2500);
    return response.setHeader('content-type', 'text/html').end(links);
  });
  const body = `
    const { crawl } = await import('rezo/crawler');
    const frontier = redisFrontier(redis, { name: 'site', lease: 1000 });
    const client = rezo.create({ headers: { worker: process.pid } });
    for await (const page of crawl('${server.url}/', { client, frontier, maxPages: 20, concurrency: 1 }))
      if (page.error) throw page.error;`;
  const outcomes = await Promise.all([1, 2, 3].map(() => program(redis.port, body)));

  expect(outcomes.map(({ code, stderr }) => `${code}${stderr}`).sort()).toEqual(['0', '0', 'null']);
  const visits = server.requests.map(({ url }) => url).filter((url) => url !== '/robots.txt');
  expect(new Set(visits).size).toBe(20);
  expect(visits.filter((url, index) => visits.indexOf(url) !== index)).toEqual(['/3']);
});

test('a crawl that is killed in its sitemaps, and then in a retry, loses no page', async () => {
  const redis = await startRedis();
  const list = (prefix: string) =>
    Array.from({ length: 10 }, (_, index) => `${server.url}/${prefix}${index}`);
  const kills = new Set(['/b.txt', '/a3']);
  const server = await serve(({ url, headers }, response) => {
    const isMember = Boolean(headers.cookie);
    if ((isMember || url === '/b.txt') && kills.delete(url!))
      return process.kill(Number(headers.worker), 'SIGKILL');
    if (url === '/robots.txt') return response.end('Sitemap: /a.txt\nSitemap: /b.txt');
    if (url!.endsWith('.txt')) return response.end(list(url![1]).join('\n'));
    if (url === '/enter') return response.setHeader('set-cookie', 'id=1').end();
    if (/\d/.test(url!) && !isMember) return response.writeHead(302, { location: '/login' }).end();
    return response.end();
  });
  const body = `
    const { writeSync } = await import('node:fs');
    const { Rezo } = await import('rezo');
    const { crawl } = await import('rezo/crawler');
    const frontier = redisFrontier(redis, { name: 'site', lease: 500 });
    const client = new Rezo({ baseURL: '${server.url}', headers: { worker: process.pid } });
    for await (const page of crawl('/', { client, frontier, sitemaps: true })) {
      if (page.response.status === 302) await Promise.all([page.retry(), client.get('/enter')]);
      else writeSync(1, page.url + '\\n');
      if (page.url.endsWith('/b9') && page.response.status === 200) await page.follow('last');
    }`;
  const runs = [];
  while (runs.length < 3) runs.push(await program(redis.port, body));

  expect(runs.map(({ code, stderr }) => `${code}${stderr}`).at(-1)).toBe('0');
  expect(kills.size).toBe(0);
  expect(new Set(runs.flatMap(({ stdout }) => stdout.split('\n').filter(Boolean)))).toEqual(
    new Set([`${server.url}/`, `${server.url}/last`, ...list('a'), ...list('b')]),
  );
});

test('a page that is given back is taken again, and a crawl that Redis has lost is an error', async () => {
  const client = (await startRedis()).connect({ keyPrefix: 'app:' });
  const frontier = redisFrontier(client, { name: 'site' });
  onTestFinished(() => frontier.close!());
  const { signal } = new AbortController();
  await frontier.add([{ url: SITE, depth: 0 }], 10);
  await (await frontier.take(signal))!.release();

  expect(await frontier.take(AbortSignal.timeout(10_000))).toMatchObject({ url: SITE });
  expect(await frontier.take(AbortSignal.timeout(100))).toBeUndefined();
  expect((await client.keys('*')).filter((key) => !key.startsWith('app:rezo:v1:frontier:'))).toEqual([]);
  await client.flushdb();
  await expect(frontier.take(signal)).rejects.toThrow('lost the pages');
});

test('without bullmq, the frontier gives the install command', async () => {
  const body = `
    const { default: Module } = await import('node:module');
    const load = Module._load;
    Module._load = (name, ...others) => load(name === 'bullmq' ? './absent' : name, ...others);
    await redisFrontier(redis, { name: 'site' }).add([], 1).catch((error) => console.log(error.message));`;

  expect(await outputOf(program((await startRedis()).port, body))).toContain('npm install bullmq');
});

const page = readFileSync(new URL('../../docs/guides/redis.md', import.meta.url), 'utf8');

test.for(codeBlocks(page))(
  'the example at docs/guides/redis.md:$line does what it says',
  async ({ source }) => {
    const { port } = await startRedis();
    expect(source).toContain('process.env.REDIS_URL');
    await runExample(source.replace('process.env.REDIS_URL', `'redis://127.0.0.1:${port}'`));
  },
);

test('the redirects that another worker met use up no maxPages', async () => {
  const redis = await startRedis();
  // Each page links to the next one through a redirect.
  const server = await serve(({ url }, response) => {
    const [, moved, number] = /^\/(old)?(\d*)/.exec(url!)!;
    if (moved) return response.writeHead(301, { location: `/${number}` }).end();
    return response.setHeader('content-type', 'text/html').end(`<a href="/old${Number(number) + 1}">on</a>`);
  });
  async function work(name: string, leaveAt?: string) {
    const frontier = redisFrontier(redis.connect(), { name });
    const options = { frontier, maxPages: 8, robots: false, concurrency: 1 };
    const paths: string[] = [];
    for await (const page of crawl(`${server.url}/0`, options)) {
      const { pathname } = new URL(page.url);
      if (pathname === leaveAt) break;
      if (page.response?.status === 200) paths.push(pathname);
    }
    return paths;
  }

  const alone = await work('alone');
  expect(alone).toHaveLength(8);
  expect([...(await work('in turn', '/4')), ...(await work('in turn'))]).toEqual(alone);
  expect((await Promise.all([1, 2, 3].map(() => work('together')))).flat().sort()).toEqual(alone);
});
