import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import rezo, { isCancel, RezoQueue } from 'rezo';
import { breaker, defineFeature } from 'rezo/features';
import { describe, expect, it, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { serveProxy } from '../../support/proxies';
import { serve } from '../../support/server';
import { serveFor, wires } from '../../support/wires';
import { counting, FRESH, pass } from './support';

const ONE_AN_HOUR = { interval: 3_600_000, intervalCap: 1 };
const STALE_OK = { 'cache-control': 'max-age=1, stale-while-revalidate=600' };
const STALE_IF_ERROR = { 'cache-control': 'max-age=1, stale-if-error=600' };
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** A client whose queue is paused. */
function held(server, options = {}, limits = {}) {
  const queue = new RezoQueue(limits);
  queue.pause();
  return { queue, client: rezo.create({ baseURL: server.url, cache: true, queue, ...options }) };
}

function slowStore() {
  const map = new Map();
  return {
    get: (key) => setImmediate().then(() => map.get(key)),
    set: (key, value) => setImmediate().then(() => map.set(key, value)),
    delete: (key) => map.delete(key),
  };
}

describe.each(wires)('on %s', (adapter) => {
  it('20 equal GETs with their own request ids take one turn, and a hit takes none', async () => {
    const handler = vi.fn((_request, response) => response.writeHead(200, FRESH).end('ok'));
    const { client, queue } = held(await serveFor(adapter, handler), { adapter }, ONE_AN_HOUR);
    const calls = times(20, (index) => client.get('/', { headers: { 'X-Request-Id': `id${index}` } }));
    await setImmediate();
    queue.start();
    expect((await Promise.all(calls)).map(({ data }) => data)).toEqual(Array(20).fill('ok'));
    expect(await client.get('/')).toMatchObject({ fromCache: true, timings: { queue: 0 } });
    expect(handler).toHaveBeenCalledOnce();
    expect([queue.size, queue.pending]).toEqual([0, 0]);
  });
});

describe('equal requests that wait for one turn', () => {
  it('share it with an external store', async () => {
    const server = await counting();
    const { client, queue } = held(server, { cache: { store: slowStore() } }, ONE_AN_HOUR);
    const calls = times(5, () => client.get('/'));
    await sleep(50);
    queue.start();
    await Promise.all(calls);
    expect(server.requests).toHaveLength(1);
  });

  it.each([0, 1])('go on when number %i is cancelled', async (cancelled) => {
    const server = await counting();
    const { client, queue } = held(server, {}, ONE_AN_HOUR);
    const controller = new AbortController();
    const calls = times(3, (index) =>
      client.get('/', index === cancelled ? { signal: controller.signal } : {}),
    );
    await setImmediate();
    controller.abort();
    expect(isCancel(await failureOf(calls.splice(cancelled, 1)[0]))).toBe(true);
    await setImmediate();
    queue.start();
    expect((await Promise.all(calls)).map(({ data }) => data)).toEqual([1, 1]);
    expect([queue.size, queue.pending]).toEqual([0, 0]);
  });

  it.each(['clear', 'destroy'])('are all cancelled by %s(), each with its own error', async (method) => {
    const server = await counting();
    const { client, queue } = held(server);
    const calls = times(3, (index) =>
      failureOf(client.get('/', { headers: { 'X-Request-Id': `id${index}` } })),
    );
    await setImmediate();
    await (method === 'clear' ? queue.clear() : client.destroy());
    const errors = await Promise.all(calls);
    expect(errors.map((error) => [isCancel(error), error.config.headers['X-Request-Id']])).toEqual(
      times(3, (index) => [true, `id${index}`]),
    );
    expect([queue.size, server.requests.length]).toEqual([0, 0]);
  });

  it('survive the destroy() of another client, and keep their own priority', async () => {
    const server = await counting({ 'cache-control': 'no-store' });
    const { client, queue } = held(server, {}, { concurrency: 1 });
    const child = client.extend();
    const doomed = failureOf(child.get('/a'));
    const calls = [client.get('/a'), client.get('/b'), client.get('/b', { priority: 1 })];
    await setImmediate();
    await child.destroy();
    await doomed;
    queue.start();
    expect((await Promise.all(calls)).map(({ data }) => data)).toEqual([2, 3, 1]);
  });

  it('spend only timeouts.total on the wait, and report it', async () => {
    const { client, queue } = held(await counting());
    const hurried = failureOf(client.get('/', { timeouts: { total: 20 } }));
    const calls = times(2, () => client.get('/', { timeout: 500 }));
    expect((await hurried).phase).toBe('total');
    await sleep(600);
    queue.start();
    for (const { timings } of await Promise.all(calls)) {
      expect(timings.queue).toBeGreaterThan(550);
      expect(timings.total).toBeGreaterThanOrEqual(timings.queue);
    }
  });

  it('each tell the trace of their wait', async () => {
    const { client, queue } = held(await counting());
    const waits = [];
    const listener = (event) => event.type === 'wait' && waits.push(event.reason);
    subscribe('rezo', listener);
    const calls = times(2, () => client.get('/'));
    await setImmediate();
    queue.start();
    await Promise.all(calls).finally(() => unsubscribe('rezo', listener));
    expect(waits).toEqual(['queue', 'queue']);
  });

  it('each leave with the cookies and the signature of that moment, if they cannot share', async () => {
    const server = await counting({ 'cache-control': 'no-store' });
    let moment = 'before';
    const signer = defineFeature({
      name: 'signer',
      sign: (request, next) => next({ ...request, headers: { ...request.headers, 'X-Signed': moment } }),
    });
    const { client, queue } = held(server, { jar: true, features: [signer] });
    const calls = times(3, () => client.get('/'));
    await setImmediate();
    moment = 'after';
    client.jar.setCookieSync('sid=new', server.url);
    queue.start();
    await Promise.all(calls);
    expect(server.requests.map(({ headers }) => [headers['x-signed'], headers.cookie])).toEqual(
      times(3, () => ['after', 'sid=new']),
    );
  });

  it('take one turn for a redirect and its target', async () => {
    const server = await serve(({ url }, response) =>
      response.writeHead(url === '/' ? 301 : 200, { ...FRESH, location: '/end' }).end('ok'),
    );
    const { client, queue } = held(server, {}, ONE_AN_HOUR);
    const calls = times(3, () => client.get('/'));
    await setImmediate();
    queue.start();
    await Promise.all(calls);
    expect(server.requests.map(({ url }) => url)).toEqual(['/', '/end']);
  });
});

describe('stale-if-error', () => {
  it('answers for an open circuit, with no turn', async () => {
    const server = await serve(({ url }, response) =>
      response.writeHead(url === '/' ? 200 : 503, STALE_IF_ERROR).end('old'),
    );
    const { client, queue } = held(server, { features: [breaker({ minRequests: 2 })] });
    await client.get('/', { queue: false });
    await failureOf(client.get('/down', { queue: false }));
    pass(5);
    expect(await client.get('/')).toMatchObject({ data: 'old', fromCache: true });
    expect(queue.size).toBe(0);
  });

  it('does not bring back an entry that was removed during the wait', async () => {
    const server = await counting(STALE_IF_ERROR);
    const { client, queue } = held(server);
    await client.get('/', { queue: false });
    pass(5);
    const call = failureOf(client.get('/'));
    await setImmediate();
    await Promise.all([client.clearCache(), server.close()]);
    queue.start();
    expect((await call).isNetworkError).toBe(true);
  });

  it("does not hide a proxy's failure from the pool", async () => {
    const [server, proxy] = [await counting(STALE_IF_ERROR), await serveProxy()];
    const client = rezo.create({ cache: true, proxyManager: { proxies: [proxy.url], maxFailures: 1 } });
    await client.get(server.url);
    await proxy.close();
    pass(5);
    expect((await client.get(server.url)).fromCache).toBe(true);
    expect(client.proxyManager.status()).toMatchObject([{ state: 'benched', requests: 2 }]);
  });
});

describe('a refresh in the background', () => {
  async function refreshing(options = {}) {
    const server = await counting(STALE_OK);
    const { client, queue } = held(server, options);
    await client.get('/', { queue: false });
    pass(5);
    expect((await Promise.all(times(3, () => client.get('/')))).map(({ data }) => data)).toEqual([1, 1, 1]);
    expect([queue.size, server.requests.length]).toEqual([1, 1]);
    return { server, client, queue };
  }

  it('waits for one turn, and goes through the pool', async () => {
    const proxy = await serveProxy();
    const { client, queue } = await refreshing({ proxyManager: { proxies: [proxy.url] } });
    queue.start();
    await queue.onIdle();
    expect((await client.get('/')).data).toBe(2);
    expect([proxy.requests.length, client.proxyManager.status()[0].requests]).toEqual([2, 2]);
  });

  it('sends nothing if the cache was cleared meanwhile', async () => {
    const { server, client, queue } = await refreshing();
    await client.clearCache();
    queue.start();
    await queue.onIdle();
    expect([server.requests.length, client.getCacheStats().response.size]).toEqual([1, 0]);
  });

  it('leaves the queue on destroy(), and the next request starts another', async () => {
    const { client, queue } = await refreshing();
    await client.destroy();
    await setImmediate();
    expect(queue.size).toBe(0);
    await client.get('/');
    expect(queue.size).toBe(1);
    queue.clear();
  });
});

it.each(['get', 'stream'])(
  'a redirect of %s carries the token that was renewed in the queue',
  async (method) => {
    const tokens: unknown[] = [];
    const other = await serve((req, res) => {
      tokens.push(req.headers.authorization);
      res.end();
    });
    const server = await serve((req, res) => {
      tokens.push(req.headers.authorization);
      res.writeHead(302, { location: req.url === '/' ? '/moved' : other.url }).end();
    });
    let token = 'old';
    const { client, queue } = held(server, { bearer: { token: () => token } });
    const call = Promise.resolve(client[method]('/'));
    await vi.waitFor(() => expect(queue.size).toBe(1));
    token = 'new';
    queue.start();
    await call;
    expect(tokens).toEqual(['Bearer new', 'Bearer new', undefined]);
  },
);

describe('with a proxy pool', () => {
  it('a hit counts for nothing, even one that waited for a turn', async () => {
    const [server, proxy] = [await counting(), await serveProxy()];
    const { client, queue } = held(server, { proxyManager: { proxies: [proxy.url] } });
    const waiting = client.get('/');
    await client.get('/', { queue: false });
    await proxy.close();
    await failureOf(client.get('/other', { queue: false }));
    queue.start();
    expect([(await waiting).fromCache, (await client.get('/')).fromCache]).toEqual([true, true]);
    expect(client.proxyManager.status()).toMatchObject([{ requests: 2, failures: 1 }]);
  });

  it.each(['get', 'stream'])(
    'a miss of %s never goes direct on a fetch without proxy support',
    async (method) => {
      const [server, proxy] = [await counting(), await serveProxy()];
      const env = { fetch: (...call: [string]) => fetch(...call) };
      const client = rezo.create({
        adapter: 'fetch',
        env,
        cache: true,
        jar: true,
        proxyManager: { proxies: [proxy.url] },
      });
      expect((await failureOf(Promise.resolve(client[method](server.url)))).code).toBe('ERR_NOT_SUPPORT');
      expect(server.connections).toBe(0);
    },
  );
});
