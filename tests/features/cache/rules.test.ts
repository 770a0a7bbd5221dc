import { createHash } from 'node:crypto';
import { Agent } from 'node:https';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import rezo, { Rezo } from 'rezo';
import { describe, expect, it, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { certificates, issueCertificate } from '../../support/certificates';
import { serve } from '../../support/server';
import { counting, FRESH, gated, pass } from './support';

const setups = adapters.flatMap((adapter) => [[adapter, 'memory'] as const, [adapter, 'a store'] as const]);
const inSeconds = (seconds: number) => new Date(Date.now() + seconds * 1000).toUTCString();

describe.each(setups)('the cache over %s, in %s', (adapter, place) => {
  const make = (options = {}) =>
    new Rezo({ adapter, cache: place === 'memory' ? options : { ...options, store: new Map() } });

  it.each([
    ['max-age', () => FRESH, 60],
    ['max-age less Age', () => ({ ...FRESH, age: '30' }), 30],
    ['Expires', () => ({ date: inSeconds(0), expires: inSeconds(40) }), 40],
    ['a tenth of the time unchanged', () => ({ date: inSeconds(0), 'last-modified': inSeconds(-500) }), 50],
  ])('is fresh for %s', async (_name, headers, seconds) => {
    const [client, server] = [make(), await counting(headers())];
    expect(await client.get(server.url)).toMatchObject({ data: 1, fromCache: false });
    pass(seconds - 10);
    expect(await client.get(server.url)).toMatchObject({ data: 1, fromCache: true });
    pass(11);
    expect(await client.get(server.url)).toMatchObject({ data: 2, fromCache: false });
  });

  it.each([
    { 'cache-control': 'no-store, max-age=60' },
    { 'cache-control': 'no-cache, max-age=60' },
    { 'cache-control': 'max-age=0' },
    { expires: '3000' },
    { ...FRESH, vary: '*' },
  ])('does not reuse %j, whatever the ttl', async (headers) => {
    const [client, server] = [make({ ttl: 60_000 }), await counting(headers)];
    await client.get(server.url);
    expect((await client.get(server.url)).data).toBe(2);
  });

  it('applies ttl where the server says nothing', async () => {
    const [client, server] = [make({ ttl: 60_000 }), await counting({})];
    await client.get(server.url);
    expect((await client.get(server.url)).data).toBe(1);
  });

  it('obeys modes and request directives', async () => {
    const [client, server] = [make(), await counting()];
    const get = async (config = {}) => (await client.get(server.url, config)).data;
    const asking = (value: string) => get({ headers: { 'Cache-Control': value } });
    await expect(get({ cache: 'only-if-cached' })).rejects.toMatchObject({ code: 'ERR_CACHE_MISS' });
    await expect(asking('only-if-cached')).rejects.toMatchObject({ status: 504 });
    await expect(get({ cache: 'relaod' })).rejects.toMatchObject({ code: 'ERR_BAD_OPTION_VALUE' });
    expect([await get(), await get({ cache: 'no-store' }), await get()]).toEqual([1, 2, 1]);
    expect([await get({ cache: 'reload' }), await get(), await get({ cache: 'no-cache' })]).toEqual([
      3, 3, 4,
    ]);
    expect([await asking('max-age=0'), await asking('min-fresh=90')]).toEqual([5, 6]);
    pass(100);
    expect([
      await get({ cache: 'force-cache' }),
      await asking('max-stale'),
      await asking('max-stale=5'),
    ]).toEqual([6, 6, 7]);
  });

  it('keeps several variants, and leaves ranges and conditions to the server', async () => {
    const [client, server] = [make(), await counting({ ...FRESH, vary: 'Accept-Language' })];
    const seen = [];
    for (const language of ['en', 'fr', 'en', 'fr'])
      seen.push((await client.get(server.url, { headers: { 'Accept-Language': language } })).data);
    for (const own of [{ Range: 'bytes=0-' }, { 'If-None-Match': '"x"' }])
      seen.push((await client.get(server.url, { headers: { 'Accept-Language': 'en', ...own } })).data);
    expect(seen).toEqual([1, 2, 1, 2, 3, 4]);
  });

  it('merges a 304, and passes on its cookie once', async () => {
    const server = await serve(({ headers }, response) =>
      headers['if-none-match'] === '"a"'
        ? response.writeHead(304, { ...FRESH, 'x-round': '2', 'set-cookie': 'a=1; Path=/other' }).end()
        : response
            .writeHead(200, { etag: '"a"', 'x-round': '1', 'content-encoding': 'gzip' })
            .end(gzipSync('body')),
    );
    const client = make();
    await client.get(server.url);
    const [second, third] = [await client.get(server.url), await client.get(server.url)];
    expect(second).toMatchObject({ status: 200, data: 'body', fromCache: true });
    expect([second.headers['set-cookie'], third.headers['set-cookie']]).toEqual([
      ['a=1; Path=/other'],
      undefined,
    ]);
    expect([third.headers['x-round'], server.requests.length]).toEqual(['2', 2]);
  });

  it('remembers a permanent redirect, and answers HEAD from a GET', async () => {
    const server = await serve(({ url }, response) =>
      url === '/old'
        ? response.writeHead(301, { location: '/new' }).end('moved')
        : response.writeHead(200, FRESH).end('new'),
    );
    const client = make();
    await client.get(`${server.url}/old`);
    expect(await client.get(`${server.url}/old`)).toMatchObject({
      data: 'new',
      finalUrl: `${server.url}/new`,
    });
    expect(await client.head(`${server.url}/new`)).toMatchObject({ data: '', fromCache: true });
    expect(server.requests).toHaveLength(2);
  });

  it('is invalidated by an unsafe method, at its URL and its Location', async () => {
    const server = await counting({ ...FRESH, location: '/b' });
    const client = make().extend({ baseURL: server.url });
    const cached = async () =>
      Promise.all(['/a', '/b', '/c'].map(async (url) => (await client.get(url)).fromCache));
    await cached();
    await client.post('/a', {}, { auth: { username: 'other', password: 'x' } });
    expect(await cached()).toEqual([false, false, true]);
    void client.invalidateCache('/c');
    expect(await cached()).toEqual([true, true, false]);
    void client.clearCache();
    expect(await cached()).toEqual([false, false, false]);
    expect(client.getCacheStats().response).toMatchObject({ size: 3, hits: 3, misses: 9 });
  });

  it('does not store a response that was in flight during a change', async () => {
    const [client, { server, release, arrived }] = [make(), await gated()];
    const early = client.get(server.url);
    await arrived();
    await client.put(server.url);
    release();
    expect([(await early).data, (await client.get(server.url)).data]).toEqual([1, 3]);
  });

  it('refreshes once in the background, and keeps the cookie of that reply', async () => {
    let count = 0;
    const server = await serve((_request, response) => {
      response.setHeader('date', inSeconds(0));
      if (++count === 2) response.setHeader('set-cookie', 'seen=yes; Path=/other');
      response
        .writeHead(200, { 'cache-control': 'max-age=60, stale-while-revalidate=60' })
        .end(String(count));
    });
    const [client, controller] = [make(), new AbortController()];
    await client.get(server.url);
    pass(70);
    const stale = await Promise.all(
      [1, 2, 3].map(() => client.get(server.url, { signal: controller.signal })),
    );
    controller.abort();
    expect(stale.map(({ data }) => data)).toEqual([1, 1, 1]);
    await vi.waitUntil(async () => (await client.get(server.url)).data === 2);
    await client.get(`${server.url}/other`);
    expect([count, server.requests[2].headers.cookie]).toEqual([3, 'seen=yes']);
  });

  it.each(['503', 'reset', 'silence'])('serves stale on %s, unless it must revalidate', async (fault) => {
    let isDown = false;
    const server = await serve(({ url, socket }, response) => {
      const control = `max-age=0, stale-if-error=60${url === '/strict' ? ', must-revalidate' : ''}`;
      if (!isDown) response.writeHead(200, { 'cache-control': control }).end('old');
      else if (fault === '503') response.writeHead(503).end();
      else if (fault === 'reset') socket.destroy();
    });
    const client = make().extend({ baseURL: server.url });
    await Promise.all([client.get('/'), client.get('/strict')]);
    isDown = true;
    expect(await client.get('/', { timeout: 100 })).toMatchObject({ data: 'old', fromCache: true });
    await expect(client.get('/strict', { timeout: 100 })).rejects.toMatchObject({ isAxiosError: true });
    pass(61);
    await expect(client.get('/', { timeout: 100 })).rejects.toMatchObject({ isAxiosError: true });
  });

  it('shares one exchange, which outlives an abort and a timeout', async () => {
    const [client, { server, release, arrived }] = [make(), await gated()];
    const controller = new AbortController();
    const first = client.get(server.url, { signal: controller.signal });
    await arrived();
    const others = Promise.all([1, 2, 3].map(() => client.get(server.url)));
    await expect(client.get(server.url, { timeout: 100 })).rejects.toMatchObject({ code: 'ECONNABORTED' });
    controller.abort();
    await expect(first).rejects.toMatchObject({ code: 'ERR_CANCELED' });
    release();
    expect((await others).map(({ data }) => data)).toEqual([1, 1, 1]);
    expect(server.requests).toHaveLength(1);
  });

  it('sends no newcomer down a connection on which a caller has timed out', async () => {
    let count = 0;
    const server = await serve((_request, response) => ++count > 1 && response.end('alive'));
    const [client, controller] = [make(), new AbortController()];
    const patient = client.get(server.url, { signal: controller.signal }).catch(() => {});
    await vi.waitUntil(() => count === 1);
    await expect(client.get(server.url, { timeout: 50 })).rejects.toMatchObject({ isTimeout: true });
    expect((await client.get(server.url)).data).toBe('alive');
    controller.abort();
    await patient;
  });

  it('shares no reply marked no-store', async () => {
    const [client, server] = [make(), await counting({ 'cache-control': 'no-store' })];
    const replies = await Promise.all([1, 2, 3].map(() => client.get(server.url)));
    expect(replies.map(({ data }) => data).sort()).toEqual([1, 2, 3]);
  });

  it('lets an endless body flow, and hangs up when its reader leaves', async () => {
    let isClosed = false;
    const server = await serve((_request, response) =>
      response
        .on('close', () => (isClosed = true))
        .writeHead(200, FRESH)
        .write('first'),
    );
    const { data } = await make().get(server.url, { responseType: 'stream' });
    for await (const chunk of data) {
      expect(Buffer.from(chunk).toString()).toBe('first');
      break;
    }
    await vi.waitUntil(() => isClosed);
  });

  it('keeps credentials apart, in flight and at rest', async () => {
    const [client, server] = [make(), await counting()];
    const configs = [
      {},
      { decompress: false },
      ...['a', 'b'].flatMap((who) => [
        { auth: { username: who, password: 'x' } },
        { cookies: { id: who } },
        { headers: { 'X-Api-Key': who } },
        { headers: { 'X-Tenant': who }, sensitiveHeaders: ['X-Tenant'] },
      ]),
    ];
    const round = () =>
      Promise.all(configs.map(async (config) => (await client.get(server.url, config)).data));
    const first = await round();
    expect(new Set(first).size).toBe(configs.length);
    expect(await round()).toEqual(first);
  });

  it('stores no cut body, and gives each caller its own error', async () => {
    const server = await serve(({ socket }, response) =>
      response.writeHead(200, { ...FRESH, 'content-length': 9 }).write('cut', () => socket.end()),
    );
    const client = make();
    const errors = await Promise.all(
      [1, 2].map((priority) => client.get(server.url, { priority }).catch((error) => error)),
    );
    expect(errors.map(({ code, config }) => [code, config.priority])).toEqual([
      ['ERR_BAD_RESPONSE', 1],
      ['ERR_BAD_RESPONSE', 2],
    ]);
    expect(client.getCacheStats().response?.size).toBe(0);
  });

  it('gives copies, as streams too, and holds hits to limits and checksums', async () => {
    const server = await serve((_request, response) => response.writeHead(200, FRESH).end('hello'));
    const client = make();
    for (let round = 0; round < 2; round++) {
      const { data, headers } = await client.get(server.url, { responseType: 'buffer' });
      data.fill(0);
      headers['cache-control'] = 'no-store';
    }
    expect(await text((await client.get(server.url, { responseType: 'stream' })).data)).toBe('hello');
    expect((await client.get(server.url, { checksum: {} })).checksum).toBe(
      createHash('sha256').update('hello').digest('hex'),
    );
    await expect(client.get(server.url, { maxContentLength: 2 })).rejects.toThrow('maxContentLength');
    expect(server.requests).toHaveLength(1);
  });

  it('keeps to maxEntries and maxSize', async () => {
    const server = await serve(({ url }, response) =>
      response.writeHead(200, FRESH).end('x'.repeat(url === '/big' ? 5000 : 1)),
    );
    const client = make({ maxEntries: 2, maxSize: 4000 }).extend({ baseURL: server.url });
    const hits = [];
    for (const url of ['/a', '/b', '/c', '/big', '/big', '/c', '/a'])
      hits.push((await client.get(url)).fromCache);
    expect(hits).toEqual([false, false, false, false, false, true, false]);
  });
});

it('keeps client certificates and unverified connections apart', async () => {
  let count = 0;
  const server = await serve((_request, response) => response.writeHead(200, FRESH).end(String(++count)), {
    tls: true,
  });
  const client = new Rezo({ cache: true });
  await client.get(server.url, { rejectUnauthorized: false });
  await expect(client.get(server.url)).rejects.toMatchObject({ isTlsError: true });
  const [ann, bob] = [issueCertificate(['ann']), issueCertificate(['bob'])];
  const seen = [];
  for (const who of [ann, bob, ann])
    seen.push(
      (await client.get(server.url, { httpsAgent: new Agent({ ca: certificates.ca, ...who }) })).data,
    );
  expect(seen).toEqual([2, 3, 2]);
});

it('is shared by extend(), new in create(), and never in defaults', async () => {
  const [client, server] = [rezo.create({ cache: true }), await counting()];
  const created = client.create();
  const seen = [];
  for (const each of [client, client.extend(), client.extend({ cache: false }), created, created])
    seen.push((await each.get(server.url)).data);
  expect(seen).toEqual([1, 1, 2, 3, 3]);
  expect('cache' in client.defaults).toBe(false);
  const plugin = rezo.create({ cache: { ttl: 5, interpretHeader: true } });
  expect([plugin.defaults.cache, plugin.getCacheStats()]).toEqual([{ ttl: 5, interpretHeader: true }, {}]);
  expect(() => rezo.create({ cache: { ttl: -1 } })).toThrow('cache.ttl');
  await expect(rezo.get(server.url, { cache: 'only-if-cached' })).rejects.toMatchObject({
    code: 'ERR_CACHE_MISS',
  });
});
