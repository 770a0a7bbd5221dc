import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import core from 'rezo/core';
import { cookies, defineFeature, retry } from 'rezo/features';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { stubAdapter } from '../../support/stub';
import { serveFor, wires } from '../../support/wires';

/** `/moved?to=…` redirects, and `/busy` fails once. */
async function serveRoutes(adapter: string) {
  const requests = [];
  let isBusy = true;
  const server = await serveFor(adapter, async (request, response) => {
    const { method, url, headers } = request;
    requests.push({
      method,
      url,
      headers: { host: headers[':authority'], ...headers },
      body: await text(request),
    });
    const { pathname, searchParams } = new URL(url, 'http://localhost');
    if (pathname === '/moved')
      return response.writeHead(303, { location: searchParams.get('to'), 'set-cookie': 'a=1' }).end();
    if (pathname !== '/busy' || !isBusy) return response.end('{"ok":true}');
    isBusy = false;
    return response.writeHead(503).end();
  });
  return { ...server, requests };
}

describe.each([
  ...['http', 'fetch'].map((adapter) => ['rezo/core', adapter, core]),
  ...wires.map((adapter) => ['rezo', adapter, rezo]),
])('%s on %s', (_entry, adapter, base) => {
  async function start(definition: object, ...others: unknown[]) {
    const server = await serveRoutes(adapter);
    const features = [defineFeature({ name: 'own', ...definition }), ...others];
    return { server, client: base.create({ adapter, baseURL: server.url, features }) };
  }

  test('a layer sees a call once, and a hop sees each retry and redirect', async () => {
    const log = [];
    const { client } = await start(
      {
        async layer(config, next) {
          const response = await next(config);
          log.push(['layer', response.status, response.data]);
          return response;
        },
        async hop(request, next) {
          const response = await next(request);
          log.push([request.method, new URL(request.url).pathname, response.status]);
          return response;
        },
      },
      retry({ delay: 0 }),
    );
    await client.put('/moved?to=/busy', 'a');

    expect(log).toEqual([
      ['PUT', '/moved', 303],
      ['GET', '/busy', 503],
      ['GET', '/busy', 200],
      ['layer', 200, { ok: true }],
    ]);
  });

  test('a hop sees the method, URL and headers that are sent', async () => {
    const seen = [];
    const { client, server } = await start(
      { hop: (request, next) => (seen.push(request), next()) },
      cookies(),
    );
    client.interceptors.request.use((config) => (config.headers.set('X-Late', '1'), config));
    const auth = { username: 'u', password: 'p' };
    await client.post('/moved', { a: 1 }, { params: { to: '/é' }, auth, tenant: 't' });

    expect(seen.map(({ method, url }) => [method, url])).toEqual(
      server.requests.map(({ method, url }) => [method, server.url + url]),
    );
    const [first, second] = seen.map(({ headers }) => Object.fromEntries(new Headers(headers)));
    expect(first).toMatchObject({
      'x-late': '1',
      'content-type': 'application/json',
      authorization: 'Basic dTpw',
    });
    expect(second.cookie).toBe('a=1');
    expect(server.requests.map(({ headers }) => headers)).toMatchObject([first, second]);
    expect(seen[0].config.tenant).toBe('t');
  });

  test('a hop can change the method, the URL and the headers', async () => {
    const other = await serveRoutes(adapter);
    const { client, server } = await start({
      hop: (request, next) =>
        next({ method: 'put', url: `${other.url}/new?a=1`, headers: { ...request.headers, accept: 'a/b' } }),
    });
    await client.post('/old', 'body');

    const [{ method, url, headers, body }] = other.requests;
    expect([method, url, headers.accept, headers.host, body]).toEqual([
      'PUT',
      '/new?a=1',
      'a/b',
      `127.0.0.1:${other.port}`,
      'body',
    ]);
    expect(server.requests).toEqual([]);
  });

  test('a header that a hop adds follows no redirect, and is not on the config', async () => {
    const { client, server } = await start({
      hop(request, next) {
        if (request.url.includes('/moved')) request.headers['X-Signature'] = 's';
        return next(request);
      },
    });
    const { config } = await client.get('/moved?to=/end');

    expect(server.requests.map(({ headers }) => headers['x-signature'])).toEqual(['s', undefined]);
    expect(config.headers.has('X-Signature')).toBe(false);
  });

  test('a hop cannot smuggle a header line', async () => {
    const { client, server } = await start({
      hop: (request, next) => next({ ...request, headers: { 'X-Name': 'a\r\nX-Smuggled: 1' } }),
    });
    await client.get('/');

    expect(server.requests[0].headers).not.toHaveProperty('x-smuggled');
  });

  test('a made-up response is followed, parsed and judged like a real one', async () => {
    const replies = {
      '/a': { status: 302, headers: { Location: '/b', 'Set-Cookie': 'a=1' } },
      '/b': { status: 418, body: '{"tea":true}' },
    };
    const { client, server } = await start({ hop: ({ url }) => replies[new URL(url).pathname] }, cookies());
    const { response } = await failureOf(client.get('/a'));

    expect([response.status, response.data, client.getCookies().string]).toEqual([418, { tea: true }, 'a=1']);
    expect(server.requests).toEqual([]);
  });

  test('a hop can discard a response and send the body again', async () => {
    const { client, server } = await start({
      async hop(request, next) {
        await (await next(request)).discard();
        return next(request);
      },
    });

    expect((await client.post('/busy', 'a')).data).toEqual({ ok: true });
    expect(server.requests.map(({ body }) => body)).toEqual(['a', 'a']);
  });

  test('a hop can read a body and answer with another', async () => {
    const { client } = await start({
      async hop(request, next) {
        const chunks = [];
        for await (const chunk of (await next(request)).body) chunks.push(chunk);
        return { status: 200, body: `[${Buffer.concat(chunks)}]` };
      },
    });

    expect((await client.get('/')).data).toEqual([{ ok: true }]);
  });

  test.each(['layer', 'hop'])('a %s that throws, or returns nothing, fails the call', async (step) => {
    const throwing = await start({ [step]: () => Promise.reject(new Error('Refused here')) });
    const silent = await start({ [step]() {} });

    await expect(throwing.client.get('/')).rejects.toThrow('Refused here');
    await expect(silent.client.get('/')).rejects.toThrow('must return the response');
  });

  test('a hop that never settles still yields to the timeout and to the signal', async () => {
    const { client } = await start({ hop: () => new Promise(() => {}) });

    expect((await failureOf(client.get('/', { timeout: 10 }))).code).toBe('ECONNABORTED');
    expect((await failureOf(client.get('/', { signal: AbortSignal.timeout(10) }))).code).toBe('ERR_CANCELED');
  });
});

