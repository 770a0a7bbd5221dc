import { setTimeout as sleep } from 'node:timers/promises';
import { Rezo } from 'rezo';
import { redisQueue } from 'rezo/redis';
import { expect, test, vi } from 'vitest';
import { heldAdapter } from '../features/queue/support';
import { outputOf, runProgram } from '../support/program';
import { startCluster, startRedis } from '../support/programs/redis';
import { closedPort, serve } from '../support/server';

const patiently = { timeout: 20_000 };
const left = (remaining, reset = 30) => ({ ratelimit: `"q";r=${remaining};t=${reset}` });
const clientOn = (redis, options = {}, limits = {}) =>
  new Rezo({ queue: redisQueue(redis, { name: 'api', adaptive: true, ...limits }), ...options });
const program = (port: number, body: string) =>
  runProgram(`
    import { Redis } from 'ioredis';
    import { Rezo } from 'rezo';
    import { redisQueue } from 'rezo/redis';
    const redis = new Redis(${port}, '127.0.0.1');
    const client = new Rezo({ queue: redisQueue(redis, { name: 'api', adaptive: true }) });
    ${body}
    await redis.quit();`);

/** Allows `limit` requests a second, and answers out of order. */
async function serveQuota(limit: number) {
  let [window, used] = [0, 0];
  const statuses: number[] = [];
  const { url } = await serve((_request, response) => {
    const second = Math.floor(performance.now() / 1000);
    if (second !== window) [window, used] = [second, 0];
    statuses.push(++used > limit ? 429 : 200);
    response.writeHead(statuses.at(-1), left(Math.max(0, limit - used), 1));
    setTimeout(() => response.end(), (used * 7) % 20);
  });
  return { url, statuses };
}

test('four processes that start cold get no 429', async () => {
  const [redis, server] = await Promise.all([startRedis(), serveQuota(30)]);
  const body = `await Promise.all(Array.from({ length: 25 }, () => client.get('${server.url}')));`;
  await Promise.all([1, 2, 3, 4].map(() => outputOf(program(redis.port, body))));
  expect(server.statuses).toEqual(Array(100).fill(200));
});

test('the quota holds on a cluster, beside rates, while its slot moves', async () => {
  const [cluster, server] = await Promise.all([startCluster(), serveQuota(10)]);
  const rate = { interval: 100, intervalCap: 8 };
  const clients = [1, 2, 3].map(() => clientOn(cluster.connect(), {}, { ...rate, perHost: rate }));
  const calls = Promise.all(Array.from({ length: 36 }, (_, at) => clients[at % 3].get(server.url)));
  await vi.waitUntil(() => server.statuses.length >= 5, patiently);
  const move = await cluster.reshard('api');
  await move.moveKey();
  await vi.waitUntil(() => server.statuses.length >= 15, patiently);
  await move.finish();
  await calls;
  expect(server.statuses).toEqual(Array(36).fill(200));
});

test('the places of a worker that was killed come back', async () => {
  const redis = await startRedis();
  const server = await serve((request, response) => {
    if (request.url !== '/hang') response.writeHead(200, left(3, 1)).end();
  });
  const body = `
    await client.get('${server.url}');
    for (let index = 0; index < 3; index++) client.get('${server.url}/hang');
    while ((await redis.hget('rezo:v1:queue:{api}:quota:${new URL(server.url).host}', 'flights')) !== '3');
    process.kill(process.pid, 'SIGKILL');`;
  await program(redis.port, body).catch(() => {});
  const admin = redis.connect();
  const [key] = await admin.keys('*quota*');
  expect(await admin.hget(key, 'flights')).toBe('3');
  await clientOn(admin).get(server.url);
  expect(await admin.hget(key, 'flights')).toBe('0');
  expect(await admin.pttl(key)).toBeGreaterThan(0);
});

test('a call that never reached the server uses no quota', async () => {
  const redis = await startRedis();
  const server = await serve((_request, response) => response.writeHead(200, left(2, 59)).end());
  const client = clientOn(redis.connect(), { baseURL: server.url, timeouts: { total: 5000 } });
  await client.get('/');
  const proxy = `http://127.0.0.1:${await closedPort()}`;
  for (let count = 0; count < 5; count++)
    await expect(client.get('/', { proxy })).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  expect((await client.get('/')).status).toBe(200);
});

test('a late answer raises nothing, and a failed call is counted', async () => {
  const redis = await startRedis();
  const { adapter, started, answer } = heldAdapter();
  const controller = new AbortController();
  const client = clientOn(redis.connect(), {
    adapter,
    baseURL: 'http://api.test',
    signal: controller.signal,
  });
  const calls = Promise.allSettled(Array.from({ length: 8 }, (_, index) => client.get(`/${index}`)));
  await vi.waitUntil(() => started.length === 1, patiently);
  await answer('/0', 200, left(3));
  await vi.waitUntil(() => started.length === 4, patiently);
  await answer('/3', 503);
  await answer('/2', 200, left(1));
  await answer('/1', 200, left(2));
  await sleep(400);
  expect(started).toHaveLength(4);
  controller.abort();
  await calls;
});

test('a host that states no quota is not held, and one with a huge quota neither', async () => {
  const redis = await startRedis();
  for (const [host, headers] of Object.entries({ none: {}, huge: left('9'.repeat(30)) })) {
    const { adapter, started, answer } = heldAdapter();
    const client = clientOn(redis.connect(), { adapter, baseURL: `http://${host}.test` });
    for (let index = 0; index < 30; index++) void client.get(`/${index}`);
    await vi.waitUntil(() => started.length === 1, patiently);
    await answer('/0', 200, headers);
    await vi.waitFor(() => expect(started).toHaveLength(30), patiently);
  }
});

test('a bad setting is refused by name', async () => {
  const redis = (await startRedis()).connect();
  expect(() => redisQueue(redis, { name: 'api', adaptive: 'yes' })).toThrow(/queue\.adaptive/);
});
