import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import type { Redis } from 'ioredis';
import rezo from 'rezo';
import { withCookies } from 'rezo/cookies';
import { redisCache, redisFrontier, redisJar, redisQueue } from 'rezo/redis';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { adapters } from '../support/adapters';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { startCluster, startRedis, startReplica } from '../support/programs/redis';
import { closedPort, serve } from '../support/server';

vi.setConfig({ testTimeout: 60_000 });

const SITE = 'https://www.example.com/';
const named = { name: 'a' };
const ticket = (host: string, patience = 10_000) => ({
  host,
  priority: 0,
  signal: AbortSignal.timeout(patience),
});
const pages = (...names: string[]) => names.map((name) => ({ url: SITE + name, depth: 0 }));

function openFrontier(client: Redis, options = {}) {
  const frontier = redisFrontier(client, { ...named, ...options });
  onTestFinished(() => frontier.close!());
  return frontier;
}

async function drain(frontier) {
  const signal = AbortSignal.timeout(10_000);
  const urls: string[] = [];
  for (let claim; (claim = await frontier.take(signal)); await claim.done()) urls.push(claim.url);
  signal.throwIfAborted();
  return urls.sort();
}

const serveLogin = () =>
  serve(({ url }, response) => {
    const status = Number(url.slice(1)) || 201;
    const headers = { 'set-cookie': 'sid=new', 'content-type': 'application/json', location: '/' };
    response.writeHead(status, { ...headers, 'retry-after': '1' }).end('{"order":7}');
  });

test('scripts touch only the keys that they declare', async () => {
  const redis = await startRedis();
  const client = redis.connect({ keyPrefix: 'app:' });
  await client.ping();
  const monitor = await redis.connect().monitor();
  onTestFinished(() => monitor.disconnect());
  const [touched, undeclared] = [new Set<string>(), new Set<string>()];
  let declared: string[] | undefined;
  let isOver = false;
  monitor.on('monitor', (_time, [command, ...args], source) => {
    isOver ||= command === 'echo';
    if (source !== 'lua') declared = command === 'eval' ? args.slice(2, 2 + Number(args[1])) : undefined;
    // BullMQ's own keys are under `jobs`.
    else if (args[0]?.startsWith('app:') && !args[0].includes(':jobs:'))
      (declared?.includes(args[0]) ? touched : undeclared).add(args[0].split(':')[3]);
  });

  const jar = redisJar(client, { ...named, limits: { total: 1 } });
  await jar.setCookies(['a=1', 'b=2; Max-Age=60'], SITE);
  await jar.removeAllCookies();
  const rate = { interval: 1000, intervalCap: 5 };
  const queue = redisQueue(client, { ...named, ...rate, perHost: rate });
  await queue.acquire(ticket('host'));
  await queue.pauseHost('host', 10);
  const cache = redisCache(client, named);
  await cache.set('key', 'value', 60_000);
  await cache.get('key');
  await cache.clear();
  const frontier = openFrontier(client);
  await frontier.add(pages('1'), 10);
  await drain(frontier);
  await client.echo('over');
  await vi.waitUntil(() => isOver);

  expect([...undeclared]).toEqual([]);
  expect([...touched].sort()).toEqual(['cache', 'frontier', 'jar', 'queue']);
});

