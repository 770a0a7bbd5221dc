import rezo, { Rezo, RezoQueue } from 'rezo';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { stubAdapter } from '../../support/stub';
import { heldAdapter, settle, tightest } from './support';

function fakeClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
}

describe('limits', () => {
  test('concurrency holds the rest back, and size, pending and onIdle tell so', async () => {
    const { adapter, started, answer } = heldAdapter();
    const client = new Rezo({ adapter, queue: { concurrency: 2 } });
    for (const url of ['/1', '/2', '/3']) void client.get(url);
    await settle();
    const idle = vi.fn();
    void client.queue.onIdle().then(idle);
    expect([started, client.queue.size, client.queue.pending]).toEqual([['/1', '/2'], 1, 2]);
    await answer('/2');
    await answer('/3');
    expect(idle).not.toHaveBeenCalled();
    await answer('/1');
    expect(idle).toHaveBeenCalledOnce();
  });

  test('the window of the rate slides, and leaves no timer', async () => {
    fakeClock();
    const queue = new RezoQueue({ interval: 100, intervalCap: 3 });
    const times = [];
    const add = () => queue.add(() => times.push(performance.now()));
    await add();
    await vi.advanceTimersByTimeAsync(90);
    for (let count = 0; count < 7; count++) void add();
    await vi.advanceTimersByTimeAsync(200);
    expect(times.map((time) => time - times[0])).toEqual([0, 90, 90, 100, 190, 190, 200, 290]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("a host's rate outlasts its idleness, and holds no other host", async () => {
    fakeClock();
    const adapter = stubAdapter();
    const client = new Rezo({ adapter, queue: { perHost: { interval: 100, intervalCap: 1 } } });
    await client.get('http://a.test/');
    expect(vi.getTimerCount()).toBe(0);
    void client.get('http://a.test/');
    await client.get('http://b.test/');
    await vi.advanceTimersByTimeAsync(99);
    expect(adapter.configs).toHaveLength(2);
    await vi.advanceTimersByTimeAsync(1);
    expect(adapter.configs).toHaveLength(3);
  });

  test('a saturated host does not block the others', async () => {
    const { adapter, started, answer } = heldAdapter();
    const client = new Rezo({ adapter, queue: { concurrency: 3, perHost: 1 } });
    for (const url of ['http://a.test/1', 'http://A.test:80/2', 'http://b.test/1']) void client.get(url);
    await settle();
    expect(started).toEqual(['http://a.test/1', 'http://b.test/1']);
    await answer('http://a.test/1');
    expect(started).toHaveLength(3);
  });

  test('priority, then arrival, gives the order across hosts, whoever leaves meanwhile', async () => {
    const adapter = stubAdapter();
    const client = new Rezo({ adapter, queue: { concurrency: 1 } });
    const leaving = new AbortController();
    const plans = Array.from({ length: 400 }, (_, at) => ({
      url: `http://host${(at * at) % 13}.test/${at}`,
      priority: ((at * 37) % 11) - 5,
      signal: at % 3 === 0 ? leaving.signal : undefined,
    }));
    client.queue.pause();
    const all = Promise.allSettled(plans.map((plan) => client.request(plan)));
    await settle();
    leaving.abort();
    const staying = plans.filter(({ signal }) => !signal).toSorted((a, b) => b.priority - a.priority);
    expect([client.queue.size, adapter.configs.length]).toEqual([staying.length, 0]);
    client.queue.start();
    await all;
    expect(adapter.configs.map(({ url }) => url)).toEqual(staying.map(({ url }) => url));
  });

  test('each attempt counts toward the rate', async () => {
    fakeClock();
    const times = [];
    const adapter = async (config) => ({ status: times.push(performance.now()) < 3 ? 503 : 200, config });
    const call = rezo.get('/', { adapter, retry: { delay: 0 }, queue: { interval: 50, intervalCap: 1 } });
    await vi.advanceTimersByTimeAsync(200);
    expect([(await call).attempts, tightest(times, 1)]).toEqual([3, 50]);
  });

  test.each([
    [{ 'retry-after': '2' }, {}, 2000],
    [{ 'retry-after': '3600' }, { maxWaitTime: 500 }, 500],
    [{}, {}, 1000],
  ])('a 429 with %j and %j pauses only its host, for %i ms', async (headers, options, pause) => {
    fakeClock();
    const { adapter, started, answer } = heldAdapter();
    const client = new Rezo({ adapter, queue: { concurrency: 1 }, ...options });
    for (const url of ['http://a.test/1', 'http://a.test/2', 'http://b.test/1']) void client.get(url);
    await settle();
    await answer('http://a.test/1', 429, headers);
    await answer('http://b.test/1');
    await vi.advanceTimersByTimeAsync(pause - 1);
    expect(started).toEqual(['http://a.test/1', 'http://b.test/1']);
    await vi.advanceTimersByTimeAsync(1);
    expect(started).toHaveLength(3);
  });
});

describe('the option', () => {
  test('extend shares the queue, and create makes another', () => {
    const client = new Rezo({ queue: { concurrency: 1 } });
    expect(client.extend({}).queue).toBe(client.queue);
    expect(client.create({}).queue).not.toBe(client.queue);
    expect(new Rezo().queue).toBeUndefined();
  });

  test.each([
    [{ queue: 5 }, 'queue must'],
    [{ queue: [] }, 'queue must'],
    [{ queue: { add() {} } }, 'queue must'],
    [{ queue: { concurrency: 0 } }, 'queue.concurrency'],
    [{ queue: { interval: 100 } }, 'queue.intervalCap'],
    [{ queue: { intervalCap: 3 } }, 'queue.interval '],
    [{ queue: { perHost: { concurrency: '2' } } }, 'queue.perHost.concurrency'],
    [{ queue: { acquire() {} } }, 'queue.pauseHost'],
    [{ queue: {}, priority: 'high' }, 'priority'],
  ])('%j is refused', async (config, name) => {
    await expect(rezo.get('/', { adapter: stubAdapter(), ...config })).rejects.toMatchObject({
      code: 'ERR_BAD_OPTION_VALUE',
      message: expect.stringContaining(name),
    });
  });
});
