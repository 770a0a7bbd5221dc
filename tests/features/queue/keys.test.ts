import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';
import { Rezo, RezoQueue } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';
import { heldAdapter, settle } from './support';

const key = (config) => config.headers['x-tenant'];
const as = (tenant, more = {}) => ({ headers: { 'x-tenant': tenant }, ...more });
const ticket = (host, name) => ({ host, key: name, priority: 0, signal: new AbortController().signal });

/** A call's tenant is the first letter of its name. */
function setUp(options) {
  const { adapter, started, answer } = heldAdapter();
  const client = new Rezo({ adapter, validateStatus: null, queue: { key, ...options } });
  async function send(names: string, host = 'one', more = {}) {
    for (const name of names.split(' '))
      client.get(name, as(name[0], { baseURL: `http://${host}.test`, ...more })).catch(() => {});
    await settle();
  }
  return { client, send, answer, started: () => started.join(' ') };
}

test('a 429 pauses one key at one host, and its calls hold no slot', async () => {
  const { client, send, answer, started } = setUp({ concurrency: 1, perHost: 1 });
  await send('a1 a2 a3 b1');
  await answer('a1', 429, { 'retry-after': '30' });
  await answer('b1');
  await send('a4', 'two');
  expect(started()).toBe('a1 b1 a4');
  expect(client.queue.size).toBe(2);
  client.queue.clear();
  expect(client.queue.size).toBe(0);
});

test('each key has its own stated quota', async () => {
  const { client, send, answer, started } = setUp({ adaptive: true });
  await send('a1 a2 b1 b2 b3');
  await answer('a1', 200, { ratelimit: '"q";r=0;t=30' });
  await answer('b1', 200, { ratelimit: '"q";r=9;t=30' });
  expect(started()).toBe('a1 b1 b2 b3');
  client.queue.clear();
});

test('perKey counts over all hosts, and perHost over all keys', async () => {
  const { send, answer, started } = setUp({ perKey: 1, perHost: 2 });
  await send('a1 a2 b1 c1');
  await send('a3 d1', 'two');
  expect(started()).toBe('a1 b1 d1');
  await answer('a1');
  expect(started()).toBe('a1 b1 d1 a2');
  await answer('a2');
  expect(started()).toMatch(/^a1 b1 d1 a2 (c1 a3|a3 c1)$/);
});

test.each([{ concurrency: 1 }, { perHost: 1 }])(
  'keys take turns under %j, but priority comes first',
  async (limit) => {
    const { send, answer, started } = setUp(limit);
    await send('a1 a2 a3 a4 b1 b2');
    await send('a5', 'one', { priority: 1 });
    for (const name of 'a1 a5 b1 a2 b2 a3'.split(' ')) await answer(name);
    expect(started()).toBe('a1 a5 b1 a2 b2 a3 a4');
  },
);

test('pauseHost pauses all keys, or the one that it is given', async () => {
  const { client, send, started } = setUp({});
  client.queue.pauseHost('one.test', 30_000);
  client.queue.pauseHost('two.test', 30_000, 'a');
  await send('a1 b1');
  await send('a2 b2', 'two');
  expect(started()).toBe('b2');
  client.queue.clear();
});

test('calls for which the function gives nothing share one key, and pause no other', async () => {
  const { client, send, answer, started } = setUp({
    key: ({ url }) => ({ n: null, t: 7 })[url[0]],
    perKey: 1,
  });
  await send('u1 n1');
  await answer('u1', 429, { 'retry-after': '30' });
  await send('t1');
  expect(started()).toBe('u1 t1');
  client.queue.clear();
});

test.each([
  [() => JSON.parse('{'), /JSON/],
  [async () => 'a', /queue.key must return .* not a promise/],
  [() => ({ token: 'hidden' }), /not a value of type object$/],
])('a key function that fails sends nothing and takes no slot: %s', async (bad, message) => {
  const { client, started } = setUp({ key: bad });
  await expect(client.get('http://one.test')).rejects.toThrow(message);
  expect([started(), client.queue.size, client.queue.pending]).toEqual(['', 0, 0]);
});

test.each([
  [{ perKey: 1 }, /queue.key.*a function when perKey is set/],
  [{ key: 'hidden' }, /^queue.key must be a function, not a value of type string$/],
  [{ key, perKey: { interval: 5 } }, /queue.perKey.intervalCap/],
  [{ holdStreams: 1 }, /queue.holdStreams/],
])('bad options are refused: %j', (queue, message) => {
  expect(() => new Rezo({ queue })).toThrow(message);
});

