import { readFileSync } from 'node:fs';
import Keyv from 'keyv';
import rezo, { Rezo } from 'rezo';
import core from 'rezo/core';
import { cache, defineFeature } from 'rezo/features';
import { describe, expect, it, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serveProxy } from '../../support/proxies';
import { serve } from '../../support/server';
import { counting, FRESH, pass } from './support';

const KEY = 'k3Jd8Zq0Xw71LmPb5VtR';

describe.for(adapters)('on %s', (adapter) => {
  it.for([undefined, new Map()])('keeps tenants apart without Vary, in flight and in %o', async (store) => {
    const server = await serve(({ headers }, response) =>
      response.writeHead(200, FRESH).end(headers['x-tenant-id'] ?? 'nobody'),
    );
    const parent = new Rezo({ adapter, baseURL: server.url, cache: { store } });
    const clients = [parent, ...['a', 'b'].map((id) => parent.extend({ headers: { 'X-Tenant-Id': id } }))];
    const round = () => Promise.all(clients.map(async (client) => (await client.get('/')).data));
    for (const _ of [1, 2]) expect(await round()).toEqual(['nobody', 'a', 'b']);
    expect(server.requests).toHaveLength(3);
    await clients[1].post('/');
    await round();
    expect(server.requests).toHaveLength(7);
  });

  it('sends one request for twenty that differ only in their ids', async () => {
    const server = await counting();
    const client = core.create({ adapter: rezo.getAdapter(adapter), features: [cache()] });
    const get = (id: number) => {
      const ids = { 'X-Request-Id': id, traceparent: `00-${id}`, 'X-B3-SpanId': id, 'Idempotency-Key': id };
      return client.get(server.url, { headers: { ...ids, baggage: `sentry-trace_id=${id}` } });
    };
    await Promise.all(Array.from({ length: 20 }, (_, id) => get(id)));
    expect((await get(20)).fromCache).toBe(true);
    expect(server.requests).toHaveLength(1);
  });
});

it.for([
  ['X-Payment-Request-Id', {}],
  ['Accept-Language', {}],
  ['baggage', {}],
  ['X-Request-Id', { sensitiveHeaders: ['X-Request-Id'] }],
] as const)('tells requests apart by %s', async ([name, options]) => {
  const server = await counting();
  const client = new Rezo({ cache: true, ...(options as object) });
  const seen = [];
  for (const value of 'aba') seen.push((await client.get(server.url, { headers: { [name]: value } })).data);
  expect(seen).toEqual([1, 2, 1]);
});

it('shares no reply that varies on a request id', async () => {
  const server = await serve(({ headers }, response) =>
    response.writeHead(200, { ...FRESH, vary: 'X-Request-Id' }).end(headers['x-request-id']),
  );
  const client = new Rezo({ cache: true });
  const get = async (id: string) => (await client.get(server.url, { headers: { 'X-Request-Id': id } })).data;
  expect(await Promise.all(['a', 'b'].map(get))).toEqual(['a', 'b']);
});

it('replaces the same entry after a request with cache directives', async () => {
  const server = await counting();
  const client = new Rezo({ cache: true });
  await client.get(server.url);
  await client.get(server.url, { headers: { 'Cache-Control': 'no-cache', Pragma: 'no-cache' } });
  expect(await client.get(server.url)).toMatchObject({ data: 2, fromCache: true });
});

it('counts a named proxy and its login as a route, and a pool as one', async () => {
  const [server, one, two] = await Promise.all([counting(), serveProxy(), serveProxy()]);
  const client = new Rezo({ baseURL: server.url, cache: true });
  const routes = [
    {},
    { proxy: one.url },
    { proxy: two.url },
    { proxy: { host: '127.0.0.1', port: one.port, auth: { username: 'de', password: 'x' } } },
    { proxy: { host: '127.0.0.1', port: one.port, auth: { username: 'us', password: 'x' } } },
    { proxyManager: { proxies: [one.url, two.url] } },
    { proxyManager: { proxies: [two.url] } },
  ].map((route) => client.extend(route));
  const hits = [];
  for (const route of [...routes, ...routes]) hits.push((await route.get('/')).fromCache);
  expect(hits).toEqual([...routes.map(() => false), ...routes.map(() => true)]);
});

