import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { Rezo } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

/** Takes only the token `new`. A request for /late is answered once `release` is called. */
async function serveApi() {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const server = await serve(async (request, response) => {
    if (request.url === '/late') await released;
    if (request.url === '/token') return response.end('new');
    response.writeHead(request.headers.authorization === 'Bearer new' ? 200 : 401).end(request.body);
  });
  return Object.assign(server, { release });
}

describe.for(adapters)('on %s', (adapter) => {
  const clientOf = (server, bearer, more?) => new Rezo({ adapter, baseURL: server.url, bearer, ...more });

  test('simultaneous and late 401s, of a client and its child, cause one refresh and one replay each', async () => {
    const server = await serveApi();
    const refresh = vi.fn(() => delay(10, 'new'));
    const client = clientOf(server, { token: 'old', refresh });
    const late = client.extend().get('/late');
    const echoes = await Promise.all(Array.from({ length: 20 }, (_, index) => client.post('/', { index })));
    server.release();
    expect([(await late).attempts, (await client.get('/')).attempts]).toEqual([2, 1]);
    expect(echoes.map(({ data, attempts }) => [data.index, attempts])).toEqual(
      echoes.map((_, index) => [index, 2]),
    );
    expect(refresh).toHaveBeenCalledTimes(1);
  });

  test('a failed refresh rejects them all with its cause, and a later call may try again', async () => {
    const server = await serveApi();
    const cause = new Error('signed out');
    const refresh = vi.fn().mockRejectedValueOnce(cause).mockResolvedValue('new');
    const client = clientOf(server, { token: 'old', refresh });
    const late = client.get('/late').catch((error) => error);
    const errors = await Promise.all([1, 2, 3].map(() => client.get('/').catch((error) => error)));
    server.release();
    for (const error of [...errors, await late])
      expect(error).toMatchObject({ code: 'ERR_TOKEN_REFRESH', status: 401, cause });
    expect(refresh).toHaveBeenCalledTimes(1);
    expect((await client.get('/')).status).toBe(200);
  });

  test('a new token that is refused too ends the call', async () => {
    const server = await serveApi();
    await expect(clientOf(server, { token: 'old', refresh: () => 'bad' }).get('/')).rejects.toThrow(
      'status code 401',
    );
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer old', 'Bearer bad']);
  });

  test('refresh may use the same client, and its own 401 is a failure and no deadlock', async () => {
    const server = await serveApi();
    const refreshingFrom = (path) => {
      const client = clientOf(server, {
        token: 'old',
        refresh: () => delay(1).then(async () => (await client.post(path)).data),
      });
      return client.get('/');
    };
    expect((await refreshingFrom('/token')).status).toBe(200);
    await expect(refreshingFrom('/refused')).rejects.toMatchObject({
      code: 'ERR_TOKEN_REFRESH',
      cause: { status: 401 },
    });
  });

  test('a token function is read for each call, and refresh may leave the new token there', async () => {
    let stored;
    const client = clientOf(await serveApi(), {
      token: async () => stored,
      refresh: () => void (stored = 'new'),
    });
    const { data, config } = await client.put('/', Readable.from(['streamed']));
    expect([data, config.headers.has('authorization')]).toEqual(['streamed', false]);
    stored = 'other';
    expect((await client.get('/')).attempts).toBe(2);
  });

  test('the token stays with its origin, whose 401s alone cause a refresh', async () => {
    const other = await serveApi();
    const home = await serve((_request, response) => response.writeHead(302, { location: other.url }).end());
    const refresh = vi.fn();
    const client = clientOf(home, { token: 'new', refresh });
    for (const url of ['/', other.url]) await expect(client.get(url)).rejects.toThrow('status code 401');
    expect(home.requests[0].headers.authorization).toBe('Bearer new');
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
    expect(refresh).not.toHaveBeenCalled();
  });

  test("one caller's abort leaves the refresh to the others", async () => {
    const controller = new AbortController();
    const client = clientOf(await serveApi(), { refresh: () => (controller.abort(), delay(10, 'new')) });
    const outcomes = await Promise.allSettled([
      client.get('/', { signal: controller.signal }),
      client.get('/'),
    ]);
    expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
  });
});

test("a request's own credentials, or bearer: false, keep the token out", async () => {
  const server = await serveApi();
  const client = new Rezo({ baseURL: server.url, bearer: { token: 'new' }, validateStatus: null });
  for (const config of [{ headers: { Authorization: 'Own' } }, { bearer: false }])
    await client.get('/', config);
  expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(['Own', undefined]);
});

test('pagination sends no token to another origin', async () => {
  const other = await serve((_request, response) => response.end('[2]'));
  const home = await serve((_request, response) =>
    response.setHeader('Link', `<${other.url}>; rel="next"`).end('[1]'),
  );
  const items = [];
  for await (const item of new Rezo({ bearer: { token: 'new' } }).paginate(home.url)) items.push(item);
  expect([items, home.requests[0].headers.authorization, other.requests[0].headers.authorization]).toEqual([
    [1, 2],
    'Bearer new',
    undefined,
  ]);
});
