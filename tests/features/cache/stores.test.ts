import { readFileSync } from 'node:fs';
import Keyv from 'keyv';
import { Rezo } from 'rezo';
import { expect, it, vi } from 'vitest';
import { serve } from '../../support/server';
import { counting, FRESH, pass } from './support';

const storeThat = (act: () => unknown) => ({ get: act, set: act, delete: act, clear: act });

it('shares bytes and invalidations between clients through a Keyv', async () => {
  const bytes = Buffer.from(Array.from({ length: 20_000 }, (_, index) => index % 256));
  const server = await serve((_request, response) => response.writeHead(200, FRESH).end(bytes));
  const store = new Keyv();
  const [one, two] = [1, 2].map(() => new Rezo({ cache: { store }, responseType: 'buffer' }));
  await one.get(server.url);
  expect(await two.get(server.url)).toMatchObject({ data: bytes, fromCache: true });
  await two.delete(server.url);
  expect((await one.get(server.url)).fromCache).toBe(false);
  await new Rezo({ cache: { store } }).clearCache();
  expect((await one.get(server.url)).fromCache).toBe(false);
});

it('puts no credential in the store', async () => {
  const server = await serve(({ url }, response) => {
    if (url!.startsWith('/echo')) response.setHeader('link', `<${url}>; rel=self`);
    response.writeHead(200, { ...FRESH, vary: 'Authorization, Cookie', 'set-cookie': 'id=hunter2' }).end();
  });
  const store = new Map();
  const client = new Rezo({
    cache: { store },
    params: { api_key: 'hunter2' },
    headers: { Authorization: 'Bearer hunter2' },
  });
  for (const path of ['/', '/', '/echo']) await client.get(server.url + path);
  expect(store.size).toBe(3);
  expect(JSON.stringify([...store])).not.toContain('hunter2');
  await client.invalidateCache(server.url);
  expect(store.size).toBe(0);
});

it.each([
  ['throws', () => JSON.parse('')],
  ['rejects', () => Promise.reject(new Error('down'))],
  ['hangs', () => new Promise(() => {})],
  ['gives nonsense', () => '{"version":1,"content":7}'],
])('loses only the caching to a store that %s', async (_name, act) => {
  const server = await counting();
  const client = new Rezo({ cache: { store: storeThat(act) }, timeout: 900 });
  const seen = [];
  for (const method of ['get', 'post', 'get'])
    seen.push((await client.request({ url: server.url, method })).data);
  await client.clearCache();
  expect(seen).toEqual([1, 2, 3]);
});

it('serves no damaged body, and none that the store failed to delete', async () => {
  const [server, store] = [await counting(), new Map<string, string>()];
  const client = new Rezo({ cache: { store } });
  await client.get(server.url);
  for (const [key, value] of store) store.set(key, value.replace(`"${btoa('1')}"`, `"${btoa('9')}"`));
  expect((await client.get(server.url)).data).toBe(2);
  store.delete = () => false;
  await client.put(server.url);
  expect((await client.get(server.url)).data).toBe(4);
});

it('takes a value over 128 MiB for a miss, and replaces it', async () => {
  const [server, store] = [await counting(), new Map<string, string>()];
  const client = new Rezo({ cache: { store } });
  // Spaces leave the JSON valid, so only its length can make it a miss.
  const pad = (length) => store.forEach((value, key) => store.set(key, value.padEnd(length)));
  await client.get(server.url);
  pad(2 ** 20);
  expect((await client.get(server.url)).data).toBe(1);
  pad(128 * 2 ** 20 + 1);
  expect((await client.get(server.url)).data).toBe(2);
  expect(await client.get(server.url)).toMatchObject({ data: 2, fromCache: true });
});

it('opens what version 1 wrote', async () => {
  const store = new Map<string, string>(
    JSON.parse(readFileSync(new URL('version-1.json', import.meta.url), 'utf8')),
  );
  pass(0);
  vi.setSystemTime(Date.UTC(2025, 0, 1, 0, 0, 30));
  const response = await new Rezo({ cache: { store } }).get('http://127.0.0.1:9/user', {
    cache: 'only-if-cached',
    headers: { 'Accept-Language': 'en', Authorization: 'Bearer fixture' },
  });
  expect(response).toMatchObject({ data: { name: 'Zoë' }, headers: { etag: '"a"', age: '30' } });
});

it("finds an entry that varies on an earlier release's default User-Agent", async () => {
  const server = await counting({ 'cache-control': 'max-age=60', vary: 'User-Agent' });
  const store = new Map<string, string>();
  const get = async (headers = {}) =>
    (await new Rezo({ cache: { store } }).get(server.url, { headers })).data;
  expect(await get({ 'User-Agent': 'rezo/1.22.0' })).toBe(1);
  await vi.waitUntil(() => store.size > 0);
  expect(await get()).toBe(1);
  expect(await get({ 'User-Agent': 'robot/1' })).toBe(2);
});
