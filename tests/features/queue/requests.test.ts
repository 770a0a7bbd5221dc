import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { Rezo, RezoQueue } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';
import { stubAdapter } from '../../support/stub';
import { settle } from './support';

describe.each(adapters)('over %s', (adapter) => {
  async function setUp(handler = (request, response) => response.end(request.url), options = {}) {
    const server = await serve(handler);
    return {
      server,
      client: new Rezo({ adapter, baseURL: server.url, queue: { concurrency: 1 }, ...options }),
    };
  }

  test.each(['text', 'stream'])(
    'a wait is in the timings of a %s, and not in its timeout',
    async (responseType) => {
      const { client } = await setUp();
      // Loading the adapter can outlast the timeout on a busy machine.
      await client.get('/');
      client.queue.pause();
      const call = client.get('/', { timeout: 500, responseType });
      await delay(650);
      client.queue.start();
      const response = await call;
      if (responseType === 'stream') await text(response.data);
      expect(response.timings.queue).toBeGreaterThan(500);
      expect(response.timings.total).toBeGreaterThanOrEqual(response.timings.queue);
    },
  );

  test('a status being waited out pauses the host, and waitTimeSource is asked once', async () => {
    const times = [];
    const waitTimeSource = vi.fn(() => 0.15);
    const { client } = await setUp(
      (_, response) => response.writeHead(times.push(performance.now()) === 1 ? 503 : 200).end(),
      { waitOnStatus: [503], waitTimeSource },
    );
    await Promise.all([client.get('/1'), client.get('/2')]);
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(150);
    expect(waitTimeSource).toHaveBeenCalledOnce();
  });

  test('an unfinished stream holds no slot', async () => {
    let finish;
    const { client } = await setUp((request, response) => {
      if (request.url !== '/feed') return response.end('other');
      response.write('a');
      finish = () => response.end('b');
    });
    const feed = await client.get('/feed', { responseType: 'stream' });
    expect((await client.get('/other')).data).toBe('other');
    finish();
    expect(await text(feed.data)).toBe('ab');
  });

  test('interceptors, hooks and tasks can make requests', async () => {
    const { client, server } = await setUp();
    const also = (url) => async (subject) => {
      if ((subject.config ?? subject).url === '/main') await client.get(url);
      return subject;
    };
    client.interceptors.request.use(also('/1'));
    client.interceptors.response.use(also('/4'));
    const hooks = { beforeRequest: [also('/2')], afterResponse: [also('/3')] };
    const task = () => client.queue.add(() => client.get('/main', { hooks }));
    await Promise.all([task(), task()]);
    const once = ['/1', '/2', '/main', '/3', '/4'];
    expect(server.requests.map(({ url }) => url)).toEqual([...once, ...once]);
  });
});

describe('leaving the queue', () => {
  test.each([
    ['a signal', (_, controller) => controller.abort(), {}, { code: 'ERR_CANCELED' }],
    ['clear', (client) => client.queue.clear(), {}, { code: 'ERR_CANCELED', config: { url: '/' } }],
    ['destroy', (client) => client.destroy(), {}, { message: 'The client was destroyed' }],
    ['timeouts.total', () => {}, { timeouts: { total: 20 } }, { phase: 'total' }],
  ])('%s ends a wait, and nothing is sent', async (_, end, options, error) => {
    const adapter = stubAdapter();
    const client = new Rezo({ adapter, queue: {}, retry: true });
    const controller = new AbortController();
    client.queue.pause();
    const call = client.get('/', { signal: controller.signal, ...options }).catch((failure) => failure);
    await settle();
    end(client, controller);
    expect(await call).toMatchObject(error);
    expect(client.queue.size).toBe(0);
    client.queue.start();
    await client.queue.onIdle();
    expect(adapter.configs).toEqual([]);
  });

  test('a task that throws frees its slot', async () => {
    const { queue } = new Rezo({ queue: { concurrency: 1 } });
    const failing = queue.add(() => JSON.parse('{'));
    const following = queue.add(() => 2);
    await expect(failing).rejects.toThrow(SyntaxError);
    expect(await following).toBe(2);
  });
});

describe('a queue of another make', () => {
  test('is paused before it is released', async () => {
    const calls = [];
    const queue = {
      acquire: async ({ host, priority }) => (calls.push([host, priority]), () => calls.push('release')),
      pauseHost: (...pause) => delay(10).then(() => calls.push(pause)),
    };
    const adapter = async (config) => ({ status: 429, headers: { 'Retry-After': '2' }, config });
    await new Rezo({ adapter, queue }).get('http://a.test:81/', { priority: 4 });
    expect(calls).toEqual([['a.test:81', 4], ['a.test:81', 2000], 'release']);
  });

  test('gets back a slot that it grants after a cancellation', async () => {
    let grant, signal;
    const acquire = (ticket) => new Promise((resolve) => ([grant, signal] = [resolve, ticket.signal]));
    const client = new Rezo({ adapter: stubAdapter(), queue: { acquire, pauseHost() {} } });
    await expect(client.get('/', { timeouts: { total: 20 } })).rejects.toMatchObject({ phase: 'total' });
    const release = vi.fn();
    grant(release);
    await settle();
    expect([signal.aborted, release.mock.calls.length]).toEqual([true, 1]);
  });
});

test('a subclass that overrides acquire gets a real AbortSignal', async () => {
  const signals: unknown[] = [];
  class Watched extends RezoQueue {
    override acquire(ticket: Parameters<RezoQueue['acquire']>[0]) {
      signals.push(ticket.signal);
      return super.acquire(ticket);
    }
  }
  const adapter = async (config) => ({ status: 200, statusText: 'OK', headers: {}, data: '', config });
  await new Rezo({ adapter, queue: new Watched() }).get('/');
  expect(signals).toEqual([expect.any(AbortSignal)]);
});
