import { readFileSync } from 'node:fs';
import rezo, * as named from 'rezo';
import { createRezoInstance, Rezo } from 'rezo';
import * as fetchEntry from 'rezo/adapters/fetch';
import * as httpEntry from 'rezo/adapters/http';
import { describe, expect, test, vi } from 'vitest';
import { outputOf, runProgram } from '../support/program';
import { serve } from '../support/server';
import { stubAdapter } from '../support/stub';

const echoUrl = () => serve((request, response) => response.end(request.url));

describe('the default instance', () => {
  test('is callable with a URL, a URL object or a config', async () => {
    const { url } = await echoUrl();
    expect((await rezo(`${url}/a`)).data).toBe('/a');
    expect((await rezo(new URL(`${url}/b`), { params: { c: 1 } })).data).toBe('/b?c=1');
    expect((await rezo({ url: `${url}/d` })).data).toBe('/d');
  });

  test('carries every named export as a static', () => {
    for (const [name, value] of Object.entries(named)) expect(rezo[name], name).toBe(value);
  });

  test('reports the version of the package', () => {
    expect(rezo.VERSION).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
  });

  test('loads no dependency for a plain request', async () => {
    const { url } = await echoUrl();
    const program = `
      const { Rezo } = require('rezo');
      const client = new Rezo();
      const before = new Set(Object.keys(require.cache));
      client.get('${url}').then(() => console.log(Object.keys(require.cache).filter((file) => !before.has(file))));`;
    expect(await outputOf(runProgram(program, { type: 'commonjs' }))).toBe('[]');
  });
});

describe('children', () => {
  test('create copies the defaults of the moment, and no interceptors', async () => {
    const parent = new Rezo({ headers: { 'X-Parent': '1' }, timeout: 500 }, stubAdapter());
    parent.interceptors.request.use((config) => ({ ...config, marked: true }));
    delete parent.defaults.headers.common.Accept;
    const child = parent.create({ headers: { 'X-Child': '2' } });
    parent.defaults.timeout = 1;
    const { config } = await child.get('/');
    expect(config.headers.toJSON()).toEqual({ 'X-Parent': '1', 'X-Child': '2' });
    expect(config.timeout).toBe(500);
    expect(config.marked).toBeUndefined();
  });

  test('extend also copies interceptors, and nothing flows back', async () => {
    const parent = new Rezo({ params: { a: 1 } }, stubAdapter('x'));
    parent.interceptors.response.use((response) => ({ ...response, data: `${response.data}p` }));
    const child = parent.extend({ params: { b: 2 } });
    child.interceptors.response.use((response) => ({ ...response, data: `${response.data}c` }));
    child.defaults.headers.common['X-Child'] = '1';
    expect(await child('/')).toMatchObject({ data: 'xpc', config: { params: { a: 1, b: 2 } } });
    const own = await parent.get('/');
    expect([own.data, own.config.params, own.config.headers.has('X-Child')]).toEqual(['xp', { a: 1 }, false]);
  });

  test('are instances of Rezo with bound methods and no statics', async () => {
    const child = rezo.create({ adapter: stubAdapter('ok') });
    const { get } = child;
    expect(child).toBeInstanceOf(Rezo);
    expect((await get('/')).data).toBe('ok');
    expect(child.isAxiosError).toBeUndefined();
  });
});

test('each client has its own sessionId, which its requests carry', async () => {
  const client = new Rezo({}, stubAdapter());
  const ids = [client, client.create(), client.extend(), new Rezo()].map((each) => each.sessionId);
  expect(new Set(ids).size).toBe(4);
  expect(client.sessionId).toMatch(/^ses_\d+_\w+$/);
  client.interceptors.request.use((config) => ({ ...config }));
  expect((await client.get('/')).config.sessionId).toBe(client.sessionId);
});

test('the adapter can be swapped on a live client', async () => {
  const client = new Rezo({}, stubAdapter('first'));
  client.adapter = stubAdapter('second');
  expect((await client.get('/')).data).toBe('second');
  expect((await client.get('/', { adapter: stubAdapter('third') })).data).toBe('third');
});

test("a response from a user's own adapter gets the extras", async () => {
  const response = await new Rezo({ baseURL: 'http://site.test' }, stubAdapter()).get('/a', {
    params: { b: 1 },
  });
  expect([response.finalUrl, response.attempts, response.redirects]).toEqual([
    'http://site.test/a?b=1',
    1,
    [],
  ]);
});

test.for([
  ['http', httpEntry, 'ClientRequest'],
  ['fetch', fetchEntry, 'Request'],
])('rezo/adapters/%s binds a class, an instance and a function', async ([, entry, requestClass]) => {
  const { url } = await echoUrl();
  for (const client of [new entry.Rezo(), entry.default, createRezoInstance(entry.executeRequest)]) {
    expect((await client.get(url)).request.constructor.name).toContain(requestClass);
  }
});

test('destroy cancels a wait for a retry, and leaves the client usable', async () => {
  const server = await serve((request, response) =>
    response.writeHead(request.url === '/ok' ? 200 : 503).end(),
  );
  const onRetry = vi.fn();
  const client = new Rezo({ baseURL: server.url, retry: { delay: 20_000, onRetry } });
  const outcome = client.get('/').catch((error) => error);
  await vi.waitFor(() => expect(onRetry).toHaveBeenCalled());
  client.destroy();
  expect(await outcome).toMatchObject({ code: 'ERR_CANCELED', message: 'The client was destroyed' });
  expect((await client.get('/ok')).status).toBe(200);
});

test('getUri joins the base, the URL and the params', () => {
  const client = new Rezo({ baseURL: 'http://site.test/v1/', params: { a: 1 } });
  expect(client.getUri({ url: '/users', params: { b: [2] } })).toBe(
    'http://site.test/v1/users?a=1&b%5B%5D=2',
  );
});

test.for([
  ['a Proxy', (client) => new Proxy(client, {})],
  ['an object that inherits from it', (client) => Object.create(client)],
])('the accessors of a callable client work through %s', ([, wrap]) => {
  const [client, other] = [rezo.create(), rezo.create()];
  const wrapper = wrap(client);
  expect(wrapper.sessionId).toBe(client.sessionId);
  wrapper.adapter = stubAdapter();
  expect(client.defaults.adapter).toBe(wrapper.adapter);
  expect(other.adapter).not.toBe(wrapper.adapter);
});
