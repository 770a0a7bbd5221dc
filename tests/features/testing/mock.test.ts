import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import rezo, { Axios, Rezo } from 'rezo';
import { awsSigV4, oauth2 } from 'rezo/auth';
import core from 'rezo/core';
import { breaker } from 'rezo/features';
import { mock } from 'rezo/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

/** The base URL is a real server, which answers `real`, so that a request that escapes the mock shows. */
async function setUp(options = {}) {
  const real = await serve((_request, response) => response.end('real'));
  const server = mock();
  const { features = [], ...rest } = options as any;
  const api = new Rezo({ baseURL: real.url, features: [server, ...features], ...rest });
  return { real, server, api };
}

describe.each(['http', 'fetch', 'undici', 'http2', 'curl', 'own'])('on the %s adapter', (name) => {
  const adapter = name === 'own' ? () => Promise.reject(new Error('The adapter was called')) : name;

  test('redirects, cookies, retry and decoding run, and nothing connects', async () => {
    const { real, server, api } = await setUp({ adapter, retry: { limit: 2, delay: 0 } });
    server.post('/login', { status: 302, headers: { 'set-cookie': 'id=7', location: '/me' } });
    server.get('/me', [
      { error: 'ECONNRESET' },
      { headers: { 'content-encoding': 'gzip' }, body: gzipSync('{"name":"Ada"}') },
    ]);

    expect(await failureOf(api.post('/login'))).toMatchObject({ code: 'ECONNRESET', isNetworkError: true });
    expect((await api.get('/me')).data).toEqual({ name: 'Ada' });
    expect(server.calls.at(-1).headers.cookie).toBe('id=7');
    server.get('/flaky', [{ status: 503 }, { error: 'ECONNRESET' }, { json: 1 }]);
    expect(await api.get('/flaky')).toMatchObject({ status: 200, statusText: 'OK', data: 1 });
    expect((await failureOf(api.get('/other'))).code).toBe('ERR_MOCK_UNMATCHED');
    expect(real.connections).toBe(0);
  });
});

describe('routes', () => {
  test.each([
    ['/users/{id}', '/users/a%2Fb%20c', { id: 'a/b c' }],
    ['/v1/users/{id}', '/users/1?full=1', { id: '1' }],
    ['users/{id}.json', '/users/1.2.json', { id: '1.2' }],
    ['/café', '/café', {}],
    ['/', '', {}],
    ['/search?q=a b', '/search?page=2&q=a+b', {}],
    ['ORIGIN/v1/users/{id}', '/users/1', { id: '1' }],
    [/^\/users\/(?<id>\d+)$/g, '/users/1?full=1', { id: '1' }],
    [/^http:.*\?page=(?<page>\d)/, '/users?page=2', { page: '2' }],
  ])('%s matches %s under a baseURL with a path', async (route, url, params) => {
    const { real, server, api } = await setUp();
    api.defaults.baseURL += '/v1';
    server.get(typeof route === 'string' ? route.replace('ORIGIN', real.url) : route, (request) => ({
      json: request.params,
    }));

    for (const _ of [1, 2]) expect((await api.get(url)).data).toEqual(params);
  });

  test.each([
    ['/users/{id}', '/users/1/posts'],
    ['/users/{id}', '/users/'],
    ['/a.b', '/axb'],
    ['/search?q=a', '/search?q=b'],
    ['https://other.example/users', '/users'],
  ])('%s does not match %s', async (route, url) => {
    const { server, api } = await setUp();
    server.get(route);

    expect((await failureOf(api.get(url))).message).toContain(`The nearest route is GET ${route}.`);
  });

  test('an unmatched request names the nearest route, hides its secrets and is not retried', async () => {
    const { real, server, api } = await setUp({ retry: { limit: 2, delay: 0 } });
    server.get('/orders').get('/users/{id}').get('/users');

    const error = await failureOf(api.get('/user/123456789?token=hunter2'));

    expect(error.message).toBe(
      `No route matches GET ${real.url}/user/123456789?token=[REDACTED ****]. The nearest route is GET /users/{id}.`,
    );
    expect(server.calls).toHaveLength(1);
  });

  test('each method has its own routes, and any takes them all', async () => {
    const { server, api } = await setUp();
    const methods = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'query'];
    server.any('/', { headers: { route: 'any' } });
    for (const method of methods) server[method]('/', { headers: { route: method }, body: 'text' });

    for (const method of methods) expect((await api.request({ method })).headers.route).toBe(method);
    expect((await api.request({ method: 'propfind' })).headers.route).toBe('any');
    expect(await api.head('/')).toMatchObject({ data: '', headers: { 'content-length': '4' } });
  });

  test('a later route wins, assertDone names what is left, and reset forgets all', async () => {
    const { server, api } = await setUp();
    server
      .get('/a', { body: 'old' })
      .get('/a', [{ body: 'one' }, { body: 'two' }])
      .post('/b');

    expect((await api.get('/a')).data).toBe('one');
    expect(server.assertDone).toThrow('No request asked for:\n- GET /a (reply 2 of 2)\n- POST /b');
    await api.post('/b');
    for (const _ of [1, 2]) expect((await api.get('/a')).data).toBe('two');
    server.assertDone();
    server.reset();
    expect(server.calls).toEqual([]);
    expect((await failureOf(api.get('/a'))).message).toContain('The mock has no routes');
  });

  test.each([
    [[7], 'A route must be'],
    [['/', []], 'at least one'],
    [['/', 404], 'A reply of GET / must be an object'],
    [['/', { data: 1 }], 'Unknown option reply.data'],
    [['/', { body: {} }], 'use json'],
    [['/', { status: '200' }], 'reply.status'],
    [['/', { json: 1, body: '' }], 'both json and body'],
    [['/', { error: 'EPIPE', status: 500 }], 'both error and a response'],
  ])('%j is refused when it is added', (args, message) => {
    expect(() => (mock().get as any)(...args)).toThrow(message);
  });
});

