import rezo, { Axios, Rezo } from 'rezo';
import core from 'rezo/core';
import { bearer, cache, cookies, defineFeature, extend, hooks, queue, retry, transfers } from 'rezo/features';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../support/failure';
import { serve } from '../support/server';
import { stubAdapter } from '../support/stub';

const ONCE = { limit: 1, delay: 0 };
const serveBusy = () => serve((_request, response) => response.writeHead(503, { 'retry-after': '0' }).end());

/** A feature that adds `mark` to the header X-Marks. */
const marking = (name: string, mark = name) =>
  defineFeature({
    name,
    layer: (config, next) => (
      config.headers.set('X-Marks', (config.headers.get('X-Marks') ?? '') + mark),
      next(config)
    ),
  });

const marksOf = async (client) =>
  (await client.get('/', { adapter: stubAdapter() })).config.headers['X-Marks'];

describe.each(
  Object.entries({
    'create() of the core': (config) => core.create(config),
    'new Axios() of the core': (config) => new core.Axios({ ...core.defaults, ...config }),
    'extend() of the core': (config) => core.create({ features: [extend()] }).extend(config),
    'create()': (config) => rezo.create(config),
    'extend()': (config) => rezo.extend(config),
    'new Rezo()': (config) => new Rezo(config),
    'new Axios()': (config) => new Axios({ ...rezo.defaults, ...config }),
  }),
)('features on %s', (_name, make) => {
  test('work, and reach no other client', async () => {
    const server = await serveBusy();
    const client = make({ features: [retry(ONCE), marking('a'), queue({ concurrency: 1 })] });
    await failureOf(client.get(server.url));

    expect(server.requests.map(({ headers }) => headers['x-marks'])).toEqual(['a', 'a']);
    expect(client.queue.pause).toBeTypeOf('function');
    expect(await marksOf(make({}))).toBeUndefined();
    expect(make({}).queue).toBeUndefined();
  });

  test.each([[['dark-mode']], [{ beta: true }], ['all'], [[{ name: 'retry' }]], [[]]])(
    "a value of the program's own passes through: %j",
    async (features) => {
      const adapter = stubAdapter();
      await make({ features, adapter }).get('/');
      await make({ adapter }).get('/', { features });

      expect(adapter.configs.map((config) => config.features)).toEqual([features, features]);
    },
  );

  test('ours are refused on a request, before anything is sent', async () => {
    const adapter = stubAdapter();
    const error = await failureOf(make({ adapter }).get('/', { features: [retry()] }));

    expect(error).toMatchObject({
      code: 'ERR_BAD_OPTION_VALUE',
      message: expect.stringMatching(/features.*new client/),
    });
    expect(adapter.configs).toEqual([]);
  });

  test('a false entry is skipped, and a stranger among ours is refused', async () => {
    expect(await marksOf(make({ features: [false, null, marking('a')] }))).toBe('a');
    expect(() => make({ features: [retry(), cache] })).toThrow(/entry of features/);
  });
});

test("built-ins have a fixed order, and a program's features run in the order of their list", async () => {
  const list = [retry(ONCE), cache(), cookies(), bearer({ token: 't' }), queue(), marking('a'), marking('b')];
  const rotations = list.map((_, at) => [...list.slice(at), ...list.slice(0, at)]);

  for (const features of [...rotations, ...rotations.map((each) => each.toReversed())]) {
    const server = await serve(({ headers }, response) =>
      headers.cookie
        ? response.setHeader('cache-control', 'max-age=60').end()
        : response.writeHead(503, { 'retry-after': '0', 'set-cookie': 'a=1' }).end(),
    );
    const client = core.create({ features });
    const marks = features.flatMap((each) => ['a', 'b'][list.indexOf(each) - 5] ?? []).join('');
    await client.get(server.url);

    expect((await client.get(server.url)).fromCache).toBe(true);
    expect(
      server.requests.map(({ headers }) => [headers.cookie, headers.authorization, headers['x-marks']]),
    ).toEqual([
      [undefined, 'Bearer t', marks],
      ['a=1', 'Bearer t', marks],
    ]);
  }
});

describe.each(['create', 'extend'])('a child by %s()', (method) => {
  test('inherits the list, and adds to it only for itself', async () => {
    const parent = core.create({ features: [extend(), marking('a'), cache()] });
    const grandchild = parent[method]({ features: [marking('b')] })[method]();

    expect([await marksOf(grandchild), await marksOf(parent)]).toEqual(['ab', 'a']);
    expect(grandchild.getCacheStats().response.size).toBe(0);
  });

  test('replaces a feature of the same name, with its settings', async () => {
    const parent = core.create({
      features: [extend(), marking('a'), retry({ limit: 2, retryStatusCodes: [500] })],
    });
    const child = parent[method]({ features: [marking('a', 'A'), retry(ONCE)] });
    const server = await serveBusy();
    await failureOf(child.get(server.url));
    await failureOf(parent.get(server.url));

    expect(server.requests.map(({ headers }) => headers['x-marks'])).toEqual(['A', 'A', 'a']);
  });
});

test('of two features of one name in a list, the last wins', async () => {
  expect(await marksOf(core.create({ features: [marking('a', '1'), marking('a', '2')] }))).toBe('2');
});

test('a feature that another brings does not replace one that is listed', async () => {
  const checksum = marking('checksum', 'own');

  expect(await marksOf(core.create({ features: [checksum, transfers()] }))).toBe('own');
});

test("an option beside the list, or on a request, merges over the feature's argument", async () => {
  const server = await serveBusy();
  const attemptsOf = async (client, config?) => {
    await failureOf(client.get(server.url, config));
    return server.requests.splice(0).length;
  };
  const features = [retry(ONCE)];

  expect(await attemptsOf(core.create({ features, retry: 2 }))).toBe(3);
  expect(await attemptsOf(core.create({ features }), { retry: false })).toBe(1);
  expect(await attemptsOf(core.create({ features: [retry(null)] }))).toBe(1);
  expect(await attemptsOf(core.create({ features: [retry(null)] }), { retry: ONCE })).toBe(2);
});

test('a config can be sent again, and defaults can be spread into a new client', async () => {
  const client = core.create({ adapter: stubAdapter(), features: [marking('a')] });

  expect((await client((await client.get('/')).config)).status).toBe(200);
  expect((await core.create({ ...client.defaults }).get('/')).status).toBe(200);
});

test('a bad argument fails where it is written', () => {
  expect(() => retry('3')).toThrow(expect.objectContaining({ code: 'ERR_BAD_OPTION_VALUE' }));
  expect(() => hooks({ beforeRequests: [] })).toThrow(expect.objectContaining({ code: 'ERR_BAD_OPTION' }));
  expect(() => cache('yes')).toThrow(/cache/);
});
