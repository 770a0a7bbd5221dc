// What the default import leaves out of the browser build, and how it says so.
import { runInNewContext } from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import { bundle } from '../support/bundle';
import { serve } from '../support/server';

const LOADS = {
  import: `export { default as rezo } from 'rezo'; export { cache, connections } from 'rezo/features';`,
  require: `export const rezo = require('rezo'), { cache, connections } = require('rezo/features');`,
};
const GLOBALS =
  `Request Response Headers URL URLSearchParams AbortController FormData Blob TextEncoder TextDecoder
  ReadableStream setTimeout clearTimeout performance`.split(/\s+/);
const PAGE = { location: new URL('https://app.test/'), importScripts() {} };

const serveCacheable = () =>
  serve((_request, response) => response.setHeader('cache-control', 'max-age=60').end('hello'));

describe.each(Object.keys(LOADS))('by %s', async (how) => {
  const conditions = ['browser', how];
  const { code } = await bundle(LOADS[how], { conditions });

  /** Without more globals, the realm is an edge runtime. */
  function load(globals = {}) {
    const [warn, send] = [vi.fn(), vi.fn(fetch)];
    const web = Object.fromEntries(GLOBALS.map((name) => [name, globalThis[name]]));
    const realm = { ...web, console: { warn }, fetch: send, ...globals };
    return { ...runInNewContext(`${code}; bundled`, realm), warn, send };
  }

  test('a bundle holds neither the cache nor the features of Node', async () => {
    const source = how === 'import' ? `export { default } from 'rezo';` : `module.exports = require('rezo');`;
    const alone = (await bundle(source, { conditions })).code;

    expect(code).toContain('stale-while-revalidate');
    for (const text of ['stale-while-revalidate', 'extraCa', 'keepAliveMsecs', 'rezo/stealth'])
      expect(alone.includes(text), text).toBe(false);
  });

  test.each([true, { maxAge: 1000 }])('cache: %j fails on an edge runtime, and warns elsewhere', (cache) => {
    expect(() => load().rezo.create({ cache })).toThrow(
      expect.objectContaining({ code: 'ERR_NOT_SUPPORT', message: expect.stringContaining('[cache()]') }),
    );

    for (const { rezo, warn } of [load(PAGE), load({ XMLHttpRequest: Object })]) {
      expect(new rezo.Rezo({ cache }).defaults.cache).toBeUndefined();
      expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('[cache()]'));
    }
  });

  test("a request's cache options warn, and the methods find no cache", async () => {
    const [{ rezo, warn }, { url }] = [load(), await serveCacheable()];
    const client = rezo.create({ cache: false });

    await client.get(url, { cache: { ttl: 1000 } });
    await client.clearCache();
    await client.invalidateCache(url);

    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('[cache()]'));
    expect(client.getCacheStats()).toEqual({});
    await expect(client.get(url, { cache: 'only-if-cached' })).rejects.toMatchObject({
      code: 'ERR_CACHE_MISS',
    });
  });

  test("a plugin's cache object passes", async () => {
    const [{ rezo, warn }, { url }] = [load(), await serveCacheable()];
    const cache = { ttl: 5, interpretHeader: false };

    expect((await rezo.create({ cache }).get(url)).config.cache).toEqual(cache);
    expect(warn).not.toHaveBeenCalled();
  });

  test.each(['reload', { mode: 'reload' }])("the mode %j reaches a browser's fetch", async (cache) => {
    const [{ rezo, send }, { url }] = [load(PAGE), await serveCacheable()];

    await rezo.get(url, { cache });

    expect(send.mock.calls[0][0].cache).toBe('reload');
  });

  test('a client that lists cache() has a cache, with its options and methods', async () => {
    const [{ rezo, cache, warn }, server] = [load(), await serveCacheable()];
    const client = rezo.create({ features: [cache()], cache: { maxEntries: 5 } });
    const isHit = async (from = client) => (await from.get(server.url)).fromCache;

    expect([await isHit(), await isHit(), await isHit(client.extend())]).toEqual([false, true, true]);
    expect(client.getCacheStats().response).toMatchObject({ size: 1, hits: 2 });
    await client.clearCache();
    expect(await isHit()).toBe(false);
    expect(warn).not.toHaveBeenCalled();
  });

  const NODE_OPTIONS = {
    proxy: 'http://127.0.0.1:1',
    socketPath: '/none',
    lookup() {},
    dnsLookup() {},
    transport: {},
    localAddress: '127.0.0.1',
    httpVersion: 2,
    rejectUnauthorized: false,
    httpsAgent: { options: { ca: 'authority' } },
    tls: { ca: 'authority' },
    stealth: { browser: 'chrome' },
    proxyManager: { proxies: ['http://127.0.0.1:1'] },
  };

  test.each(Object.entries(NODE_OPTIONS))('%s is refused before anything is sent', async (name, value) => {
    const { rezo, connections, send } = load();

    for (const client of [rezo, rezo.create({ features: [connections()] })]) {
      await expect(client.get('https://127.0.0.1:1', { [name]: value })).rejects.toMatchObject({
        code: 'ERR_NOT_SUPPORT',
        message: expect.stringContaining(name),
      });
    }
    expect(send).not.toHaveBeenCalled();
  });

  test('values that ask for nothing, or only tune a connection, pass', async () => {
    const [{ rezo }, { url }] = [load(), await serveCacheable()];
    const off = { proxy: false, tls: false, stealth: false, httpVersion: 1 };
    const tuning = { keepAlive: true, dnsCache: true, http2: true, httpAgent: { keepAlive: true } };

    expect((await rezo.get(url, { ...off, ...tuning })).data).toBe('hello');
  });

  test("a program's own adapter gets axios's options, but none that it cannot know", async () => {
    const adapter = async (config) => ({ status: 200, headers: {}, config, data: config.proxy });
    const client = load().rezo.create({ adapter, baseURL: 'https://127.0.0.1:1' });

    expect((await client.get('/', { proxy: NODE_OPTIONS.proxy })).data).toBe(NODE_OPTIONS.proxy);
    for (const name of ['tls', 'localAddress', 'stealth', 'proxyManager'])
      await expect(client.get('/', { [name]: NODE_OPTIONS[name] })).rejects.toMatchObject({
        code: 'ERR_NOT_SUPPORT',
      });
  });
});