describe('handlers', () => {
  test('may be async, and see the query and the body', async () => {
    const { server, api } = await setUp();
    server.post('/', async ({ query, body }) => ({ status: 201, json: [query.get('q'), body] }));

    const response = await api.post('/', { a: 1 }, { params: { q: 'x y' } });

    expect(response).toMatchObject({ status: 201, statusText: 'Created', data: ['x y', { a: 1 }] });
  });

  test('one that throws, or returns nothing, fails the call once', async () => {
    const { server, api } = await setUp({ retry: { limit: 2, delay: 0 } });
    const cause = new RangeError('wrong');
    server.get('/throws', () => Promise.reject(cause)).get('/silent', (() => {}) as any);

    expect(await failureOf(api.get('/throws'))).toMatchObject({ message: 'wrong', cause });
    expect((await failureOf(api.get('/silent'))).message).toContain('The reply of GET /silent must be');
    expect(server.calls).toHaveLength(2);
  });
});

test('calls holds each kind of body', async () => {
  const { server, api } = await setUp();
  server.post('/');
  const form = new FormData();
  form.append('name', 'Ada');
  form.append('file', new Blob([Uint8Array.of(255, 0)]), 'a.bin');
  const bytes = Buffer.from('abc');

  for (const data of [
    undefined,
    { a: 'é' },
    new URLSearchParams('a=1'),
    bytes,
    Readable.from(['a', 'b']),
    Readable.from([Buffer.of(255)]),
    form,
  ])
    await api.post('/', data);
  bytes.fill(0);

  const bodies = server.calls.map(({ body }) => body);
  const sent = bodies.pop();
  expect(bodies).toEqual([undefined, { a: 'é' }, 'a=1', Buffer.from('abc'), 'ab', Buffer.of(255)]);
  expect(sent.get('name')).toBe('Ada');
  expect(Buffer.from(await sent.get('file').arrayBuffer())).toEqual(Buffer.of(255, 0));
});

