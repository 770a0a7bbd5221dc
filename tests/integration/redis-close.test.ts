import { setTimeout as sleep } from 'node:timers/promises';
import { Rezo } from 'rezo';
import { redisQueue } from 'rezo/redis';
import { expect, test, vi } from 'vitest';
import { startRedis } from '../support/programs/redis';
import { serve } from '../support/server';

/** Commands take long to reach Redis, so one that `close()` does not wait for is lost with the connection. */
async function setUp(handler) {
  const [redis, { url }] = await Promise.all([startRedis(), serve(handler)]);
  const [connection, admin] = [redis.connect(), redis.connect()];
  const send = connection.eval.bind(connection) as (...values: unknown[]) => Promise<unknown>;
  const commands = vi
    .spyOn(connection, 'eval')
    .mockImplementation((...values) => sleep(700).then(() => send(...values)));
  const queue = redisQueue(connection, { name: 'api', adaptive: true, holdStreams: true });
  const client = new Rezo({ baseURL: url, queue });
  const nameOf = (kind: string) => `rezo:v1:queue:{api}:${kind}:${new URL(url).host}`;
  async function close(options?) {
    await client.close(options);
    connection.disconnect();
    return admin.hgetall(nameOf('quota'));
  }
  return { client, close, commands, pause: () => admin.pttl(nameOf('pause')) };
}

test('close waits for the last report of a quota', async () => {
  const { client, close } = await setUp((_, response) =>
    response.setHeader('ratelimit', '"q";r=7;t=30').end(),
  );
  await client.extend({}).get('/');
  expect(await close()).toMatchObject({ flights: '0', remaining: '7' });
});

test('close reports a request that it cancels in flight', async () => {
  const handler = vi.fn();
  const { client, close } = await setUp(handler);
  const call = client.get('/').catch((error) => error.code);
  await vi.waitUntil(() => handler.mock.calls.length, 5000);
  expect(await close({ timeout: 1 })).toMatchObject({ flights: '0', ended: '1' });
  expect(await call).toBe('ERR_CANCELED');
});

test('close gives back a place in the quota that is granted after its timeout', async () => {
  const { client, close, commands } = await setUp(vi.fn());
  const call = client.get('/').catch((error) => error.code);
  await vi.waitUntil(() => commands.mock.calls.length, 5000);
  expect(await close({ timeout: 1 })).toMatchObject({ flights: '0', ended: '0' });
  expect(await call).toBe('ERR_CANCELED');
});

test('close waits for the pause of a call that it has cancelled', async () => {
  const { client, close, commands, pause } = await setUp((_, response) =>
    response.writeHead(429, { 'retry-after': '30' }).end(),
  );
  const call = client.get('/').catch((error) => error.code);
  await vi.waitUntil(() => commands.mock.calls.length > 1, 5000);
  await close({ timeout: 1 });
  expect(await pause()).toBeGreaterThan(0);
  expect(await call).toBe('ERR_CANCELED');
});

test.each(['this', 'another'])('close does not wait behind a long pause that %s process met', async (who) => {
  const redis = await startRedis();
  const server = await serve((_, response) => response.writeHead(429, { 'retry-after': '50' }).end());
  const [client, other] = [1, 2].map(
    () => new Rezo({ queue: redisQueue(redis.connect(), { name: 'api', key: () => 'acme' }) }),
  );
  await (who === 'this' ? client : other).get(server.url, { validateStatus: null });
  const calls = Array.from({ length: 500 }, () => client.get(server.url).catch((error) => error.code));

  expect(await Promise.race([client.close({ timeout: 40_000 }), sleep(10_000, 'waiting')])).toBeUndefined();
  expect(new Set(await Promise.all(calls))).toEqual(new Set(['ERR_CANCELED']));
  expect(server.requests).toHaveLength(1);
});
