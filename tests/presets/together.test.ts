import http from 'node:http';
import http2 from 'node:http2';
import { Rezo } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../support/adapters';
import { serveProxy } from '../support/proxies';
import { closedPort, listen, serve } from '../support/server';

/** /start sets a cookie and redirects to /report, which answers with each of `statuses` in turn, or stalls. */
async function setUp(adapter, statuses) {
  const seen = [];
  const stalled = { reached: false, closed: false };
  const handle = (request, response) => {
    seen.push(`${request.url} ${request.headers.cookie ?? '-'} ${request.headers.authorization}`);
    if (request.url === '/start')
      return response.writeHead(302, { location: '/report', 'set-cookie': 'id=1' }).end();
    const status = statuses.shift();
    if (status === 'stall') {
      stalled.reached = true;
      return response.on('close', () => (stalled.closed = true));
    }
    const headers =
      status === 200 ? { 'cache-control': 'max-age=60', 'content-length': 2 } : { 'retry-after': '0.02' };
    response.writeHead(status, headers).end(status === 200 ? 'ok' : '');
  };
  const server = await listen(adapter === 'http2' ? http2.createServer(handle) : http.createServer(handle));
  const proxy = await serveProxy();
  const client = new Rezo({
    adapter,
    baseURL: server.url,
    cache: true,
    queue: { concurrency: 1 },
    proxyManager: { proxies: [`http://127.0.0.1:${await closedPort()}`, proxy.url], maxFailures: 1 },
    bearer: { token: 'old', refresh: () => 'new' },
    retry: { delay: 1 },
    waitOnStatus: true,
  });
  return { client, proxy, seen, stalled };
}

describe.for([...adapters, 'http2'])('a cached, queued, proxied request with cookies, on %s', (adapter) => {
  test('is redirected, refreshed, rate-limited and retried, and then served from the cache', async () => {
    const { client, proxy, seen } = await setUp(adapter, [401, 429, 503, 200, 200]);
    // The first attempt meets the dead proxy.
    expect(await client.get('/start')).toMatchObject({ data: 'ok', attempts: 5, fromCache: false });
    const again = ['/start id=1 Bearer new', '/report id=1 Bearer new'];
    expect(seen).toEqual(['/start - Bearer old', '/report id=1 Bearer old', ...again, ...again, ...again]);
    expect(proxy.requests).toHaveLength(adapter === 'http2' ? 1 : seen.length);

    expect(await client.get('/report')).toMatchObject({ data: 'ok', fromCache: true });
    expect(seen).toHaveLength(8);
    expect(await client.get('/report', { cache: false })).toMatchObject({ data: 'ok', fromCache: false });
  });

  test('is redirected, rate-limited, retried and then cancelled, and leaves everything usable', async () => {
    const { client, stalled } = await setUp(adapter, [429, 503, 'stall', 200]);
    const controller = new AbortController();
    const outcome = client.get('/start', { signal: controller.signal }).catch((error) => error);
    await vi.waitFor(() => expect(stalled.reached).toBe(true), 10_000);
    // An equal request would share the one that is under way, and take no turn.
    const queued = client.get('/report', { headers: { 'X-Copy': '2' } });
    await vi.waitFor(() => expect(client.queue.size).toBe(1));

    controller.abort('enough');
    expect(await outcome).toMatchObject({ code: 'ERR_CANCELED', cause: 'enough' });
    expect(await queued).toMatchObject({ data: 'ok', attempts: 1, fromCache: false });
    await vi.waitFor(() => expect(stalled.closed).toBe(true), 10_000);
    expect([client.queue.size, client.queue.pending, client.getCacheStats().response.size]).toEqual([
      0, 0, 1,
    ]);
  });

  test('is cancelled in its rate-limit wait by timeouts.total', async () => {
    const { client } = await setUp(adapter, Array(1000).fill(429));
    const error = await client
      .get('/start', { timeouts: { total: 200 }, maxWaitAttempts: 1000 })
      .catch((error) => error);
    expect(error).toMatchObject({ code: 'ECONNABORTED', phase: 'total' });
    await client.queue.onIdle();
  });
});

test("a child's pool replaces an inherited proxy, and one client cannot have both", async () => {
  const [inherited, pooled] = await Promise.all([serveProxy(), serveProxy()]);
  const { url } = await listen(http.createServer((_request, response) => response.end()));
  const proxyManager = { proxies: [pooled.url] };
  await new Rezo({ proxy: inherited.url }).extend({ proxyManager }).get(url);
  await new Rezo({ proxy: false, proxyManager }).get(url);
  expect([inherited.requests.length, pooled.requests.length]).toEqual([0, 2]);
  expect(() => new Rezo({ proxy: inherited.url, proxyManager })).toThrow('proxy');
  expect(() => new Rezo({ queue: { concurency: 1 } })).toThrow('Unknown option queue.concurency');
  expect(() => new Rezo({ queue: { concurrency: 'two' } })).toThrow('concurrency');
});

test('two POSTs that middleware sends at once are each retried at their own redirect', async () => {
  const seen: string[] = [];
  const server = await serve(({ method, url }, response) => {
    const isFirst = !seen.includes(`${method} ${url}`);
    seen.push(`${method} ${url}`);
    if (method === 'POST') response.writeHead(303, { location: `${url}/receipt` }).end();
    else response.writeHead(isFirst ? 503 : 200).end(url);
  });
  const client = new Rezo({ baseURL: server.url, retry: { delay: 0, methods: ['POST'] } });
  client.use(async (config, next) => {
    const [a, b] = await Promise.all(['/a', '/b'].map((url) => next({ ...config, url })));
    return { ...a, data: [a.data, b.data] };
  });

  expect((await client.post('/')).data).toEqual(['/a/receipt', '/b/receipt']);
  expect(seen.filter((line) => line.startsWith('POST')).sort()).toEqual(['POST /a', 'POST /b']);
});
