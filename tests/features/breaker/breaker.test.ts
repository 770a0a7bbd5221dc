import { join } from 'node:path';
import rezo, { Rezo } from 'rezo';
import core from 'rezo/core';
import { breaker, cache, guard, retry } from 'rezo/features';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { closedPort, serve } from '../../support/server';
import { script, senders } from '../resend/senders';

const OPEN = 'ERR_CIRCUIT_OPEN';

/** A client whose circuit opens at two requests, and the states that it went through. */
function watched(config = {}, options = {}) {
  const states: string[] = [];
  const onChange = ({ state }) => states.push(state);
  const features = [breaker({ minRequests: 2, onChange, ...options })];
  return { api: rezo.create({ ...config, features }), states };
}

async function outcomes(count, call) {
  const seen = [];
  for (let index = 0; index < count; index++)
    seen.push(
      await call().then(
        ({ status }) => status,
        (error) => (error.code === OPEN ? OPEN : (error.status ?? error.code)),
      ),
    );
  return seen;
}

/** An adapter whose calls the test answers. */
function manualAdapter() {
  const pending = [];
  const adapter = (config) =>
    new Promise((resolve) => pending.push((status) => resolve({ status, headers: {}, data: '', config })));
  return { adapter, pending };
}

const statusAdapter = async (config) => ({
  status: config.url.endsWith('/down') ? 503 : 200,
  headers: {},
  data: '',
  config,
});

afterEach(() => vi.useRealTimers());

describe.each(senders)('the breaker over %s', (_name, adapter) => {
  it('opens on 5xx that validateStatus accepts, and then sends nothing', async () => {
    const server = await script(503);
    const { api } = watched({ adapter, validateStatus: () => true });
    expect(await outcomes(3, () => api.get(server.url))).toEqual([503, 503, OPEN]);
    const onRetry = vi.fn();
    const error = await failureOf(
      api.get(server.url, { retry: { delay: 0, condition: () => true, onRetry } }),
    );
    expect(error).toMatchObject({ code: OPEN, isRetryable: false });
    expect(error.retryAt).toBeGreaterThan(Date.now());
    expect(error.retryAt).toBeLessThanOrEqual(Date.now() + 10_001);
    expect(onRetry).not.toHaveBeenCalled();
    expect(server.requests).toHaveLength(2);
    expect((await api.get((await script(200)).url)).status).toBe(200);
  });

  it('counts refused connections, and no 4xx', async () => {
    const [server, url] = [await script(404, 429, 408), `http://127.0.0.1:${await closedPort()}`];
    const { api } = watched({ adapter });
    expect(await outcomes(4, () => api.get(server.url))).toEqual([404, 429, 408, 408]);
    expect((await outcomes(3, () => api.get(url))).indexOf(OPEN)).toBe(2);
  });

  it('counts total timeouts, and no cancellation', async () => {
    const server = await serve(() => {});
    const { api, states } = watched({ adapter });
    await outcomes(3, () =>
      api.get(server.url, { signal: AbortSignal.timeout(10), timeouts: { total: 60_000 } }),
    );
    expect(states).toEqual([]);
    await outcomes(6, () => api.get(server.url, { timeouts: { total: 100 } }));
    expect(states).toEqual(['open']);
  });

  it('reopens after a failed probe, and closes after a good one', async () => {
    const server = await script(500, 500, 500, 404, 200);
    const { api, states } = watched({ adapter }, { cooldown: 0 });
    await outcomes(5, () => api.get(server.url));
    expect(states).toEqual(['open', 'half-open', 'open', 'half-open', 'closed']);
  });
});