describe.each(adapters)('over %s', (adapter) => {
  test('a key from AsyncLocalStorage lasts through retries, and is never shown', async () => {
    const server = await serve((_, response) => response.writeHead(503).end());
    const [tenant, seen, lines] = [new AsyncLocalStorage(), [], []];
    const queue = {
      concurrency: 1,
      key: (config) => (seen.push(config.url + tenant.getStore()), tenant.getStore()),
    };
    const printing = vi.spyOn(console, 'error').mockImplementation((_, line) => lines.push(line));
    const client = new Rezo({
      adapter,
      baseURL: server.url,
      queue,
      retry: { limit: 1, delay: 1 },
      debug: true,
    });
    const errors = await Promise.all(
      [1, 2].map((id) => tenant.run(`hidden${id}`, () => client.get(`/${id}`).catch((error) => error))),
    );
    printing.mockRestore();
    expect(seen.toSorted()).toEqual(['/1hidden1', '/1hidden1', '/2hidden2', '/2hidden2']);
    expect(lines.length).toBeGreaterThan(0);
    expect(inspect([errors, lines, client.queue], { depth: 8, showHidden: true })).not.toContain('hidden1');
  });

  test("an equal request of another key does not wait for a paused key's turn in the cache", async () => {
    const server = await serve((_, response) => response.end('a'));
    const tenant = new AsyncLocalStorage();
    const client = new Rezo({ adapter, cache: true, queue: { key: () => tenant.getStore() } });
    client.queue.pauseHost(new URL(server.url).host, 60_000, 'a');
    const paused = tenant.run('a', () => client.get(server.url).catch((error) => error.code));
    await vi.waitUntil(() => client.queue.size === 1);
    expect((await tenant.run('b', () => client.get(server.url))).data).toBe('a');
    client.queue.clear();
    expect(await paused).toBe('ERR_CANCELED');
  });
});

test('at random, no limit is passed and nothing waits that could start', async () => {
  let seed = 1;
  const below = (count) => (seed = (seed * 48271) % 2147483647) % count;
  const queue = new RezoQueue({ key, concurrency: 7, perHost: 3, perKey: 2 });
  const [waiting, running] = [new Set(), new Set()];
  const beside = (one, field) => [...running].filter((other) => other[field] === one[field]).length;
  for (let step = 0; step < 3000; step++) {
    const from = [waiting, running, running][below(7)];
    const chosen = from && [...from][below(from.size || 1)];
    if (chosen) {
      from.delete(chosen);
      chosen.end();
    } else {
      const controller = new AbortController();
      const one = {
        ...ticket(`h${below(3)}`, `k${below(5)}`),
        signal: controller.signal,
        priority: below(2),
      };
      waiting.add(Object.assign(one, { end: () => controller.abort() }));
      const start = (end) => waiting.delete(one) && running.add(Object.assign(one, { end }));
      Promise.resolve(queue.acquire(one)).then(start, () => {});
    }
    await settle();
    const isOver = (one) => running.size > 7 || beside(one, 'host') > 3 || beside(one, 'key') > 2;
    const hasRoom = (one) => running.size < 7 && beside(one, 'host') < 3 && beside(one, 'key') < 2;
    expect([...[...running].filter(isOver), ...[...waiting].filter(hasRoom)]).toEqual([]);
  }
});

test('100,000 keys leave nothing behind, and push out no live pause or rate', async () => {
  const program = `
    import { RezoQueue } from 'rezo';
    const { signal } = new AbortController();
    const used = () => (gc(), process.memoryUsage().heapUsed);
    const key = () => {};
    const idle = new RezoQueue({ key, adaptive: true, perKey: { interval: 1, intervalCap: 1 } });
    const before = used();
    for (let id = 0; id < 1e5; id++) idle.acquire({ host: 'h', key: 'k' + id, signal })();
    await new Promise((resolve) => setTimeout(resolve, 1100));
    idle.start();
    console.log(used() - before < 5e6, idle.size);

    const live = new RezoQueue({ key, perKey: { interval: 60000, intervalCap: 1 } });
    live.pauseHost('h', 60000, 'paused');
    for (let id = 0; id < 1e5; id++) live.acquire({ host: 'h', key: 'k' + id, signal })();
    for (const key of ['paused', 'k0']) live.acquire({ host: 'h', key, signal }).catch(() => {});
    console.log(live.size);
    live.clear();`;
  expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('true 0\n2');
});

test('perKey holds for requests without a host', async () => {
  const { send, answer, started } = setUp({ perKey: 2 });
  await send('a1 a2 a3 a4', 'one', { baseURL: '' });
  await send('a5');
  expect(started()).toBe('a1 a2');
  await answer('a1');
  expect(started().split(' ')).toHaveLength(3);
});

test('pauseHost takes the number that key returns', async () => {
  const { client, send, started } = setUp({ key: (config) => (config.url === 'a1' ? 1 : 2) });
  client.queue.pauseHost('one.test', 30_000, 1);
  await send('a1 b1');
  expect(started()).toBe('b1');
  client.queue.clear();
});