describe('the body of a made-up response', () => {
  const answering = (body) =>
    core.create({
      baseURL: 'http://127.0.0.1',
      features: [defineFeature({ name: 'own', hop: () => ({ body }) })],
    });

  test('may take longer than the timeout while it flows', async () => {
    async function* drip() {
      for (let count = 0; count < 30; count++) yield await sleep(20, 'x');
    }

    expect((await answering(drip()).get('/', { timeout: 400 })).data).toHaveLength(30);
  });

  test('times out when it stalls, and is then closed', async () => {
    const body = new Readable({ read() {} });

    expect((await failureOf(answering(body).get('/', { timeout: 10 }))).phase).toBe('body');
    expect(body.destroyed).toBe(true);
  });
});

test("a layer runs around a user's own adapter, and a hop does not", async () => {
  const log = [];
  const noting = (step) => (input, next) => (log.push(step), next(input));
  const features = [defineFeature({ name: 'own', layer: noting('layer'), hop: noting('hop') })];
  await core.create({ adapter: stubAdapter(), features }).get('/');

  expect(log).toEqual(['layer']);
});

test.each([
  [undefined, /feature\.name/],
  [{ name: '' }, /feature\.name/],
  [{ name: 'a', hop: 1 }, /feature\.hop/],
  [{ name: 'a', layers: [] }, /layers/],
])('the definition %j is refused', (definition, message) => {
  expect(() => defineFeature(definition)).toThrow(message);
});

test.each(wires)('sign reads the body, sends twice, and keeps to its origin, on %s', async (adapter) => {
  const [home, other] = [await serveRoutes(adapter), await serveRoutes(adapter)];
  const sign = async (request, next) => {
    const body = request.body ? await text(Readable.from(request.body.open())) : 'none';
    const signed = { ...request, headers: { ...request.headers, 'X-Signed': body } };
    const response = await next(signed);
    if (response.status !== 503) return response;
    await response.discard();
    return next(signed);
  };
  const api = rezo.create({ adapter, features: [defineFeature({ name: 'signing', sign })] });
  await api.post(`${home.url}/busy`, Readable.from(['a', 'b']));
  await api.get(`${home.url}/moved`, { params: { to: other.url } });
  const seen = [...home.requests, ...other.requests].map(({ headers, body }) => [headers['x-signed'], body]);
  expect(seen).toEqual([
    ['ab', 'ab'],
    ['ab', 'ab'],
    ['none', ''],
    [undefined, ''],
  ]);
});
