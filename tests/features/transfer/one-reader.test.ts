import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import rezo, { Rezo } from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';
import { collect } from './events-support';

const BODY = '[1,2]';
const site = () =>
  serve(({ url, headers }, response) => {
    if (url === '/private' && !headers.authorization) return response.writeHead(401).end('{"why":"who"}');
    if (headers.accept !== 'text/event-stream') return response.end(BODY);
    response.writeHead(200, { 'content-type': 'text/event-stream' }).end(`data: ${BODY}\n\n`);
  });

/** Each gives the body as text. */
const readers = {
  stream: (client, url) => text(client.stream(url)),
  download: async (client, url) =>
    readFileSync((await client.download(url, join(temporaryFolder(), 'file'))).path, 'utf8'),
  events: async (client, url) => (await collect<any>(client.events(url, { reconnect: false })))[0].data,
  jsonLines: async (client, url) => JSON.stringify((await collect(client.jsonLines(url)))[0]),
  paginate: async (client, url) => JSON.stringify(await collect(client.paginate(url))),
  fetch: async (client, url) => (await client.fetch(url)).text(),
};
const { fetch: _fetch, ...rejecting } = readers;

describe.each(adapters)('over %s', (adapter) => {
  test.each([
    ['the data', (response) => response.data],
    ['a field of the data', (response) => response.data.result],
    ['nothing', () => {}],
    ['a copy', (response) => ({ ...response })],
    ['its own envelope', ({ status, headers, data }) => ({ status, headers, body: data })],
    ['a pair', (response) => [null, response.data]],
  ])('every method gives the body when an interceptor returns %s', async (_name, interceptor) => {
    const client = rezo.create({ adapter, baseURL: (await site()).url });
    client.interceptors.response.use(interceptor as never);
    for (const [name, read] of Object.entries(readers))
      expect([name, await read(client, '/')]).toEqual([name, BODY]);
    const statuses: number[] = [];
    await client.upload('/', 'a').on('headers', ({ status }) => statuses.push(status));
    expect(statuses).toEqual([200]);
  });

  test.each([
    ['a missing field', (response) => Object.assign(response, { data: response.data.result })],
    ['a wrapper', (response) => ({ ...response, data: { payload: response.data } })],
  ])('a streamed body survives code that replaces data with %s', async (_name, change) => {
    const baseURL = (await site()).url;
    const intercepted = rezo.create({ adapter, baseURL });
    intercepted.interceptors.response.use(change);
    const { paginate: _paginate, ...streaming } = readers;
    for (const client of [intercepted, rezo.create({ adapter, baseURL, hooks: { afterResponse: [change] } })])
      for (const [name, read] of Object.entries(streaming))
        expect([name, await read(client, '/')]).toEqual([name, BODY]);
  });

  test('an interceptor that sends the config again gives the second body', async () => {
    const client = rezo.create({ adapter, baseURL: (await site()).url });
    client.interceptors.response.use(
      (response) => response.data,
      ({ config, response }) => {
        config.headers.Authorization = response.data.why;
        return client.request(config);
      },
    );
    for (const [name, read] of Object.entries(readers))
      expect([name, await read(client, '/private')]).toEqual([name, BODY]);
  });

  test.each([
    ['nothing', () => {}],
    ['the error body', (error) => error.response.data],
    ['an envelope', ({ response: { status, headers } }) => ({ status, headers, data: null })],
  ])('a failure that an interceptor turns into %s is no success', async (_name, hide) => {
    const client = rezo.create({ adapter, baseURL: (await site()).url });
    client.interceptors.response.use(null, hide);
    for (const [name, read] of Object.entries(rejecting))
      expect([name, (await failureOf(read(client, '/private'))).status]).toEqual([name, 401]);
    const response = await client.fetch('/private');
    expect([response.status, await response.text()]).toEqual([401, '{"why":"who"}']);
  });

  test.each([
    ['Latin-1', 'text/plain; charset=iso-8859-1', Buffer.from('café fermé', 'latin1'), {}],
    ['UTF-16', 'application/json', Buffer.from('\ufeff{"a":"é"}', 'utf16le'), {}],
    ['responseEncoding', 'text/plain', Buffer.from('café', 'latin1'), { responseEncoding: 'latin1' }],
    ['encoding', 'text/plain', Buffer.from('café', 'latin1'), { encoding: 'latin1' }],
    ['bigint', 'application/json', '{"id":12345678901234567890}', { bigint: true }],
    ['text', 'application/json', '{"a":1}', { responseType: 'text' }],
    ['bytes', 'application/json', '{"a":1}', { responseType: 'arraybuffer' }],
    ['a transform', 'application/json', '{"a":1}', { transformResponse: (data) => ({ raw: data }) }],
    ['no body', 'application/json', '', {}],
  ])('every callback sees an error body as under get: %s', async (_name, type, body, options) => {
    const { url } = await serve((_, response) => response.writeHead(503, { 'content-type': type }).end(body));
    const seenBy = async (read) => {
      const seen: unknown[] = [];
      const note = ({ response }) => void seen.push(response.data);
      const client = rezo.create({
        ...(options as object),
        adapter,
        retry: { limit: 1, delay: 0, methods: ['get', 'post'], condition: (error: any) => !note(error) },
        hooks: {
          afterResponse: [(response) => note({ response })],
          beforeRetry: [note],
          beforeError: [note],
        },
      } as never);
      client.interceptors.response.use(null, (error) => (note(error), Promise.reject(error)));
      await read(client, url).catch(() => {});
      return seen;
    };
    const expected = await seenBy((client) => client.get(url));
    expect(expected).toHaveLength(6);
    for (const [name, read] of Object.entries({ ...readers, upload: (client) => client.upload(url, 'a') }))
      expect([name, await seenBy(read)]).toEqual([name, expected]);
  });

  test('an error body that callbacks have seen still reaches its reader whole', async () => {
    const bodies = { '/small': '{ "a": 1 }', '/huge': 'x'.repeat(3_000_000) };
    const server = await serve(({ url }, response) => response.writeHead(503).end(bodies[url!]));
    const retry = { limit: 1, delay: 0 };
    const client = rezo.create({ adapter, baseURL: server.url, retry, queue: { concurrency: 1 } });
    for (const [url, body] of Object.entries(bodies)) {
      expect((await readers.fetch(client, url)) === body).toBe(true);
      expect((await text(client.stream(url, { validateStatus: null }))) === body).toBe(true);
    }
    expect(server.requests).toHaveLength(8);
  });

  test('an interceptor may read the body, if it returns it', async () => {
    const baseURL = (await site()).url;
    const [returns, drops] = [rezo.create({ adapter, baseURL }), rezo.create({ adapter, baseURL })];
    returns.interceptors.response.use(async ({ data }) => (await text(data)) as never);
    drops.interceptors.response.use(async (response) => (await text(response.data), response));
    expect(await readers.stream(returns, '/')).toBe(BODY);
    await expect(readers.stream(drops, '/')).rejects.toThrow('already read the body');
  });

  test('upload gives a file stream its length and a total', async () => {
    const server = await serve((_, response) => response.end());
    const path = join(temporaryFolder(), 'file');
    writeFileSync(path, Buffer.alloc(200_000, 'é'));
    for (const [options, length] of [
      [{}, 200_000],
      [{ start: 10, end: 19 }, 10],
      [{ start: 199_000, end: 900_000 }, 1000],
      [{ encoding: 'hex' }, undefined],
    ] as const) {
      const totals = new Set();
      await rezo
        .upload(server.url, createReadStream(path, options), { adapter })
        .on('progress', ({ total }) => totals.add(total));
      const { headers, body } = server.requests.at(-1)!;
      expect([headers['content-length'], body.length, [...totals]]).toEqual([
        length?.toString(),
        length ?? 400_000,
        [length],
      ]);
    }
    const missing = rezo.upload(server.url, createReadStream(`${path}.missing`), { adapter });
    await expect(missing).rejects.toThrow('ENOENT');
    const transformRequest = (file) => (file.on('error', () => {}).destroy(), Readable.from(['other']));
    await rezo.upload(server.url, createReadStream(path), { adapter, transformRequest });
    expect(String(server.requests.at(-1)!.body)).toBe('other');
  });
});

