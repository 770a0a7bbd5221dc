import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setupCache } from 'axios-cache-interceptor';
import rezo, { Rezo, RezoFormData } from 'rezo';
import { idempotency } from 'rezo/features';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { closedPort, serve } from '../../support/server';
import { counting, FRESH, pass } from './support';

const POSTS = { methods: ['GET', 'POST'], maxAge: 60_000 };

async function inTurn(...calls) {
  const seen = [];
  for (const call of calls) seen.push((await call()).data);
  return seen;
}

function watchWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

describe('maxAge and ttl', () => {
  it.each([
    [200, { 'cache-control': 'no-cache' }, 1],
    [200, { 'cache-control': 'private, max-age=0, must-revalidate' }, 1],
    [200, { expires: '0', age: '900' }, 1],
    [302, {}, 1],
    [200, { 'cache-control': 'no-store' }, 2],
    [200, { vary: '*' }, 2],
    [404, {}, 2],
    [429, {}, 2],
    [503, {}, 2],
  ])('gives for a %i with %o the answer %i', async (status, headers, expected) => {
    const server = await counting(headers, status);
    const client = new Rezo({ cache: { maxAge: 60_000 }, validateStatus: null });
    await client.get(server.url);
    expect((await client.get(server.url)).data).toBe(expected);
  });

  it('also shortens a lifetime, and never repeats a cookie', async () => {
    const headers = { 'cache-control': 'max-age=60, stale-while-revalidate=60', 'set-cookie': 'a=1' };
    const server = await counting(headers);
    const client = new Rezo({ cache: { maxAge: 5000 }, jar: false });
    await client.get(server.url);
    const hit = await client.get(server.url);
    expect([hit.data, hit.headers['set-cookie']]).toEqual([1, undefined]);
    pass(6);
    expect((await client.get(server.url)).data).toBe(2);
  });

  it.each(['ttl', 'maxAge'])("applies a request's %s to that request alone", async (key) => {
    for (const store of [undefined, new Map()]) {
      const [server, client] = [await counting({}), new Rezo({ cache: { store } })];
      const get = (cache?) => () => client.get(server.url, { cache });
      const rule = { [key]: 60_000 };
      const calls = [get(rule), get(rule), get(), get(rule), get({ ...rule, mode: 'reload' })];
      expect(await inTurn(...calls)).toEqual([1, 1, 2, 2, 3]);
    }
  });
});

describe('a cached POST', () => {
  it.each(adapters)('is known by its body and type, apart from GET, on %s', async (adapter) => {
    for (const store of [undefined, new Map()]) {
      const [{ url }, client] = [await counting({}), new Rezo({ adapter, cache: { ...POSTS, store } })];
      const post = (body?, headers?) => () => client.post(url, body, { headers });
      const xml = { 'Content-Type': 'text/xml' };
      const calls = [() => client.get(url), post(), post({ a: 1 }), post({ a: 2 }), post('{"a":1}', xml)];
      expect(await inTurn(...calls, ...calls)).toEqual([1, 2, 3, 4, 5, 1, 2, 3, 4, 5]);
      await client.post(url, { change: true }, { cache: false });
      expect(await inTurn(...calls)).toEqual([7, 8, 9, 10, 11]);
    }
  });

  it.each([FormData, RezoFormData])('is the same form under any boundary: %o', async (Form) => {
    const [{ url }, client] = [await counting({}), new Rezo({ cache: POSTS })];
    const post = (value) => () => {
      const form = new Form();
      form.append('q', value);
      return client.post(url, form, { onUploadProgress() {} });
    };
    expect(await inTurn(post('a'), post('b'), post('a'))).toEqual([1, 2, 1]);
  });

  it('is never a stream or a very large body', async () => {
    const server = await serve(async (request, response) => response.end(`${(await text(request)).length}`));
    const client = new Rezo({ cache: POSTS });
    for (const body of [() => Readable.from(['a']), () => Buffer.alloc(16 * 2 ** 20 + 1)]) {
      await client.post(server.url, body());
      expect((await client.post(server.url, body())).fromCache).toBe(false);
    }
  });

  it('shares one request, sends no condition, and is not refreshed in the background', async () => {
    const conditions = [];
    const server = await serve(({ headers }, response) => {
      response.writeHead(200, { etag: '"a"', 'cache-control': 'max-age=1, stale-while-revalidate=60' });
      response.end(String(conditions.push(headers['if-none-match'])));
    });
    const client = new Rezo({ cache: true, queue: { concurrency: 1 } });
    const post = async () => (await client.post(server.url, 'q', { cache: { methods: ['post'] } })).data;
    expect(await Promise.all([post(), post(), post()])).toEqual([1, 1, 1]);
    pass(5);
    expect([await post(), conditions]).toEqual([2, [undefined, undefined]]);
  });

  it('is a write after all if the answer is 201', async () => {
    let count = 0;
    const { url } = await serve(({ method }, response) =>
      response.writeHead(method === 'POST' ? 201 : 200, FRESH).end(String(++count)),
    );
    const client = new Rezo({ cache: POSTS });
    await client.get(url);
    const created = await Promise.all([client.post(url, 'a'), client.post(url, 'a')]);
    expect([...created.map(({ data }) => data).sort(), (await client.get(url)).data]).toEqual([2, 3, 4]);
  });

  it.each(['Idempotency-Key', 'X-Once'])('counts only an %s that the program set', async (header) => {
    const { url } = await counting({});
    const client = new Rezo({ cache: POSTS, features: [idempotency({ header })] });
    const post = (key?) => () => client.post(url, 'q', { headers: { [header]: key } });
    expect(await inTurn(post(), post(), post('a'), post('b'), post('a'))).toEqual([1, 1, 2, 3, 2]);
  });

  it('serves client.fetch and streams, and follows a 307', async () => {
    const target = await counting({});
    const moved = await serve((_request, response) =>
      response.writeHead(307, { location: target.url }).end(),
    );
    const client = new Rezo({ cache: POSTS });
    const fetched = async (body) => (await client.fetch(moved.url, { method: 'POST', body })).text();
    const streamed = () => text(client.stream(moved.url, { method: 'post', data: 'c' }));
    const seen = [
      await fetched('a'),
      await fetched('b'),
      await fetched('a'),
      await streamed(),
      await streamed(),
    ];
    expect(seen).toEqual(['1', '2', '1', '3', '3']);
  });
});