describe.each([...adapters.map((name) => [name, false]), ['http', true]] as const)(
  'the breaker over %s, cache %s',
  (adapter: any, cache: any) => {
    it('blames the origin that failed after a redirect', async () => {
      const target = await script(503);
      const front = await serve((request, response) =>
        request.url === '/' ? response.writeHead(302, { location: target.url }).end() : response.end(),
      );
      const { api } = watched({ adapter, cache });
      expect(await outcomes(4, () => api.get(front.url))).toEqual([503, 503, OPEN, OPEN]);
      expect(target.requests).toHaveLength(2);
      expect((await api.get(`${front.url}/own`)).status).toBe(200);
    });

    it.each(['silent', 'stalled', 'cut'])('counts a %s reply, buffered or streamed', async (fault) => {
      const server = await serve((_request, response) => {
        if (fault === 'silent') return;
        response
          .writeHead(200, { 'content-length': 9 })
          .write('a', () => fault === 'cut' && response.destroy());
      });
      const { api, states } = watched(
        { adapter, cache, timeout: fault === 'cut' ? 0 : 50 },
        { failureRatio: 1 },
      );
      await failureOf(api.get(server.url));
      const read = async () => {
        for await (const _chunk of (await api.get(server.url, { responseType: 'stream' })).data);
      };
      await failureOf(read());
      expect(states).toEqual(['open']);
    });

    it('lets one probe through, and a cancelled or unread one frees its place', async () => {
      const server = await serve((request, response) => {
        if (request.url === '/down') response.writeHead(503).end();
        if (request.url === '/endless') response.write('a');
      });
      const { api, states } = watched({ adapter, cache, baseURL: server.url }, { cooldown: 0 });
      await outcomes(2, () => api.get('/down'));
      const controller = new AbortController();
      const probe = failureOf(api.get('/silent', { signal: controller.signal }));
      await vi.waitFor(() => expect(server.requests).toHaveLength(3));
      expect(await outcomes(2, () => api.get('/down'))).toEqual([OPEN, OPEN]);
      controller.abort();
      await probe;
      await api.get('/endless', { responseType: 'stream' });
      expect(states).toEqual(['open', 'half-open', 'closed']);
    });
  },
);

