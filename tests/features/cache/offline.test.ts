import Keyv from 'keyv';
import { ProxyManager, Rezo } from 'rezo';
import { breaker, guard } from 'rezo/features';
import { describe, expect, it } from 'vitest';
import { adapters } from '../../support/adapters';
import { serveProxy } from '../../support/proxies';
import { serve } from '../../support/server';
import { pass } from './support';

const DAY = 86_400;
const cache = { staleIfError: true };

/** Answers each path once, as `max-age=0, must-revalidate`, and then fails. */
function failing(fail = (response): unknown => response.destroy()) {
  const seen = new Set();
  return serve(({ url }, response) => {
    if (seen.has(url)) return fail(response);
    seen.add(url);
    if (url === '/moved') return response.writeHead(302, { location: '/' }).end();
    return response.writeHead(200, { 'cache-control': 'max-age=0, must-revalidate' }).end('kept');
  });
}

const KEPT = { data: 'kept', fromCache: true };

it.each(adapters)('answers when the server is gone, also through a redirect, on %s', async (adapter) => {
  const [server, client] = [await failing(), new Rezo({ adapter, cache, retry: 2 })];
  await client.get(`${server.url}/moved`);
  await server.close();
  expect(await client.get(`${server.url}/moved`)).toMatchObject(KEPT);
  await expect(client.get(server.url, { cache: { staleIfError: false }, retry: 0 })).rejects.toThrow();
  await expect(client.get(server.url, { cache: 'no-cache', retry: 0 })).rejects.toThrow();
});

describe.each(adapters)('when the server falls silent behind a stored redirect, on %s', (adapter) => {
  const limits = [{ timeout: 100 }, { timeouts: { response: 100 } }];

  it.each(limits)('%j also gives the stored target', async (limit) => {
    const [server, client] = [await failing(() => {}), new Rezo({ adapter, cache })];
    await client.get(`${server.url}/moved`);
    expect(await client.get(`${server.url}/moved`, limit)).toMatchObject(KEPT);
  });

  it.each(limits)('%j ends the call if the target is not stored', async (limit) => {
    const [server, client] = [await failing(() => {}), new Rezo({ adapter, cache })];
    await client.get(`${server.url}/moved`);
    await client.invalidateCache(server.url);
    await expect(client.get(`${server.url}/moved`, limit)).rejects.toMatchObject({ isTimeout: true });
  });
});

it.each([
  ['keeps the response after a HEAD that shows no change', 4, true],
  ['drops the response after a HEAD that shows a change', 5, undefined],
])('%s', async (_name, length, fromCache) => {
  const server = await serve(({ method }, response) =>
    response.writeHead(200, { 'content-length': method === 'HEAD' ? length : 4 }).end('kept'),
  );
  const clients = [undefined, new Map()].map((store) => new Rezo({ cache: { ...cache, store } }));
  for (const client of clients) {
    await client.get(server.url);
    expect((await client.head(server.url)).fromCache).toBe(false);
  }
  await server.close();
  for (const client of clients) {
    const outcome = await client.get(server.url).catch((error) => error);
    expect([outcome.fromCache, outcome.data]).toEqual([fromCache, fromCache && 'kept']);
  }
});

it.each([
  ['timeout', () => {}, { timeout: 50 }],
  ['timeouts.response', () => {}, { timeouts: { response: 50 } }],
  ...[500, 502, 503, 504, 522].map((code) => [code, (response) => response.writeHead(code).end(), {}]),
])('answers a GET and a POST after %s', async (_name, fail, options) => {
  const { url } = await failing(fail);
  const client = new Rezo({ cache: { ...cache, methods: ['GET', 'POST'] } });
  for (const request of [{ url }, { url: `${url}/q`, method: 'post', data: 'q' }]) {
    await client.request(request);
    for (const _ of [1, 2]) expect(await client.request({ ...request, ...options })).toMatchObject(KEPT);
  }
});

it('answers when the name is not found, but not when the guard refuses it', async () => {
  const url = (await failing()).url.replace('127.0.0.1', 'origin.test');
  let find = () => '127.0.0.1';
  const lookup = async () => ({ address: find(), family: 4 });
  const features = [guard({ allow: ['127.0.0.1'] })];
  const client = new Rezo({ cache, lookup, features, headers: { Connection: 'close' } });
  await client.get(url);
  find = () => {
    throw Object.assign(new Error('not found'), { code: 'ENOTFOUND' });
  };
  expect(await client.get(url)).toMatchObject(KEPT);
  find = () => '127.0.0.2';
  await expect(client.get(url)).rejects.toThrow(/guard|not public|refused/i);
});

it('answers while the circuit is open', async () => {
  const { url } = await failing((response) => response.writeHead(503).end());
  const client = new Rezo({ cache, features: [breaker({ minRequests: 2, failureRatio: 0.5 })] });
  await client.get(url);
  for (const _ of [1, 2, 3]) expect(await client.get(url)).toMatchObject(KEPT);
  await expect(client.get(`${url}/new`)).rejects.toMatchObject({ code: 'ERR_CIRCUIT_OPEN' });
});

it('answers while no proxy is left', async () => {
  const [{ url }, proxy] = [await failing(), await serveProxy()];
  const client = new Rezo({ cache, proxyManager: new ProxyManager({ proxies: [proxy.url] }) });
  await client.get(url);
  await proxy.close();
  for (let round = 0; round < 6; round++) expect(await client.get(url)).toMatchObject(KEPT);
  await expect(client.get(`${url}/new`)).rejects.toMatchObject({ code: 'ERR_PROXY_UNAVAILABLE' });
});

it('does not hide a cancellation or a refusal by the server', async () => {
  const client = new Rezo({ cache });
  const [silent, refusing] = [await failing(() => {}), await failing((reply) => reply.writeHead(403).end())];
  for (const { url } of [silent, refusing]) await client.get(url);
  const signal = AbortSignal.timeout(30);
  await expect(client.get(silent.url, { signal })).rejects.toMatchObject({ code: 'ERR_CANCELED' });
  await expect(client.get(refusing.url)).rejects.toMatchObject({ status: 403 });
});

it.each([
  ['a Map', () => new Map()],
  ['a Keyv', () => new Keyv()],
])('keeps stale entries in %s for a later client, as long as it is asked to', async (_name, make) => {
  const [{ url }, store] = [await failing(), make()];
  const get = (staleIfError) => new Rezo({ cache: { store, staleIfError, tags: ['a'] } }).get(url);
  await get(true);
  pass(300 * DAY);
  expect(await get(true)).toMatchObject(KEPT);
  expect(await get(301 * DAY * 1000)).toMatchObject(KEPT);
  await expect(get(299 * DAY * 1000)).rejects.toMatchObject({ code: 'ECONNRESET' });
});
