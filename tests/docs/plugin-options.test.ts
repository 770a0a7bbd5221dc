import { setTimeout as delay } from 'node:timers/promises';
import { Rezo, RezoQueue } from 'rezo';
import { mock } from 'rezo/testing';
import { expect, test, vi } from 'vitest';
import { failureOf } from '../support/failure';

// The ways that the migration guide gives for the options of plugins, where no guide has an example of them.

function setUp(replies, options = {}) {
  const server = mock().any(/./, replies);
  return { server, api: new Rezo({ baseURL: 'https://api.example.com', features: [server], ...options }) };
}

test('axios-retry', async () => {
  const onRetry = (error, attempt) => error.config.headers.set('X-Try', attempt);
  const retry = {
    retries: 2,
    delay: 0,
    retryCondition: ({ status }) => status === 409,
    onRetry,
    onRetryExhausted: vi.fn(),
  };
  const { api, server } = setUp({ status: 409 }, { retry });
  await failureOf(api.get('/'));
  await failureOf(api.post('/'));
  await failureOf(api.post('/', '', { retry: { limit: 1, methods: ['POST'] } }));
  expect(server.calls.map(({ headers }) => headers['x-try'] ?? '-').join('')).toBe('-12--1');
  expect(retry.onRetryExhausted.mock.calls.map(([, total]) => total)).toEqual([3, 2]);
});

test('axios-cache-interceptor: choosing what is cached', async () => {
  const { api } = setUp({ body: 'a' }, { cache: { ttl: 60_000 } });
  const isCached = async (url, config?) => (await api.get(url, config), await api.get(url, config)).fromCache;
  api.interceptors.request.use((config) => (config.url === '/live' ? { ...config, cache: false } : config));
  expect([await isCached('/a'), await isCached('/live'), await isCached('/a', { cache: 'reload' })]).toEqual([
    true,
    false,
    false,
  ]);
  api.defaults.cache = false;
  expect([await isCached('/b'), await isCached('/b', { cache: 'default' })]).toEqual([false, true]);
});

test('axios-cache-interceptor: old responses', async () => {
  const { api, server } = setUp(
    { body: 'old', headers: { 'cache-control': 'max-age=0', etag: '"1"' } },
    { cache: true },
  );
  await api.get('/');
  const stale = await api.get('/', { cache: 'only-if-cached' });
  expect([stale.data, stale.headers.age]).toEqual(['old', '0']);
  await api.get('/', { headers: { 'If-None-Match': '"own"' } });
  expect(server.calls[1].headers['if-none-match']).toBe('"own"');
});

test('axios-cache-interceptor: maxAge, methods, staleIfError, tags and key', async () => {
  const cache = {
    maxAge: 60_000,
    methods: ['GET', 'POST'],
    staleIfError: true,
    tags: ['all'],
    key: () => '',
  };
  const { api, server } = setUp({ body: 'a', headers: { 'cache-control': 'max-age=0' } }, { cache });
  await api.post('/', 'q', { headers: { 'X-Theme': 'dark' } });
  expect((await api.post('/', 'q')).fromCache).toBe(true);
  server.any(/./, { error: 'ECONNRESET' });
  expect((await api.post('/', 'q', { cache: { maxAge: 0 } })).data).toBe('a');
  await api.invalidateCache({ tags: ['all'] });
  expect((await failureOf(api.post('/', 'q'))).code).toBe('ECONNRESET');
});

test('axios-auth-refresh', async () => {
  const refresh = vi.fn(() => delay(20, 'new'));
  const bearer = { token: 'old', refresh, shouldRefresh: ({ status }) => [401, 403].includes(status) };
  const hooks = { beforeRequest: [vi.fn()] };
  const { api, server } = setUp(
    ({ headers }) => ({ status: headers.authorization === 'Bearer new' ? 200 : 403 }),
    { bearer, hooks },
  );
  await Promise.all([api.get('/'), delay(5).then(() => api.get('/'))]);
  expect((await failureOf(api.get('/', { bearer: { token: 'old' } }))).status).toBe(403);
  expect(server.calls.at(-1)!.headers.authorization).toBe('Bearer old');
  expect(refresh).toHaveBeenCalledOnce();
  expect(hooks.beforeRequest[0]).toHaveBeenCalledTimes(server.calls.length);
});

test.for(['all', 'perHost'])('axios-rate-limit: the stricter of two limits is %s', async (stricter) => {
  const limit = (name) => ({ interval: 60_000, intervalCap: name === stricter ? 1 : 9 });
  const queue = new RezoQueue({
    ...limit('all'),
    perHost: limit('perHost'),
  });
  const { api } = setUp({}, { queue });
  await api.get('/');
  const waiting = failureOf(api.get('/'));
  await api.get('/', { queue: false });
  expect(api.queue!.size).toBe(1);
  api.defaults.queue = new RezoQueue({ interval: 1000, intervalCap: 9 });
  await api.get('/');
  queue.clear();
  expect((await waiting).code).toBe('ERR_CANCELED');
});

test('axios-mock-adapter', async () => {
  const { api, server } = setUp({ status: 404 });
  server.get('/?q=tea', [{ error: 'ERR_NETWORK' }, { error: 'ECONNABORTED' }]);
  const fail = (params?) => failureOf(api.get('/', { params }));
  expect(await fail({ q: 'tea', page: 1 })).toMatchObject({ code: 'ERR_NETWORK', isNetworkError: true });
  expect(await fail({ q: 'tea' })).toMatchObject({ code: 'ECONNABORTED', isTimeout: true });
  server.calls.length = 0;
  expect((await fail()).status).toBe(404);
  expect(server.calls).toHaveLength(1);
});