test('a stream that an interceptor pipes the body into is used, and fails with it', async () => {
  const server = await serve(({ url }, response) =>
    url === '/' ? response.end('a') : response.write('a', () => response.socket!.end()),
  );
  const client = rezo.create({ baseURL: server.url });
  const shout = () => new PassThrough({ transform: (chunk, _, done) => done(null, `${chunk}!`) });
  client.interceptors.response.use(({ data }) => data.pipe(shout()));
  expect(await readers.stream(client, '/')).toBe('a!');
  await expect(readers.stream(client, '/cut')).rejects.toThrow('aborted');
});

test('a page whose body looks like a response is still the body', async () => {
  const { url } = await serve((_, response) => response.end('{"status":1,"headers":["id"],"data":[7]}'));
  const client = rezo.create();
  client.interceptors.response.use(({ data }) => data);
  expect(await collect(client.paginate(url, { items: ({ data }) => data.data }))).toEqual([7]);
});

test('every method passes a wrapped request, and survives an interceptor that rebuilds the config', async () => {
  const paths: unknown[] = [];
  class Traced extends Rezo {
    override request(config: any): any {
      paths.push(config.url);
      return super.request({ ...config });
    }
  }
  const client = new Traced({ baseURL: (await site()).url });
  client.interceptors.request.use((config) => {
    // They are the client's own, with nothing of the method's among them.
    expect(config.transformResponse).toEqual(client.defaults.transformResponse);
    return Object.fromEntries(Object.entries(config)) as never;
  });
  client.interceptors.response.use(({ data }) => data);
  for (const [name, read] of Object.entries(readers))
    expect([name, await read(client, '/')]).toEqual([name, BODY]);
  expect(paths).toHaveLength(Object.keys(readers).length);
});

test("an error that a method makes itself has the fields of the client's errors", async () => {
  const { url } = await serve((_, response) => response.end('{'));
  const errors = [
    await failureOf(rezo.download(url, temporaryFolder())),
    await failureOf(rezo.download(url, 'file', { resume: 1 as never })),
    await failureOf(collect(rezo.paginate(url, { limit: -1 }))),
    await failureOf(collect(rezo.events(url, { reconnect: 'no' as never }))),
    await failureOf(collect(rezo.jsonLines(url))),
  ];
  for (const error of errors)
    expect([error.suggestion, 'detail' in error, 'timings' in error]).toEqual([
      expect.any(String),
      true,
      true,
    ]);
});
