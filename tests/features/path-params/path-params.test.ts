import { join } from 'node:path';
import rezo, { Rezo } from 'rezo';
import core from 'rezo/core';
import { pathParams } from 'rezo/features';
import { expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { type Handler, serve } from '../../support/server';

const answer: Handler = ({ url }, response) => {
  if (url.startsWith('/events')) response.setHeader('content-type', 'text/event-stream').end('data: 1\n\n');
  else response.setHeader('cache-control', 'max-age=60').end(JSON.stringify([url]));
};

async function start(options = {}, handler = answer) {
  const server = await serve(handler);
  const api = new Rezo({ baseURL: server.url, ...options });
  return { server, api, paths: () => server.requests.map(({ url }) => url) };
}

test.each(adapters)('each value is one segment on %s', async (adapter) => {
  const { api, paths } = await start({ adapter });
  const values = [
    'a/b',
    '../x',
    'a\\..\\b',
    '?q#f',
    '%2e%2e',
    '{id}',
    '$&',
    'é😀 ',
    '//host',
    '...',
    0,
    false,
    5n,
  ];
  for (const id of values) await api.get('/users/{id}/x', { pathParams: { id } });
  expect(paths().map((path) => path.split('/').map(decodeURIComponent))).toEqual(
    values.map((id) => ['', 'users', String(id), 'x']),
  );
});

test.each([undefined, null, '', '.', '..', NaN, {}, ['a'], '\ud800'])(
  '%j is refused, by name',
  async (id) => {
    const { api, paths } = await start();
    const config = { url: '/users/{id}', pathParams: { id } };
    const error = await failureOf(api.request(config));
    expect([error.code, paths()]).toEqual(['ERR_BAD_OPTION_VALUE', []]);
    expect(error.message).toContain('pathParams.id');
    expect(() => api.getUri(config)).toThrow('pathParams.id');
  },
);

test('a value cannot choose the host, or come from Object.prototype', () => {
  const uri =
    (url, more = {}) =>
    () =>
      rezo.getUri({ url, pathParams: { a: 'x' }, ...more });
  expect(uri('http://{a}.test/')).toThrow('only the path');
  expect(uri('{a}://b.test/')).toThrow('only the path');
  expect(uri('{a}/b', { defaultProtocol: 'https' })).toThrow('only the path');
  expect(uri('/{constructor}')).toThrow('pathParams.constructor is missing');
  expect(uri('/{a}', { pathParams: 'x' })).toThrow('pathParams must be an object');
  expect(() => pathParams('x' as never)).toThrow('pathParams must be an object');
});

test('other braces stay as they are', () => {
  const values = { pathParams: { id: 1 } };
  expect(rezo.getUri({ url: '/{id}.json?q={id}#{id}', ...values })).toBe('/1.json?q={id}#{id}');
  expect(rezo.getUri({ url: '/{"a":1}', ...values })).toBe('/{"a":1}');
  expect(rezo.getUri({ url: 'data:,{id}', ...values })).toBe('data:,{id}');
  expect(rezo.getUri({ url: '/{id}' })).toBe('/{id}');
  expect(core.getUri({ url: '/{id}', ...values })).toBe('/{id}');
});

test('fills baseURL and URL objects, from the client and the request', async () => {
  const { server, paths } = await start();
  const api = new Rezo({ baseURL: `${server.url}/{org}`, pathParams: { org: 'a' } });
  await api.get('/{id}', { pathParams: { id: 1 } });
  await api.get('/x', { pathParams: { org: 'b' } });
  await api.get(new URL(`${server.url}/{id}/{other}`), { pathParams: { id: 2 } });
  expect(paths()).toEqual(['/a/1', '/b/x', '/2/%7Bother%7D']);
  expect(api.defaults.baseURL).toBe(`${server.url}/{org}`);
});

test('works on every method', async () => {
  const { api, paths } = await start();
  const config = { pathParams: { id: 'a b' } };
  await api.stream('/stream/{id}', config);
  await api.download('/download/{id}', join(temporaryFolder(), 'file'), config);
  await api.upload('/upload/{id}', 'text', config);
  for (const name of ['events', 'jsonLines', 'paginate'])
    for await (const _ of api[name](`/${name}/{id}`, config)) break;
  expect(paths()).toEqual(
    ['stream', 'download', 'upload', 'events', 'jsonLines', 'paginate'].map((name) => `/${name}/a%20b`),
  );
});

test('the next page may change the values, or the template', async () => {
  const { api } = await start();
  const steps = [{ pathParams: { page: 2 } }, { url: '/b/{page}', pathParams: { page: 3 } }];
  const items = [];
  for await (const item of api.paginate('/a/{page}', { pathParams: { page: 1 }, next: () => steps.shift() }))
    items.push(item);
  expect(items).toEqual(['/a/1', '/a/2', '/b/3']);
});

test('a retry and a resent config ask for the same path, unless the values change', async () => {
  const { api, paths } = await start({ retry: { limit: 1, delay: 0 } }, (_, response) =>
    response.writeHead(503).end(),
  );
  const { config } = await failureOf(api.get('/{id}', { pathParams: { id: '{id}%' } }));
  await failureOf(api.request({ ...config, retry: false }));
  await failureOf(api.request({ ...config, retry: false, pathParams: { id: 2 } }));
  expect(paths()).toEqual([...Array(3).fill('/%7Bid%7D%25'), '/2']);
});

test('the cache tells values apart', async () => {
  const { api, paths } = await start({ cache: true });
  for (const id of [1, 2, 1])
    expect((await api.get('/{id}', { pathParams: { id } })).data).toEqual([`/${id}`]);
  expect(paths()).toEqual(['/1', '/2']);
});

test('interceptors and adapters see the filled URL, and an interceptor may give values', async () => {
  const seen = [];
  const adapter = async (config) => ({ status: 200, statusText: '', headers: {}, config, data: config.url });
  const api = new Rezo({ adapter });
  api.interceptors.request.use((config) => {
    seen.push(config.url);
    return { ...config, pathParams: { ...config.pathParams, org: 'late' } };
  });
  expect((await api.get('/{org}', { pathParams: { org: 'early' } })).data).toBe('/late');
  expect((await api.get('/{org}/{id}', { pathParams: { id: 1 } })).data).toBe('/late/1');
  expect(seen).toEqual(['/early', '/{org}/{id}']);
});

test.each([':id', '{id}', '{{id}}', '${id}'])(
  'a program that fills %s itself keeps working',
  async (mark) => {
    const { api, paths } = await start();
    api.interceptors.request.use((config) => {
      config.url = config.url.replace(mark, config.pathParams.id);
      return config;
    });
    await api.get(`/users/${mark}`, { pathParams: { id: 7 } });
    expect(paths()).toEqual(['/users/7']);
  },
);