describe('on a cluster', () => {
  test.each([{}, { keyPrefix: 'app:', enableAutoPipelining: true }])(
    'the jar, cache and queue work at each step of a reshard, with %j',
    async (options) => {
      const cluster = await startCluster();
      const client = cluster.connect(options);
      const jar = redisJar(client, named);
      const cache = redisCache(client, named);
      const perHost = { interval: 600_000, intervalCap: 1 };
      const queue = redisQueue(client, { ...named, interval: 600_000, intervalCap: 1000, perHost });
      await jar.setCookies(['sid=1', 'wide=2; Domain=example.com; Max-Age=600'], SITE);
      await cache.set('key', 'value', 600_000);
      await queue.acquire(ticket('used'));
      await redisQueue(client, named).pauseHost('paused', 600_000);

      let round = 0;
      const check = async () => {
        await jar.setCookie(`round=${++round}`, SITE);
        expect(await jar.getCookieString(SITE)).toBe(`sid=1; wide=2; round=${round}`);
        expect(await jar.filter()).toHaveLength(3);
        expect(await cache.get('key')).toBe('value');
        await cache.set('round', `${round}`, 600_000);
        expect(await cache.get('round')).toBe(`${round}`);
        await queue.acquire(ticket(`host${round}`));
        for (const host of ['used', 'paused'])
          await expect(queue.acquire(ticket(host, 60))).rejects.toMatchObject({ name: 'TimeoutError' });
      };
      const move = await cluster.reshard('a');
      do await check();
      while (await move.moveKey());
      await move.finish();
      await check();
      expect(round).toBeGreaterThan(8);
    },
  );

  test('clearing reaches the keys on both sides of a reshard', async () => {
    const cluster = await startCluster();
    const client = cluster.connect();
    const [jar, cache] = [redisJar(client, named), redisCache(client, named)];
    const sites = Array.from({ length: 8 }, (_, index) => `https://site${index}.test/`);
    for (const site of sites)
      await Promise.all([jar.setCookie('sid=1', site), cache.set(site, 'page', 60_000)]);
    await client.del('rezo:v1:jar:{a}:writes');
    const move = await cluster.reshard('a');
    for (const _ of sites) await move.moveKey();
    await rezo.create({ jar }).clearCookies();
    await cache.clear();
    await move.finish();

    for (const site of sites)
      expect([await jar.getCookieString(site), await cache.get(site)]).toEqual(['', undefined]);
  });

  test('queues that race keep to both rates, and waste no turn', async () => {
    const cluster = await startCluster();
    const limits = { interval: 600_000, intervalCap: 5, perHost: { interval: 600_000, intervalCap: 1 } };
    const client = cluster.connect();
    await client.ping();
    const race = async (hosts: string[]) => {
      const turns = hosts.map((host) =>
        redisQueue(client, { ...named, ...limits }).acquire(ticket(host, 1000)),
      );
      return (await Promise.allSettled(turns)).filter(({ status }) => status === 'fulfilled').length;
    };
    expect(await race(['a', 'a', 'a', 'a'])).toBe(1);
    expect(await race(['b', 'c', 'd', 'e', 'f', 'g'])).toBe(4);
  });

  test('the frontier refuses at once', async () => {
    const client = (await startCluster()).connect();
    expect(() => redisFrontier(client, named)).toThrow(expect.objectContaining({ code: 'ERR_NOT_SUPPORT' }));
  });
});