test('a delay follows a fake clock, and a timeout or a signal ends it', async () => {
  const { server, api } = await setUp();
  server.get('/', { delay: 5000, body: 'late' });
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const controller = new AbortController();
  const calls = [api.get('/', { timeout: 1000 }), api.get('/', { signal: controller.signal })].map(failureOf);

  await vi.advanceTimersByTimeAsync(1000);
  controller.abort();
  expect(await Promise.all(calls)).toMatchObject([
    { code: 'ECONNABORTED', phase: 'response' },
    { code: 'ERR_CANCELED' },
  ]);
  expect(vi.getTimerCount()).toBe(0);
  const late = api.get('/');
  await vi.advanceTimersByTimeAsync(5000);
  expect((await late).data).toBe('late');
});

describe('what lies above the transport', () => {
  test('validateStatus and the breaker', async () => {
    const { server, api } = await setUp({ features: [breaker({ minRequests: 2 })] });
    server.get('/', { status: 500, json: { error: 'down' } });

    for (const _ of [1, 2]) expect((await failureOf(api.get('/'))).response.data).toEqual({ error: 'down' });
    expect((await failureOf(api.get('/'))).code).toBe('ERR_CIRCUIT_OPEN');
  });

  test('the cache', async () => {
    const { server, api } = await setUp({ cache: true });
    server.get('/', { headers: { 'cache-control': 'max-age=60' }, body: 'kept' });

    for (const _ of [1, 2]) expect((await api.get('/')).data).toBe('kept');
    expect(server.calls).toHaveLength(1);
  });

  test("oauth2's token request", async () => {
    const { real, server, api } = await setUp();
    const child = api.create({
      features: [oauth2({ tokenUrl: `${real.url}/token`, clientId: 'a', clientSecret: 'b' })],
    });
    server.post('/token', { json: { access_token: 'abc', token_type: 'Bearer' } }).get('/');

    await child.get('/');

    expect(server.calls[1].headers.authorization).toBe('Bearer abc');
    expect(real.connections).toBe(0);
  });

  test("a hook's answer and a data: URL", async () => {
    const { api } = await setUp();
    const hooks = { beforeRequest: [() => new Response('hooked')] };

    expect((await api.get('/', { hooks })).data).toBe('hooked');
    expect((await api.get('data:,local', { baseURL: '', responseType: 'text' })).data).toBe('local');
  });

  test('progress, download, fetch and events', async () => {
    const { real, server, api } = await setUp();
    server.any('/file', { body: 'content' });
    server.get('/events', {
      headers: { 'content-type': 'text/event-stream' },
      body: Readable.from(['data: a\n\n', 'data: b\n\n']),
    });
    const path = join(temporaryFolder(), 'file');
    const [onUploadProgress, onDownloadProgress] = [vi.fn(), vi.fn()];

    await api.post('/file', 'abc', { onUploadProgress, onDownloadProgress });
    await api.download('/file', path);
    const events = [];
    for await (const { data } of api.events('/events', { reconnect: false })) events.push(data);

    expect(onUploadProgress.mock.lastCall[0]).toMatchObject({ loaded: 3, total: 3 });
    expect(onDownloadProgress.mock.lastCall[0]).toMatchObject({ loaded: 7, total: 7 });
    expect(readFileSync(path, 'utf8')).toBe('content');
    expect(await (await api.fetch(`${real.url}/file`)).text()).toBe('content');
    expect(events).toEqual(['a', 'b']);
    expect((await failureOf(api.get('/events'))).message).toContain('has been sent already');
  });

  test('stream, upload, jsonLines and paginate', async () => {
    const { real, server, api } = await setUp();
    server.get('/lines', { body: '1\n2\n' }).post('/files', ({ body }) => ({ json: body.length }));
    server.get('/pages', { json: [3], headers: { link: '</last>; rel="next"' } }).get('/last', { json: [4] });
    const items = [];

    for await (const chunk of api.stream('/lines')) items.push(String(chunk));
    for await (const line of api.jsonLines('/lines')) items.push(line);
    for await (const item of api.paginate('/pages')) items.push(item);

    expect(items).toEqual(['1\n2\n', 1, 2, 3, 4]);
    expect((await api.upload('/files', Buffer.alloc(5))).data).toBe(5);
    expect(real.connections).toBe(0);
  });

  test('a signer', async () => {
    const credentials = { accessKeyId: 'AKID', secretAccessKey: 'secret' };
    const { server, api } = await setUp({
      features: [awsSigV4({ region: 'eu-west-1', service: 's3', credentials })],
    });
    server.put('/key');

    await api.put('/key', 'text');

    expect(server.calls[0].headers.authorization).toMatch(/^AWS4-HMAC-SHA256 Credential=AKID\//);
  });

  test('the idle limit, which also closes a stalled body', async () => {
    const { server, api } = await setUp({ timeouts: { idle: 20 } });
    const body = new Readable({ read() {} });
    server.get('/', { body });

    expect((await failureOf(api.get('/'))).phase).toBe('body');
    expect(body.destroyed).toBe(true);
  });
});

describe('attach', () => {
  test.each([
    ['the default import', () => rezo],
    ['rezo/core', () => core],
    ['a child', () => rezo.create()],
    ['a Rezo', () => new Rezo()],
    ['a bare Axios', () => new Axios({})],
  ])('mocks %s and no other client, until it is removed', async (_name, make) => {
    const { real, server } = await setUp();
    const client: any = make();
    server.get('/', { body: 'mocked' });

    const remove = server.attach(client);
    onTestFinished(remove);

    expect((await client.get(real.url)).data).toBe('mocked');
    for (const other of [new Rezo(), new Axios({})]) expect((await other.get(real.url)).data).toBe('real');
    remove();
    expect((await client.get(real.url)).data).toBe('real');
  });

  test('children made meanwhile have it, and lose it with their parent', async () => {
    const { real, server } = await setUp();
    const parent = rezo.create({ baseURL: real.url });
    const remove = server.get('/', { body: 'mocked' }).attach(parent);
    const children = [parent, parent.create(), parent.extend({ features: [breaker()] })];

    for (const child of children) expect((await child('/')).data).toBe('mocked');
    remove();
    for (const child of children) expect((await child('/')).data).toBe('real');
  });

  test('the latest answers, and they can be removed in any order', async () => {
    const { server, api } = await setUp();
    server.get('/', { body: 'listed' });
    const [first, second] = ['first', 'second'].map((body) => mock().get('/', { body }).attach(api));

    first();
    expect((await api.get('/')).data).toBe('second');
    second();
    expect((await api.get('/')).data).toBe('listed');
  });

  test('a call that has begun keeps the mock for its retries', async () => {
    const { real, server } = await setUp();
    const api = new Rezo({ retry: { limit: 1, delay: 0 } });
    const remove = server.get('/', [{ status: 503 }, { body: 'mocked' }]).attach(api);

    const call = api.get(real.url);
    remove();

    expect((await call).data).toBe('mocked');
  });

  test('a failed config that is sent again after the removal is a new call', async () => {
    const { real, server } = await setUp();
    const api = new Rezo();
    const remove = server.attach(api);
    const { config } = await failureOf(api.get(real.url));
    remove();

    expect((await api.request(config)).data).toBe('real');
  });

  test.each([[undefined], [{}]])('refuses %j', (value) => {
    expect(() => mock().attach(value)).toThrow('The argument of attach must be a client');
  });
});

test.each([
  [/^\/items\/1\/\w+$/, '/items/1/a'],
  [/ems\/1\/a/, '/items/1/abc'],
  [/\/items\/?1/, '/items1'],
  [/\/items\/*1/, '/items1'],
  [/\/items\/{0,1}1/, '/items1'],
  [/\/items\/1\/|other/, '/other'],
  [/\/ITEMS\/1/i, '/items/1'],
  [/\/a.c\/1/, '/abc/1'],
  [/\/\d\/a/, '/1/a'],
  [/^http:\/\/api\.test\/v1\/a/, '/a'],
  [/\/next\/page/, '/a?to=/next/page'],
])('the route %s is found for %s', async (route, path) => {
  const server = mock().get(route, { body: 'found' });
  const api = new Rezo({ baseURL: 'http://api.test/v1', features: [server] });

  expect((await api.get(path)).data).toBe('found');
});