it("counts a hop's header, but not the nonce that comes with an identity", async () => {
  const server = await counting();
  let tenant = 'a';
  const feature = defineFeature({
    name: 'signer',
    hop: (request, next) => next({ ...request, headers: { ...request.headers, 'X-Tenant-Id': tenant } }),
    sign: (request, next) =>
      next({
        ...request,
        headers: { ...request.headers, 'X-Nonce': String(Math.random()) },
        identity: 'ada',
      }),
  });
  const client = new Rezo({ cache: true, features: [feature] });
  const seen = [];
  for (tenant of 'aba') seen.push((await client.get(server.url)).data);
  expect(seen).toEqual([1, 2, 1]);
});

it('drops an entry after a write through a custom adapter', async () => {
  const server = await counting();
  const client = new Rezo({ cache: true });
  const adapter = async (config) => ({ status: 204, statusText: '', headers: {}, data: '', config });
  await client.get(server.url);
  await client.put('/relative', null, { adapter });
  await client.put(server.url, null, { adapter });
  expect((await client.get(server.url)).data).toBe(2);
});

it('stores no response that brings a token or repeats a key, and no header of a request', async () => {
  const server = await serve(({ url }, response) => {
    if (url!.startsWith('/renewed')) response.setHeader('X-Auth-Token', 'new');
    response.writeHead(200, FRESH).end(url!.startsWith('/linked') ? `{"next":"${url}"}` : '');
  });
  const store = new Map();
  const headers = { 'X-Tenant-Id': 'tenant-a' };
  const client = new Rezo({ baseURL: server.url, cache: { store }, params: { key: KEY }, headers });
  for (const path of ['/renewed', '/linked']) await client.get(path);
  expect(store.size).toBe(0);
  await client.get('/');
  expect(store.size).toBe(2);
  expect(JSON.stringify([...store])).not.toMatch(new RegExp(`${KEY}|tenant-a`));
});

describe('a store that was filled before ordinary headers and routes counted', () => {
  const { baseURL, entries } = JSON.parse(
    readFileSync(new URL('before-identity.json', import.meta.url), 'utf8'),
  );
  const auth = { username: 'ada', password: 'secret' };

  it.for([
    ['/plain', {}, true],
    ['/traced', { headers: { 'X-Request-Id': '2' } }, true],
    ['/token', { bearer: { token: 'ada' } }, true],
    ['/keys', { headers: { 'X-Api-Key': 'ada', Cookie: 'sid=ada' }, auth }, true],
    ['/varied', { headers: { 'X-Tenant-Id': 'a' } }, true],
    ['/varied', { headers: { 'X-Tenant-Id': 'b' } }, false],
    ['/varied', { headers: { 'X-Tenant-Id': 'a', 'X-User-Id': 'bob' } }, false],
    ['/varied', {}, false],
    ['/plain', { headers: { 'X-Tenant-Id': 'b' } }, false],
    ['/plain', { proxy: 'http://127.0.0.1:9' }, false],
    ['/token', { bearer: { token: 'bob' } }, false],
  ] as const)('%s with %j is found: %s', async ([path, options, isFound]) => {
    pass(0);
    vi.setSystemTime(Date.UTC(2025, 0, 1, 0, 0, 30));
    const outcome = await new Rezo({ baseURL, cache: { store: new Map<string, string>(entries) } })
      .get(path, { ...options, cache: 'only-if-cached' })
      .catch((error) => error);
    expect(outcome).toMatchObject(isFound ? { data: path } : { code: 'ERR_CACHE_MISS' });
  });
});

describe('clearCache', () => {
  const unlisted = (map = new Map()) => ({
    get: (key) => map.get(key),
    set: (key, value) => map.set(key, value),
    delete: (key) => map.delete(key),
  });
  const stubborn = () => Object.assign(new Map(), { delete: () => Promise.reject(new Error('refused')) });

  it.for([
    ['a Map', () => new Map()],
    ['a Keyv', () => new Keyv()],
    ['a store that cannot list its keys', unlisted],
    ['a store that cannot delete', stubborn],
  ] as const)("ends every client's entries in %s, and spares the program's", async ([, make]) => {
    const [server, store] = [await counting(), make()];
    await store.set('rezo:mine', 'kept');
    const [one, two] = [1, 2].map(() => new Rezo({ cache: { store } }));
    await one.get(server.url);
    await two.clearCache();
    expect([(await one.get(server.url)).data, (await one.get(server.url)).data]).toEqual([2, 2]);
    expect(await store.get('rezo:mine')).toBe('kept');
  });

  it('leaves nothing of ours in a store that lists its keys', async () => {
    const [server, map] = [await counting(), new Map()];
    for (const store of [map, new Keyv({ store: map })]) {
      await new Rezo({ cache: { store } }).get(server.url);
      await new Rezo({ cache: { store } }).clearCache();
      expect(map.size).toBe(0);
    }
  });
});
