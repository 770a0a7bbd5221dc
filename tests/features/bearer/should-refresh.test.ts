import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Rezo } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';
import { script, senders } from '../resend/senders';

const JSON_TYPE = { 'content-type': 'application/json' };
const EXPIRED = '{"errors":[{"code":"EXPIRED"}]}';
const GOOD = '{"ok":true}';
const shouldRefresh = ({ data }) => data.errors?.[0].code === 'EXPIRED';

function serveApi(status = 200, headers = {}) {
  return serve(({ headers: { authorization } }, response) => {
    const isGood = authorization === 'Bearer new';
    response.writeHead(isGood ? 200 : status, { ...JSON_TYPE, 'content-encoding': 'gzip', ...headers });
    response.end(gzipSync(isGood ? GOOD : EXPIRED));
  });
}

function clientOf(server, more = {}, own = {}) {
  const bearer = { token: 'old', refresh: vi.fn(() => 'new'), shouldRefresh, ...own };
  return { api: new Rezo({ baseURL: server.url, bearer, ...more }), refresh: bearer.refresh };
}

const READERS: Record<string, (api) => Promise<string>> = {
  post: async (api) => JSON.stringify((await api.post('/', { query: 'q' })).data),
  text: async (api) => (await api.get('/', { responseType: 'text' })).data,
  bytes: async (api) => String(Buffer.from((await api.get('/', { responseType: 'arraybuffer' })).data)),
  blob: async (api) => (await api.get('/', { responseType: 'blob' })).data.text(),
  'responseType stream': async (api) => text((await api.get('/', { responseType: 'stream' })).data),
  stream: (api) => text(api.stream('/')),
  fetch: async (api) => (await api.fetch('/', { method: 'POST', body: 'q' })).text(),
  async jsonLines(api) {
    const lines = [];
    for await (const line of api.jsonLines('/')) lines.push(JSON.stringify(line));
    return lines.join();
  },
  async download(api) {
    const path = join(temporaryFolder(), 'file.json');
    await api.download('/', path);
    return readFileSync(path, 'utf8');
  },
};

describe.for(adapters)('on %s', (adapter) => {
  test.for(Object.keys(READERS))('%s refreshes on a 200 or a 403, and loses no body', async (name) => {
    for (const status of [200, 403]) {
      const server = await serveApi(status, { etag: '"same"' });
      const { api, refresh } = clientOf(server, { adapter });
      expect(await Promise.all([READERS[name](api), READERS[name](api)])).toEqual([GOOD, GOOD]);
      expect(refresh).toHaveBeenCalledOnce();
    }
  });

  test('events refreshes on JSON in place of its stream', async () => {
    const server = await script(
      [200, JSON_TYPE, EXPIRED],
      [200, { 'content-type': 'text/event-stream' }, 'data: a\n\n'],
    );
    const events = clientOf(server, { adapter }).api.events('/', { reconnect: false });
    expect((await events[Symbol.asyncIterator]().next()).value.data).toBe('a');
  });

  test('a body that is long or endless reaches the caller whole, without waiting for its end', async () => {
    const long = JSON.stringify({ text: 'x'.repeat(3 * 2 ** 20) });
    let end;
    const server = await serve(({ url }, response) => {
      response.writeHead(200, JSON_TYPE).write(url === '/long' ? long : '{"n":1}\n');
      end = () => response.end('{"n":2}\n');
      if (url === '/long') response.end();
    });
    const { api } = clientOf(server, { adapter });
    expect((await (await api.fetch('/long')).text()) === long).toBe(true);
    const response = await api.fetch('/lines', { signal: AbortSignal.timeout(1900) });
    end();
    expect(await response.text()).toBe('{"n":1}\n{"n":2}\n');
  });

  test.for(['text', 'fetch', 'stream'])('the cache does not keep a refusal that %s got', async (name) => {
    for (const cache of [true, { store: new Map() }]) {
      const headers = { ...JSON_TYPE, 'cache-control': 'max-age=60' };
      const server = await script(
        [200, headers, `${EXPIRED}\n`],
        [200, headers, `${EXPIRED}\n`],
        [200, headers, GOOD],
      );
      const { api, refresh } = clientOf(server, { adapter, cache });
      const read = name === 'fetch' ? async () => (await api.fetch('/')).text() : () => READERS[name](api);
      expect([await read(), await read(), await read()]).toEqual([`${EXPIRED}\n`, GOOD, GOOD]);
      expect(refresh).toHaveBeenCalledOnce();
      expect(server.requests).toHaveLength(3);
    }
  });
});

