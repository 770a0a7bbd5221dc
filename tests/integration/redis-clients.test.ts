import { Redis, type RedisOptions } from 'ioredis';
import rezo from 'rezo';
import { crawl } from 'rezo/crawler';
import { redisCache, redisFrontier, redisJar, redisQueue } from 'rezo/redis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runProgram } from '../support/program';
import { startRedis } from '../support/programs/redis';
import { closedPort, serve } from '../support/server';

/** Longer than any test may take, so that a call which sits it out fails the test. */
const patient = { name: 'a', timeout: 600_000 };
vi.setConfig({ testTimeout: 30_000 });

function connect(port: number, options: RedisOptions = {}) {
  const client = new Redis({ ...options, port, host: '127.0.0.1' } as {});
  onTestFinished(() => client.disconnect());
  return client;
}

const serveSite = () =>
  serve((_request, response) =>
    response.setHeader('content-type', 'text/html').end('<a href="/a">a</a><a href="/b">b</a>'),
  );

async function countPages(url: string, client: Redis) {
  const options = { frontier: redisFrontier(client, { name: 'a' }), signal: AbortSignal.timeout(10_000) };
  const pages = [];
  for await (const page of crawl(url, options)) pages.push(page);
  return pages.length;
}

const variants: RedisOptions[] = [
  { stringNumbers: true },
  { enableAutoPipelining: true, keyPrefix: 'my app:' },
  { protocol: 2 },
  { replyMapping: 'resp3' },
];

test.each(variants)('the queue, jar and cache work on a client with %j', async (options) => {
  const client = connect((await startRedis()).port, options);
  const server = await serve((_request, response) =>
    response.writeHead(200, { 'set-cookie': 'id=7' }).end('ok'),
  );
  const queue = redisQueue(client, { name: 'a', interval: 100, intervalCap: 1 });
  const api = rezo.create({ queue, jar: redisJar(client, { name: 'a' }), signal: AbortSignal.timeout(5000) });
  await api.get(server.url);
  await api.get(server.url);
  expect(server.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'id=7']);

  const store = redisCache(client, { name: 'a' });
  await store.set('key', 'value', 60_000);
  expect(await store.get('key')).toBe('value');
  await store.clear();
  expect(await store.get('key')).toBeUndefined();
});

test.each(variants)('a crawl ends on a client with %j', async (options) => {
  expect(await countPages((await serveSite()).url, connect((await startRedis()).port, options))).toBe(3);
});

test('a crawl keeps to the database that the client has selected', async () => {
  const { port } = await startRedis();
  const client = connect(port);
  await client.select(3);
  expect(await countPages((await serveSite()).url, client)).toBe(3);
  expect(await connect(port).keys('*')).toEqual([]);
});

test.each([false, true])('the cache is bypassed once connecting fails (lazy: %s)', async (lazyConnect) => {
  const server = await serve((_request, response) => response.end('ok'));
  const store = redisCache(connect(await closedPort(), { lazyConnect }), patient);
  await expect(store.get('key')).rejects.toMatchObject({ code: 'ERR_REDIS_UNAVAILABLE' });
  expect((await rezo.get(server.url, { cache: { store }, signal: AbortSignal.timeout(5000) })).data).toBe(
    'ok',
  );
});

test('a call stops waiting when the client gives up', async () => {
  const jar = redisJar(connect(await closedPort(), { retryStrategy: () => null }), patient);
  await expect(jar.getCookies('https://example.com/')).rejects.toMatchObject({
    code: 'ERR_REDIS_UNAVAILABLE',
    cause: { code: 'ECONNREFUSED' },
  });
});

test.each([0, 1, 5, 20])('a frontier closed after %i ms lets the process end quietly', async (delay) => {
  const outcome = await runProgram(`
    import { setTimeout as sleep } from 'node:timers/promises';
    import { Redis } from 'ioredis';
    import { redisFrontier } from 'rezo/redis';
    const redis = new Redis(${(await startRedis()).port}, '127.0.0.1');
    const frontier = redisFrontier(redis, ${JSON.stringify(patient)});
    const controller = new AbortController();
    const taken = frontier.take(controller.signal);
    await (${delay} ? sleep(${delay}) : frontier.add([], 1));
    controller.abort();
    await frontier.close();
    console.log(await taken);
    redis.disconnect();`);
  expect(outcome).toEqual({ code: 0, stdout: 'undefined\n', stderr: '' });
});