describe('the breaker with other features', () => {
  it('lets the cache answer, fresh or stale-if-error, and counts no hit', async () => {
    let isDown = false;
    const server = await serve((request, response) => {
      const control = request.url === '/fresh' ? 'max-age=60' : 'max-age=0, stale-if-error=60';
      response.writeHead(isDown ? 503 : 200, isDown ? {} : { 'cache-control': control }).end('kept');
    });
    const { api, states } = watched({ cache: true, queue: { concurrency: 1 }, baseURL: server.url });
    await outcomes(9, () => api.get('/fresh'));
    await api.get('/stale');
    isDown = true;
    expect(await outcomes(4, () => api.get('/stale'))).toEqual([200, 200, 200, 200]);
    expect(states).toEqual(['open']);
    expect(await api.get('/fresh')).toMatchObject({ data: 'kept', fromCache: true });
    expect((await failureOf(api.get('/other'))).code).toBe(OPEN);
    expect(server.requests).toHaveLength(4);
  });

  it('counts a timeout that stale-if-error hid', async () => {
    const server = await serve((_request, response) => {
      if (server.requests.length === 1)
        response.writeHead(200, { 'cache-control': 'max-age=0, stale-if-error=60' }).end('kept');
    });
    const { api, states } = watched({ cache: true });
    await api.get(server.url);
    expect((await api.get(server.url, { timeout: 30 })).data).toBe('kept');
    expect(states).toEqual(['open']);
  });

  it('does not blame the origin for a proxy that is down', async () => {
    const proxy = { protocol: 'http', host: '127.0.0.1', port: await closedPort() };
    const { api, states } = watched({ proxy }, { minRequests: 1 });
    expect((await failureOf(api.get((await script(200)).url))).isProxyError).toBe(true);
    expect(states).toEqual([]);
  });

  it('does not blame the origin for a reader that stalls', async () => {
    const server = await serve((_request, response) => response.write(Buffer.alloc(2 ** 22)));
    const { api, states } = watched({ timeouts: { total: 600 } }, { minRequests: 1 });
    const { data } = await api.get(server.url, { responseType: 'stream' });
    const error = await new Promise<any>((resolve) => data.on('error', resolve));
    expect([error.phase, states]).toEqual(['total', []]);
  });

  it('refuses without waiting in the queue', async () => {
    const { api } = watched({ adapter: statusAdapter, queue: { concurrency: 1 } });
    await outcomes(2, () => api.get('http://a.test/down'));
    api.queue.pause();
    expect((await failureOf(api.get('http://a.test/'))).code).toBe(OPEN);
  });

  it('does not count a total timeout that was mostly spent in the queue', async () => {
    vi.useFakeTimers();
    const { adapter, pending } = manualAdapter();
    const { api, states } = watched(
      { adapter, queue: { concurrency: 1 }, timeouts: { total: 100 } },
      { minRequests: 1 },
    );
    api.queue.pause();
    const calls = [1, 2].map(() => failureOf(api.get('http://a.test/')));
    await vi.advanceTimersByTimeAsync(90);
    api.queue.start();
    await vi.advanceTimersByTimeAsync(10);
    await Promise.all(calls);
    expect(pending.length).toBeGreaterThan(0);
    expect(states).toEqual([]);
  });

  it('lets a hook answer, and counts neither that nor a refusal of ours', async () => {
    const server = await script(200, 503);
    const { api, states } = watched({}, { minRequests: 1 });
    const hooks = { beforeRequest: [() => ({ status: 503 })] };
    await failureOf(api.get(server.url, { maxContentLength: 1 }));
    await failureOf(api.get(server.url, { hooks }));
    expect(states).toEqual([]);
    expect(await outcomes(2, () => api.get(server.url))).toEqual([503, OPEN]);
    expect((await failureOf(api.get(server.url, { hooks }))).status).toBe(503);
  });

  it('counts once through an adapter that wraps a built-in one', async () => {
    const server = await script(503, 503, 200);
    const { api, states } = watched(
      { adapter: (config) => rezo.getAdapter('http')(config) },
      { cooldown: 0 },
    );
    await failureOf(api.get(server.url));
    expect(states).toEqual([]);
    expect(await outcomes(2, () => api.get(server.url))).toEqual([503, 200]);
    expect(states).toEqual(['open', 'half-open', 'closed']);
  });

  it.each(adapters)("neither counts nor retries the guard's refusal, over %s", async (adapter) => {
    const server = await script(200);
    const { api, states } = watched({ adapter }, { minRequests: 1 });
    const onRetry = vi.fn();
    const guarded = api.create({ features: [guard()], retry: { delay: 0, condition: () => true, onRetry } });
    expect((await failureOf(guarded.get(`http://localhost:${server.port}`))).code).toBe(
      'ERR_ADDRESS_BLOCKED',
    );
    expect([states, onRetry.mock.calls]).toEqual([[], []]);
  });

  it('counts a download that is cut, and then refuses one', async () => {
    const server = await serve((_request, response) =>
      response.writeHead(200, { 'content-length': 9 }).write('a', () => response.destroy()),
    );
    const { api } = watched();
    const path = join(await temporaryFolder(), 'file');
    expect((await outcomes(3, async () => api.download(server.url, path))).indexOf(OPEN)).toBe(2);
  });

  it('refuses every method', async () => {
    const server = await script(503);
    const { api } = watched({ baseURL: server.url });
    await outcomes(2, () => api.get('/'));
    for (const name of ['events', 'jsonLines', 'paginate'])
      expect((await failureOf(api[name]('/')[Symbol.asyncIterator]().next())).code).toBe(OPEN);
    expect((await failureOf(Promise.resolve(api.upload('/', 'a')))).code).toBe(OPEN);
    const error = await failureOf(api.fetch(server.url));
    expect([error.code, error.cause?.code]).toContain(OPEN);
    expect(server.requests).toHaveLength(2);
  });

  it('works on rezo/core, where it ends a run of retries', async () => {
    const server = await script(503);
    const api = core.create({
      features: [retry({ limit: 9, delay: 0 }), cache(), breaker({ minRequests: 3 })],
    });
    expect((await failureOf(api.get(server.url))).code).toBe(OPEN);
    expect(server.requests).toHaveLength(3);
  });
});