test.each(senders)('over %s, it replaces the test for 401', async (_name, adapter) => {
  const server = await script([401, JSON_TYPE, '{}'], [400, JSON_TYPE, EXPIRED], [200, JSON_TYPE, EXPIRED]);
  const { api, refresh } = clientOf(
    server,
    { adapter },
    { shouldRefresh: async (each) => shouldRefresh(each) },
  );
  expect((await failureOf(api.get(server.url))).status).toBe(401);
  expect(refresh).not.toHaveBeenCalled();
  expect((await api.get(server.url)).data).toEqual(JSON.parse(EXPIRED));
  expect(server.requests).toHaveLength(3);
});

test("it sees JSON beside the program's own transform, which still gets text", async () => {
  const { api } = clientOf(await serveApi(), { transformResponse: (data) => [data] });
  expect((await api.get('/')).data).toEqual([GOOD]);
});

test('it is not asked about another origin, or about a body that was cut short', async () => {
  const other = await serveApi();
  const server = await serve(({ url }, response) => {
    if (url === '/away') return response.writeHead(302, { location: other.url }).end();
    response.writeHead(200, { ...JSON_TYPE, 'content-length': 99 }).write('{', () => response.destroy());
  });
  const asked = vi.fn();
  const { api } = clientOf(server, {}, { shouldRefresh: asked });
  await api.get('/away');
  expect((await failureOf(api.get('/cut'))).isNetworkError).toBe(true);
  expect(asked).not.toHaveBeenCalled();
});

test('if it throws, the call fails with that error and its connection closes', async () => {
  const closed = vi.fn();
  const server = await serve((_, response) => response.on('close', closed).write('endless'));
  const fault = new Error('A mistake');
  const { api } = clientOf(server, {}, { shouldRefresh: () => Promise.reject(fault) });
  expect(await failureOf(api.get('/', { responseType: 'stream' }))).toBe(fault);
  await vi.waitFor(() => expect(closed).toHaveBeenCalled());
});

test.for([{ shouldRefresh: true }, { refresh: undefined }])('%o is refused', async (own) => {
  const server = await serveApi();
  const error = await failureOf((async () => clientOf(server, {}, own).api.get('/'))());
  expect(error.code).toBe('ERR_BAD_OPTION_VALUE');
  expect(error.message).toContain('shouldRefresh');
});

test.for(['Bearer old', () => 'bearer  old'])(
  'a token that has the scheme gets no second one',
  async (token) => {
    const server = await serveApi();
    await clientOf(server, {}, { token, refresh: () => 'Bearer new' }).api.get('/');
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer old', 'Bearer new']);
  },
);

test('a download never saves a refusal, and asks once about each', async () => {
  const path = join(temporaryFolder(), 'file.json');
  writeFileSync(path, GOOD);
  const asked = vi.fn(shouldRefresh);
  const { api } = clientOf(await serveApi(), {}, { refresh: () => 'bad', shouldRefresh: asked });
  const error = await failureOf(Promise.resolve(api.download('/', path)));
  expect(error).toMatchObject({ code: 'ERR_BAD_RESPONSE', response: { data: JSON.parse(EXPIRED) } });
  expect(readFileSync(path, 'utf8')).toBe(GOOD);
  expect(asked).toHaveBeenCalledTimes(2);
});

test('a cached POST that was refused is not served again', async () => {
  const server = await script(...[EXPIRED, EXPIRED, GOOD].map((body): any => [200, JSON_TYPE, body]));
  const { api, refresh } = clientOf(server, { cache: { methods: ['POST'], maxAge: 60_000, key: () => '' } });
  const read = () => READERS.post(api);
  expect([await read(), await read(), await read()]).toEqual([EXPIRED, GOOD, GOOD]);
  expect([refresh.mock.calls.length, server.requests.length]).toEqual([1, 3]);
});
