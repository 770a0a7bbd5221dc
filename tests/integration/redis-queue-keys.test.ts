import { Rezo } from 'rezo';
import { redisQueue } from 'rezo/redis';
import { expect, test, vi } from 'vitest';
import { tightest } from '../features/queue/support';
import { startCluster, startRedis } from '../support/programs/redis';
import { serve } from '../support/server';

const key = (config) => config.headers.authorization;
const as = (tenant, more = {}) => ({ headers: { authorization: `hidden-${tenant}` }, ...more });
const clientOn = (redis, options) =>
  new Rezo({ validateStatus: null, queue: redisQueue(redis.connect(), { name: 'api', key, ...options }) });
const waits = (client, url, tenant) =>
  expect(client.get(url, as(tenant, { timeouts: { total: 400 } }))).rejects.toMatchObject({
    isTimeout: true,
  });

test.each([
  ['a 429', 429, { 'retry-after': '30' }],
  ['a used-up quota', 200, { ratelimit: '"q";r=0;t=30' }],
])('%s holds back one key in all processes, and Redis never sees the key', async (_, status, headers) => {
  const redis = await startRedis();
  const { url } = await serve((request, response) =>
    (request.headers.authorization === 'hidden-a' ? response.writeHead(status, headers) : response).end(),
  );
  const options = { concurrency: 1, perHost: 1, adaptive: true, perKey: { interval: 9000, intervalCap: 9 } };
  const [one, other] = [clientOn(redis, options), clientOn(redis, options)];
  const admin = redis.connect();
  await one.get(url, as('a'));
  await one.get(url, as('b'));
  const held = [waits(one, url, 'a'), waits(other, url, 'a')];
  await Promise.all([other.get(url, as('b')), one.get(url), ...held]);
  const names = await admin.keys('*');
  expect(names.join()).toMatch(/starts:#/);
  expect(names.join()).not.toContain('hidden');
  for (const name of names) expect(await admin.pttl(name)).toBeGreaterThan(0);
});

test('a pause that a process without keys has stored holds for every key', async () => {
  const [redis, { url }] = await Promise.all([startRedis(), serve((_, response) => response.end())]);
  await redis.connect().set(`rezo:v1:queue:{api}:pause:${new URL(url).host}`, 1, 'PX', 30_000);
  await waits(clientOn(redis, {}), url, 'a');
});

test.each([
  ['one server', startRedis],
  ['a cluster', startCluster],
])("on %s, a key's rate is shared by processes and hosts, beside the other rates", async (_, start) => {
  const times = { 'hidden-a': [], 'hidden-b': [] };
  const record = (request, response) => (
    times[request.headers.authorization].push(performance.now()),
    response.end()
  );
  const [redis, ...servers] = await Promise.all([start(), serve(record), serve(record)]);
  const loose = { interval: 100, intervalCap: 50 };
  const options = { ...loose, perHost: loose, perKey: { interval: 1000, intervalCap: 2 } };
  const clients = [clientOn(redis, options), clientOn(redis, options)];
  const calls = [0, 1, 2, 3].map((at) => clients[at % 2].get(servers[at >> 1].url, as('a')));
  await Promise.all([...calls, clients[0].get(servers[0].url, as('b'))]);
  expect(tightest(times['hidden-a'], 2)).toBeGreaterThan(500);
  expect(times['hidden-b'][0]).toBeLessThan(times['hidden-a'][2]);
});

test("many keys that wait for a host's rate do not all poll Redis", async () => {
  const [redis, { url }] = await Promise.all([startRedis(), serve((_, response) => response.end())]);
  const client = clientOn(redis, { perHost: { interval: 20, intervalCap: 4 } });
  await Promise.all(Array.from({ length: 200 }, (_, tenant) => client.get(url, as(tenant))));
  const scripts = /cmdstat_eval:calls=(\d+)/.exec(await redis.connect().info('commandstats'))[1];
  expect(Number(scripts)).toBeLessThan(200 * 5);
});

test('an open stream keeps its slot after Redis has forgotten it, and no place in the quota', async () => {
  const open = [];
  const { url } = await serve((_, response) => {
    response.writeHead(200, { ratelimit: '"q";r=5;t=30' }).write('a');
    open.push(response);
  });
  const redis = await startRedis();
  const [client, admin] = [
    clientOn(redis, { perKey: 1, adaptive: true, holdStreams: true }),
    redis.connect(),
  ];
  const streamed = (tenant) => client.get(url, as(tenant, { responseType: 'stream' }));
  const first = await streamed('a');
  const [quota] = await admin.keys('*quota*');
  await vi.waitUntil(async () => (await admin.hget(quota, 'flights')) === '0');
  await admin.flushall();
  await waits(client, url, 'a');
  await streamed('b');
  first.data.destroy();
  await streamed('a');
  expect(open).toHaveLength(3);
});
