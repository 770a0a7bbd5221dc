import { Rezo } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';
import { soon } from '../../support/soon';
import { stubAdapter } from '../../support/stub';

const serveStatuses = (...statuses) =>
  serve((request, response) => {
    response.writeHead(statuses.shift() ?? 200, { 'retry-after': '0' });
    response.end(JSON.stringify({ seen: request.headers['x-seen'] }));
  });

describe.for(adapters)('on %s', (adapter) => {
  test('interceptors, middleware and hooks run in the documented order', async () => {
    const { url } = await serveStatuses(429, 503, 404);
    const log = [];
    const note = (name) => [() => void log.push(name)];
    const names = ['beforeRequest', 'afterResponse', 'beforeRetry', 'onRateLimitWait', 'beforeError'];
    const hooks = Object.fromEntries(names.map((name) => [name, note(name)]));
    const client = new Rezo({ adapter, hooks, retry: { delay: 1 }, waitOnStatus: true });
    client.interceptors.request.use((config) => (log.push('request interceptor'), config));
    client.interceptors.response.use(null, () => log.push('response interceptor'));
    for (const name of ['outer', 'inner']) {
      client.use((config, next) => (log.push(name), next(config).finally(() => log.push(`/${name}`))));
    }
    await client.get(url);
    const attempt = ['beforeRequest', 'afterResponse'];
    expect(log).toEqual(
      [
        'request interceptor',
        'outer',
        'inner',
        attempt,
        'onRateLimitWait',
        attempt,
        'beforeRetry',
        attempt,
        '/inner',
        '/outer',
        'beforeError',
        'response interceptor',
      ].flat(),
    );
  });

  test('beforeRequest changes each attempt, and afterResponse sees parsed data', async () => {
    const { url } = await serveStatuses(503);
    let count = 0;
    const seen = [];
    const hooks = {
      beforeRequest: [(config) => config.headers.set('X-Seen', ++count)],
      afterResponse: [(response) => seen.push([response.status, response.data.seen, response.attempts])],
    };
    await new Rezo({ adapter, hooks, retry: { delay: 1 } }).get(url);
    expect(seen).toEqual([
      [503, '1', 1],
      [200, '2', 2],
    ]);
  });

  test('an afterResponse that throws closes the stream that nobody will get', async () => {
    let closed = false;
    const { url } = await serve((_request, response) =>
      response.on('close', () => (closed = true)).write('part'),
    );
    const hooks = { afterResponse: [() => Promise.reject(new Error('refused'))] };
    await expect(new Rezo({ adapter, hooks }).get(url, { responseType: 'stream' })).rejects.toThrow(
      'refused',
    );
    await soon(() => expect(closed).toBe(true));
  });

  test("afterResponse's replacement is the one whose status is judged", async () => {
    const { url } = await serveStatuses(404, 200);
    const flip = (response) => ({ ...response, status: response.status === 404 ? 200 : 418 });
    const client = new Rezo({ adapter, hooks: { afterResponse: [flip] } });
    expect((await client.get(url)).status).toBe(200);
    await expect(client.get(url)).rejects.toMatchObject({ status: 418, code: 'ERR_BAD_REQUEST' });
  });
});

test.for([
  ['an object', () => ({ data: '{"a":1}' })],
  ['a Response', () => Response.json({ a: 1 })],
])('beforeRequest answers with %s, and nothing is sent', async ([, answer]) => {
  const adapter = stubAdapter();
  const response = await new Rezo({ hooks: { beforeRequest: [answer] } }, adapter).get('/path');
  expect([response.status, response.data, response.finalUrl, adapter.configs]).toEqual([
    200,
    { a: 1 },
    '/path',
    [],
  ]);
  expect(response.config.adapter).toBe(adapter);
});

test("an invented response's status is judged, and beforeError may replace the error", async () => {
  const hooks = {
    beforeRequest: [() => ({ status: 404, data: '{"why":"gone"}' })],
    beforeError: [(error) => new Error(error.response.data.why)],
  };
  await expect(new Rezo({ hooks }, stubAdapter()).get('/')).rejects.toThrow('gone');
});

test("hooks of a child and of a request come after the parent's, once each even when resent", async () => {
  const log = [];
  const hooks = (name) => ({ hooks: { beforeRequest: [() => void log.push(name)] } });
  const parent = new Rezo(hooks('parent'), stubAdapter());
  const child = parent.extend(hooks('child'));
  await child.request((await child.get('/', hooks('request'))).config);
  await parent.get('/');
  expect(log).toEqual(['parent', 'child', 'request', 'parent', 'child', 'request', 'parent']);
});

test('an abort ends a call whose hook never returns', async () => {
  const client = new Rezo({ hooks: { beforeRequest: [() => new Promise(() => {})] } }, stubAdapter());
  await expect(client.get('/', { signal: AbortSignal.timeout(5) })).rejects.toMatchObject({
    code: 'ERR_CANCELED',
  });
});

test('a mistyped hook is named', async () => {
  const client = new Rezo({}, stubAdapter());
  await expect(client.get('/', { hooks: { beforeRetry: () => {} } })).rejects.toThrow(
    'hooks.beforeRetry must be an array',
  );
  await expect(client.get('/', { hooks: { beforeRequests: [] } })).rejects.toThrow(
    'Unknown option hooks.beforeRequests',
  );
});

describe('middleware', () => {
  test('can turn on a layer, answer by itself, and be removed', async () => {
    const { url } = await serveStatuses(503);
    const client = new Rezo();
    client.use((config, next) => next({ ...config, retry: { delay: 1 } }));
    const remove = client.use(() => ({ status: 200, data: 'invented' }));
    expect((await client.get(url)).data).toBe('invented');
    remove();
    expect((await client.get(url)).attempts).toBe(2);
  });

  test('is copied by extend and not by create, and nothing flows back', async () => {
    const [first, second] = [vi.fn((_config, next) => next()), vi.fn((_config, next) => next())];
    const parent = new Rezo({}, stubAdapter());
    parent.use(first);
    const child = parent.extend();
    child.use(second);
    await Promise.all([parent, child, parent.create()].map((client) => client.get('/')));
    expect([first.mock.calls.length, second.mock.calls.length]).toEqual([2, 1]);
  });

  test('that returns nothing is named as the cause', async () => {
    const client = new Rezo({}, stubAdapter());
    client.use(() => {});
    await expect(client.get('/')).rejects.toThrow('A middleware must return the response');
  });
});
