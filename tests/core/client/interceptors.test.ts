import { Rezo } from 'rezo';
import { expect, test } from 'vitest';
import { stubAdapter } from '../../support/stub';

const noting = (log, name) => (value) => {
  log.push(name);
  return value;
};

test('request interceptors run last first, and response interceptors in order', async () => {
  const client = new Rezo({}, stubAdapter());
  const log = [];
  for (const name of ['a', 'b']) {
    client.interceptors.request.use(noting(log, `request ${name}`));
    client.interceptors.response.use(noting(log, `response ${name}`));
  }
  await client.get('/');
  expect(log).toEqual(['request b', 'request a', 'response a', 'response b']);
});

test('an ejected or declining interceptor does not run', async () => {
  const client = new Rezo({}, stubAdapter());
  const log = [];
  const { request } = client.interceptors;
  const first = request.use(noting(log, 'ejected'));
  request.eject(first);
  request.use(noting(log, 'kept'));
  request.eject(first);
  request.use(noting(log, 'declined'), null, { runWhen: () => false });
  await client.get('/');
  expect(log).toEqual(['kept']);
});

test('with only synchronous interceptors the adapter starts before the call returns', async () => {
  const adapter = stubAdapter();
  const client = new Rezo({}, adapter);
  client.interceptors.request.use((config) => config, null, { synchronous: true });
  const pending = client.get('/');
  expect(adapter.configs).toHaveLength(1);
  await pending;
});

test('a response interceptor can recover from a failed request interceptor', async () => {
  const client = new Rezo({}, stubAdapter());
  client.interceptors.request.use(() => Promise.reject(new Error('no token')));
  client.interceptors.response.use(null, (error) => error.message);
  expect(await client.get('/')).toBe('no token');
});

test('an interceptor that forgets to return the config is named as the cause', async () => {
  const client = new Rezo({}, stubAdapter());
  client.interceptors.request.use(() => {});
  await expect(client.get('/')).rejects.toThrow('A request interceptor must return the config');
});

test("nothing that an interceptor does reaches the defaults or the caller's objects", async () => {
  const client = new Rezo({ params: { filter: { a: 1 } }, headers: { 'X-A': '1' } }, stubAdapter());
  const before = JSON.stringify(client.defaults);
  const data = { nested: { a: 1 } };
  client.interceptors.request.use((config) => {
    config.params.filter.a = config.data.nested.a = 2;
    config.headers['X-A'] = '2';
    config.transitional.silentJSONParsing = false;
    config.transformResponse.length = 0;
    return config;
  });
  await client.post('/', data);
  expect(JSON.stringify(client.defaults)).toBe(before);
  expect(data).toEqual({ nested: { a: 1 } });
});