describe('key', () => {
  it('stands for the headers, in any spelling, but not for the URL', async () => {
    const { url } = await counting();
    const client = new Rezo({ cache: { key: ({ headers }) => `${headers['X-USER']}` } });
    const get =
      (user, Cookie, path = '') =>
      () =>
        client.get(url + path, { headers: { 'x-User': user, Cookie } });
    const calls = [get('a', 'ad=1'), get('a', 'ad=2'), get('b', 'ad=1'), get('a', 'ad=1', '/other')];
    expect(await inTurn(...calls)).toEqual([1, 1, 2, 3]);
  });

  it.each([
    [() => undefined, 'cache.key must be a string'],
    [async () => 'a', 'cache.key must be a string'],
    [() => ({ id: 1 }), 'cache.key must be a string'],
    [() => JSON.parse('{'), 'JSON'],
  ])('fails the call if it is %s', async (key, message) => {
    const [{ url }, client] = [await counting(), new Rezo({ cache: { staleIfError: true } })];
    await client.get(url);
    await expect(client.get(url, { cache: { key } })).rejects.toThrow(message);
  });
});

describe('mistakes', () => {
  it.each(['maxage', 'tlt', 'tag', 'staleOnError', 'storage', 'mode'])('warns of %s', async (key) => {
    const [warnings, { url }] = [watchWarnings(), await counting()];
    const client = rezo.create({ cache: { [key]: 1 } });
    expect(await inTurn(...Array(2).fill(() => client.get(url)))).toEqual([1, 1]);
    expect(warnings()).toEqual([expect.stringContaining(`cache.${key}`)]);
  });

  it("warns once of a request's object that can have no effect", async () => {
    const [warnings, { url }] = [watchWarnings(), await counting()];
    const get = () => rezo.get(url, { cache: { ttl: 5000 } });
    expect(await inTurn(get, get)).toEqual([1, 2]);
    await new Rezo({ cache: true }).get(url, { cache: { maxSize: 1, methdos: [] } });
    expect(warnings()).toEqual(
      ['no cache', 'cache.maxSize here', 'Did you mean methods'].map((part) => expect.stringContaining(part)),
    );
    await expect(rezo.get(url, { cache: { mode: 'only-if-cached' } })).rejects.toThrow('not cached');
  });

  it.each([{ maxAge: '5' }, { methods: ['PUT'] }, { staleIfError: -1 }, { tags: 'a' }, { key: 'a' }])(
    'refuses %o',
    async (cache) => {
      const name = `cache.${Object.keys(cache)[0]} must be`;
      expect(() => new Rezo({ cache })).toThrow(name);
      await expect(new Rezo({ cache: true }).get((await counting()).url, { cache })).rejects.toThrow(name);
    },
  );

  it("leaves axios-cache-interceptor's objects alone", async () => {
    const [warnings, { url }] = [watchWarnings(), await counting({})];
    const client = setupCache(rezo.create() as never);
    const get = () => client.get(url, { cache: { ttl: () => 5000, methods: ['get'], staleIfError: true } });
    expect(await inTurn(get, get)).toEqual([1, 1]);
    for (const key of [...Object.keys(client.defaults.cache), 'hydrate', 'vary'])
      if (!/^(ttl|methods|staleIfError)$/.test(key))
        expect(rezo.create({ cache: { [key]: true } }).getCacheStats(), key).toEqual({});
    expect(warnings()).toEqual([]);
  });
});

describe.each(adapters)('a POST that may be cached, on %s', (adapter) => {
  const options = { adapter, cache: { methods: ['POST'] }, retry: { limit: 1, delay: 1 } };

  it('is not repeated after a proxy has read it and hung up', async () => {
    const proxy = await serve(({ socket }) => socket.destroy());
    const sending = new Rezo({ ...options, proxy: proxy.url }).post(`${proxy.url}/search`, 'query');

    await expect(sending).rejects.toMatchObject({ isProxyError: true });
    expect(proxy.requests).toHaveLength(1);
  });

  it('is repeated if the proxy refused the connection', async () => {
    const [proxy, onRetry] = [`http://127.0.0.1:${await closedPort()}`, vi.fn()];
    const sending = new Rezo({ ...options, proxy }).post(`${proxy}/search`, 'query', { retry: { onRetry } });

    await expect(sending).rejects.toMatchObject({ isProxyError: true });
    expect(onRetry).toHaveBeenCalledOnce();
  });
});