describe('circuits', () => {
  it('follow a fake clock through the window and the cooldown, and set no timer', async () => {
    vi.useFakeTimers();
    const { api, states } = watched({ adapter: statusAdapter });
    await api.get('http://a.test/down');
    vi.advanceTimersByTime(30_000);
    expect(await outcomes(3, () => api.get('http://a.test/down'))).toEqual([503, 503, OPEN]);
    expect(vi.getTimerCount()).toBe(0);
    vi.advanceTimersByTime(9999);
    expect((await failureOf(api.get('http://a.test/'))).retryAt).toBe(Date.now() + 1);
    vi.advanceTimersByTime(1);
    await api.get('http://a.test/');
    expect(states).toEqual(['open', 'half-open', 'closed']);
  });

  it('ignore results from before a change, and replace a probe that hangs', async () => {
    vi.useFakeTimers();
    const { adapter, pending } = manualAdapter();
    const { api, states } = watched({ adapter }, { minRequests: 1 });
    const start = () => (void api.get('http://a.test/').catch(() => {}), vi.advanceTimersByTimeAsync(0));
    const answer = (index, status) => (pending[index](status), vi.advanceTimersByTimeAsync(0));
    for (let count = 0; count < 3; count++) await start();
    await answer(0, 503);
    vi.advanceTimersByTime(10_000);
    await start();
    await answer(1, 200);
    expect(states).toEqual(['open', 'half-open']);
    vi.advanceTimersByTime(30_000);
    await start();
    await answer(4, 200);
    await answer(2, 503);
    await answer(3, 503);
    expect(states).toEqual(['open', 'half-open', 'closed']);
  });

  it.each([
    () => {
      throw new Error('listener');
    },
    () => Promise.reject(new Error('listener')),
  ])('survive an onChange that fails', async (onChange) => {
    const { api } = watched({ adapter: statusAdapter }, { onChange });
    expect(await outcomes(3, () => api.get('http://a.test/down'))).toEqual([503, 503, OPEN]);
  });

  it('are shared with children, unless they list a breaker of their own', async () => {
    const { api } = watched({ adapter: statusAdapter });
    await outcomes(2, () => api.get('http://a.test/down'));
    for (const child of [api.create(), api.extend({})])
      expect((await failureOf(child.get('http://a.test/'))).code).toBe(OPEN);
    expect((await api.create({ features: [breaker()] }).get('http://a.test/')).status).toBe(200);
  });

  it('are bounded, and healthy origins push out no open one', async () => {
    const features = [breaker({ minRequests: 2, window: 1e9, cooldown: 1e9 })];
    const api = new Rezo({ adapter: statusAdapter, jar: false, features });
    await outcomes(2, () => api.get('http://open.test/down'));
    await api.get('http://forgotten.test/down');
    for (let index = 0; index < 5000; index++) await api.get(`http://host${index}.test/`);
    expect((await failureOf(api.get('http://open.test/'))).code).toBe(OPEN);
    expect(await outcomes(3, () => api.get('http://forgotten.test/down'))).toEqual([503, 503, OPEN]);
  });

  it('are bounded when all are open', async () => {
    const api = core.create({
      adapter: statusAdapter,
      features: [breaker({ minRequests: 1, cooldown: 1e9 })],
    });
    for (let index = 0; index <= 5000; index++) await api.get(`http://host${index}.test/down`);
    expect((await failureOf(api.get('http://host1.test/'))).code).toBe(OPEN);
    expect((await api.get('http://host0.test/')).status).toBe(200);
  });

  it.each([
    { failureRatio: 0 },
    { failureRatio: 50 },
    { minRequests: 0.5 },
    { window: 0 },
    { cooldown: '1s' },
    { onChange: 1 },
    { coolDown: 1 },
  ])('refuse %o', (options) => {
    expect(() => breaker(options as any)).toThrow(`breaker.${Object.keys(options)[0]}`);
  });
});