describe('on a server that evicts', () => {
  test('clearCookies() signs out after allkeys-lru has taken the idle index', async () => {
    const redis = await startRedis('--maxmemory-policy', 'allkeys-lru', '--maxmemory-samples', '64');
    const client = redis.connect();
    const server = await serveLogin();
    const jar = redisJar(client, named);
    const api = rezo.create({ jar });
    const index = 'rezo:v1:jar:{a}:writes';
    // Redis measures idleness in whole seconds and breaks ties by chance, so each key is used in its own second.
    await api.post(server.url);
    await untilIdle(client, index);
    await client.set('filler', 'x'.repeat(4_000_000));
    await untilIdle(client, 'filler');
    expect(await jar.getCookieString(server.url)).toBe('sid=new');
    await client.config('SET', 'maxmemory', '3mb');
    await vi.waitUntil(async () => (await client.exists(index, 'filler')) === 0, 10_000);

    expect(await jar.get('sid')).toMatchObject({ value: 'new' });
    await api.clearCookies();
    await api.get(server.url);
    expect(server.requests[1].headers.cookie).toBeUndefined();
  });

  test.each(['writes', 'expiries', 'domain:example.com'])(
    'the jar lists what it sends without %s',
    async (key) => {
      const client = (await startRedis()).connect({ keyPrefix: 'app[1]*:' });
      const jar = redisJar(client, named);
      await jar.setCookies(['a=1; Max-Age=60', 'b=2; Domain=example.com'], SITE);
      expect(await client.del(`rezo:v1:jar:{a}:${key}`)).toBe(1);
      await jar.setCookie('c=3', 'https://example.org/');

      expect(await jar.filter()).toHaveLength((await jar.getCookies(SITE)).length + 1);
      await jar.removeAllCookies();
      expect(await jar.getCookieString(SITE)).toBe('');
    },
  );

  test('the queue and the cache go on after losing every key', async () => {
    const client = (await startRedis('--maxmemory-policy', 'allkeys-lru')).connect();
    const queue = redisQueue(client, { ...named, interval: 600_000, intervalCap: 1 });
    const cache = redisCache(client, named);
    await queue.acquire(ticket('host'));
    await cache.set('key', 'value', 60_000);
    await evictEverything(client);

    expect(await cache.get('key')).toBeUndefined();
    await queue.acquire(ticket('host'));
    await expect(queue.acquire(ticket('host', 100))).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  test.each(['seen', 'open', 'open jobs:*', '*'])(
    'a crawl that loses %s fails, and says why',
    async (lost) => {
      const client = (await startRedis('--maxmemory-policy', 'allkeys-lru')).connect();
      await client.set('other', 1);
      await evictEverything(client);
      const frontier = openFrontier(client);
      await frontier.add(pages('1', '2', '3'), 10);
      await (await frontier.take(AbortSignal.timeout(10_000)))!.done();
      for (const pattern of lost.split(' '))
        await client.del(await client.keys(`rezo:v1:frontier:{a}:${pattern}`));

      const failure = {
        message: expect.stringContaining('lost the pages'),
        suggestion: expect.stringContaining('noeviction'),
      };
      await expect(drain(frontier)).rejects.toMatchObject(failure);
      await expect(frontier.add(pages('1'), 10)).rejects.toMatchObject(failure);
    },
  );

  test.each(['wait', 'page-*', 'meta', '*'])(
    'a crawl that loses the jobs key %s finishes whole',
    async (lost) => {
      const client = (await startRedis()).connect();
      const frontier = openFrontier(client);
      await frontier.add(pages('1', '2'), 10);
      await client.del(await client.keys(`rezo:v1:frontier:{a}:jobs:pages:${lost}`));
      expect(await drain(frontier)).toEqual([`${SITE}1`, `${SITE}2`]);
    },
  );

  function untilIdle(client: Redis, key: string) {
    return vi.waitUntil(async () => Number(await client.object('IDLETIME', key)) > 0, 10_000);
  }

  async function evictEverything(client: Redis) {
    await client.config('SET', 'maxmemory', 1);
    await vi.waitUntil(async () => (await client.dbsize()) === 0);
    await client.config('SET', 'maxmemory', 0);
  }
});

describe('on a read-only replica', () => {
  test('cookies and cached values are read, even when a cookie has expired', async () => {
    const { primary, replica } = await startReplica();
    const writer = primary.connect();
    await redisJar(writer, named).setCookies(['sid=1', 'brief=2; Max-Age=1'], SITE);
    await redisCache(writer, named).set('key', 'value', 60_000);
    await writer.wait(1, 10_000);
    await sleep(1100);
    const reader = replica.connect();

    expect(await redisJar(reader, named).getCookieString(SITE)).toBe('sid=1');
    expect(await redisCache(reader, named).get('key')).toBe('value');
    await expect(rezo.create({ jar: redisJar(reader, named) }).clearCookies()).rejects.toThrow('READONLY');
  });

  test('a failure after the response keeps it, on every adapter and method, and nothing is sent again', async () => {
    const client = (await startReplica()).replica.connect();
    const server = await serveLogin();
    const file = join(await temporaryFolder(), 'file');
    const jar = redisJar(client, named);
    const readOnly = { code: 'ERR_REDIS_UNAVAILABLE', message: expect.stringContaining('READONLY') };
    let calls = 0;
    const check = async (call: PromiseLike<unknown>, response: object) => {
      expect(await failureOf(Promise.resolve(call))).toMatchObject({ ...readOnly, response });
      expect(server.requests).toHaveLength(++calls);
    };

    const custom = (config) => rezo.request({ url: config.url, method: config.method, jar: false });
    for (const adapter of [...adapters, 'curl', custom]) {
      const api = rezo.create({ jar, adapter, baseURL: server.url, retry: { limit: 2, delay: 1 } });
      await check(api.post(server.url), { status: 201, data: { order: 7 } });
      await check(api.get(server.url), { status: 201, data: { order: 7 } });
    }
    const api = rezo.create({ jar, baseURL: server.url, retry: { limit: 2, delay: 1 } });
    await check(api.post('/303'), { status: 303 });
    await check(api.stream('/200'), { status: 200 });
    await check(api.download('/200', file), { status: 200 });
    await check(api.upload('/201', 'text'), { status: 201 });
    for (const items of [api.events('/200'), api.jsonLines('/200'), api.paginate('/200')])
      await check(items[Symbol.asyncIterator]().next(), { status: 200 });
    await check(
      api.fetch('/200').catch((error) => Promise.reject(error.cause)),
      { status: 200 },
    );
    await check(
      api.fetch('/404').catch((error) => Promise.reject(error.cause)),
      { status: 404 },
    );
    await check(withCookies(fetch, jar)(server.url), { status: 201, bodyUsed: false });
    await check(rezo.post(`${server.url}/429`, '', { queue: redisQueue(client, named) }), {
      status: 429,
      data: { order: 7 },
    });
  });
});

const withSettings =
  (...settings: string[]) =>
  async () =>
    (await startRedis(...settings)).connect();
const asUser =
  (...rules: string[]) =>
  async () => {
    const redis = await startRedis('--user', 'app', 'on', '>hunter2', ...rules);
    return redis.connect({ username: 'app', password: 'hunter2' });
  };

test.each([
  ['READONLY', 'primary', async () => (await startReplica()).replica.connect()],
  ['OOM', 'maxmemory', withSettings('--maxmemory', '1')],
  ['NOREPLICAS', 'replicas', withSettings('--min-replicas-to-write', '1')],
  ['NOAUTH', 'password', withSettings('--requirepass', 'secret')],
  [
    'WRONGPASS',
    'password',
    async () => (await startRedis('--requirepass', 'secret')).connect({ password: 'hunter2' }),
  ],
  ['NOPERM', 'Allow', asUser('~other:*', '+@all')],
  ['NOPERM', 'Allow', asUser('~*', '+@all', '-@write')],
  [
    'CLUSTERDOWN',
    'slot',
    async () =>
      (await startRedis('--cluster-enabled', 'yes', '--cluster-port', `${await closedPort()}`)).connect(),
  ],
])('%s is named by all four, with advice that fits and no secret', async (code, advice, connect) => {
  const client = await connect();
  const server = await serve((_request, response) =>
    response.setHeader('cache-control', 'max-age=60').end('ok'),
  );
  const failures = await Promise.all(
    [
      redisJar(client, named).setCookie('sid=hunter2', SITE),
      redisQueue(client, { ...named, interval: 1000, intervalCap: 1 }).acquire(ticket('host')),
      redisCache(client, named).set('key', 'hunter2', 1000),
      openFrontier(client).add(pages('1'), 10),
    ].map((call) => failureOf(call)),
  );
  for (const failure of failures) {
    expect(failure.code).toBe('ERR_REDIS_UNAVAILABLE');
    expect(failure.message).toContain(code);
    expect(failure.suggestion).toContain(advice);
    expect(inspect([failure, failure.cause], { depth: 9 })).not.toContain('hunter2');
  }
  expect((await rezo.get(server.url, { cache: { store: redisCache(client, named) } })).data).toBe('ok');
});

test('a host-only cookie and a domain cookie of one name are two cookies', async () => {
  const client = (await startRedis()).connect();
  const [jar, other] = [redisJar(client, named), redisJar(client, named)];
  const site = 'https://example.com/';
  await jar.setCookies(['sid=wide; Domain=example.com', 'sid=own'], site);
  expect(await other.getCookieString(site)).toBe('sid=wide; sid=own');
  await jar.setCookie('sid=; Max-Age=0', site);
  expect(await other.getCookieString(site)).toBe('sid=wide');
  await jar.setCookies(['sid=own', 'sid=; Domain=example.com; Max-Age=0'], site);
  expect([await other.getCookieString(site), await other.getCookieString(SITE)]).toEqual(['sid=own', '']);
  await other.removeAllCookies();
  expect(await client.keys('*')).toEqual([]);
});

test('a user who may not scan can still sign out', async () => {
  const jar = redisJar(await asUser('~*', '+@all', '-scan')(), named);
  await jar.setCookie('sid=1', SITE);
  await jar.removeAllCookies();
  expect(await jar.getCookieString(SITE)).toBe('');
});

describe('what 1.22.0 wrote', () => {
  const options = { name: 'shop 1' };

  /** The file has the commands that rebuild a database which that release filled. */
  async function restore() {
    const client = (await startRedis()).connect();
    const commands = JSON.parse(readFileSync(new URL('redis-1.22.0.json', import.meta.url), 'utf8'));
    for (const [name, ...values] of commands) await client.call(name, ...values);
    return client;
  }

  test('opens whole', async () => {
    const client = await restore();
    const jar = redisJar(client, options);
    expect((await jar.filter()).map(({ key }) => key)).toEqual(['sid', 'theme', 'cart', 'id']);
    expect(await jar.getCookieString('https://example.com/')).toBe('sid=abc; theme=dark');
    expect(await jar.getCookieString(`${SITE}cart`)).toBe('cart=città; theme=dark');
    expect(await jar.get('sid')).toMatchObject({ httpOnly: true, secure: true, hostOnly: true });
    expect(await redisCache(client, options).get('key')).toBe('value');

    const interval = 4e12;
    const queue = redisQueue(client, {
      ...options,
      interval,
      intervalCap: 2,
      perHost: { interval, intervalCap: 1 },
    });
    const starts = (host: string) =>
      queue.acquire(ticket(host, 500)).then(
        () => true,
        () => false,
      );
    const started = [await starts('used'), await starts('paused'), await starts('new'), await starts('next')];
    expect(started).toEqual([false, false, true, false]);

    const frontier = openFrontier(client, options);
    await frontier.add([{ url: 'https://example.com/done', depth: 0 }], 10);
    expect(await drain(frontier)).toEqual(['https://example.com/a', 'https://example.com/b']);
  });

  test('is replaced and cleared, with or without its index', async () => {
    const client = await restore();
    await client.del('rezo:v1:jar:{shop%201}:writes');
    const jar = redisJar(client, options);
    await jar.setCookies(['sid=new', 'theme=light; Domain=example.com'], 'https://example.com/');
    expect(await jar.getCookieString('https://example.com/')).toBe('sid=new; theme=light');
    await rezo.create({ jar }).clearCookies();
    expect(await client.keys('rezo:v1:jar:*')).toEqual([]);
  });
});
