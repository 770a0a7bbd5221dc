import rezo, { Rezo } from 'rezo';
import { awsSigV4, digest, oauth2 } from 'rezo/auth';
import { defineFeature } from 'rezo/features';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { serve } from '../support/server';
import { soon } from '../support/soon';
import { METHODS } from '../users/calls';

// A request that waited leaves with the cookies, token and signature of the moment when it leaves.

afterEach(() => void vi.useRealTimers());

/** Each makes options whose credential holds `world.now`, and says what the server must see of it. */
const CREDENTIALS = {
  'the jar': () => [{}, 'cookie', /^sid=second$/],
  'an XSRF token': () => [{ withXSRFToken: true, xsrfCookieName: 'sid' }, 'x-xsrf-token', /^second$/],
  bearer: (world) => [{ bearer: { token: () => world.now } }, 'authorization', /^Bearer second$/],
  'a login': (world) => [
    { bearer: { token: () => (world.now === 'second' ? 'new' : null) } },
    'authorization',
    /^Bearer new$/,
  ],
  'a logout': (world) => [
    { bearer: { token: () => (world.now === 'first' ? 'old' : null) } },
    'authorization',
    /^none$/,
  ],
  oauth2: (_world, url) => [
    { features: [oauth2({ tokenUrl: `${url}/token`, clientId: 'a', clientSecret: 'b' })] },
    'authorization',
    /^Bearer second$/,
  ],
};

/** These need a built-in adapter. */
const SIGNERS = {
  digest: () => [{ features: [digest({ username: 'a', password: 'b' })] }, 'authorization', /nonce="second"/],
  awsSigV4: (world) => {
    const credentials = () => ({ accessKeyId: world.now, secretAccessKey: 'x' });
    return [
      { features: [awsSigV4({ region: 'a', service: 'b', credentials })] },
      'authorization',
      /=second\//,
    ];
  },
  sign: (world) => {
    const sign = (request, next) =>
      next({ ...request, headers: { ...request.headers, 'X-Sign': world.now } });
    return [{ features: [defineFeature({ name: 'sign', sign })] }, 'x-sign', /^second$/];
  },
};

const WAITS = {
  'a queue': { queue: { concurrency: 1 } },
  'a retry delay': { retry: { delay: 1 } },
  'a rate limit': { waitOnStatus: true },
};

/** An adapter that runs no hop steps. */
const own = async (config) => {
  const { url, baseURL, method, data, headers } = config;
  const response = await rezo.request({ url, baseURL, method, data, headers, validateStatus: null });
  return { ...response, config };
};

describe.for(Object.keys(WAITS))('after %s', (wait) => {
  const cases = [false, true].flatMap((cache) => [
    ...Object.keys({ ...CREDENTIALS, ...SIGNERS }).map((name) => [name, 'http', cache]),
    ...Object.keys(CREDENTIALS).flatMap((name) => ['fetch', 'own'].map((adapter) => [name, adapter, cache])),
  ]);
  test.for(cases)('%s is current on %s, with a cache: %s', async ([name, adapter, cache]) => {
    const world = { now: 'first' };
    const server = await serve(({ url, headers }, response) => {
      if (url === '/token')
        return response.end(JSON.stringify({ access_token: world.now, expires_in: 3600 }));
      if (name === 'digest' && !headers.authorization)
        return response.writeHead(401, { 'www-authenticate': 'Digest nonce="first", qop=auth' }).end();
      if (world.now === 'second') return response.end(headers[header] ?? 'none');
      // While the first request is here, everything changes.
      world.now = 'second';
      api.setCookies({ sid: 'second' }, '/');
      vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 4_000_000 });
      const status = { 'a queue': 200, 'a retry delay': 503, 'a rate limit': 429 }[wait];
      response.writeHead(status, { 'retry-after': '0', 'authentication-info': 'nextnonce="second"' }).end();
    });
    const [options, header, expected] = { ...CREDENTIALS, ...SIGNERS }[name](world, server.url);
    const api = new Rezo({
      baseURL: server.url,
      adapter: adapter === 'own' ? own : adapter,
      cache,
      ...WAITS[wait],
      ...options,
    });
    api.setCookies({ sid: 'first' }, '/');
    const responses = await Promise.all(
      (wait === 'a queue' ? ['/a', '/b'] : ['/b']).map((url) => api.get(url)),
    );
    expect(responses.at(-1).data).toMatch(expected);
  });
});

test.for([false, true])(
  'a token function is called once if nothing waited, with a cache: %s',
  async (cache) => {
    const server = await serve((_request, response) => response.end());
    const token = vi.fn(() => 'a');
    await rezo.create({ bearer: { token }, cache, retry: true, queue: { concurrency: 1 } }).get(server.url);
    expect(token).toHaveBeenCalledOnce();
  },
);

test.for(Object.keys(METHODS))('%s leaves a queue below the cache with the current token', async (method) => {
  let now = 'first';
  let held;
  const server = await serve(({ url, headers }, response) => {
    if (url === '/a') held = response;
    else response.setHeader('content-type', 'application/json').end(`["${headers.authorization}"]\n`);
  });
  const api = new Rezo({
    baseURL: server.url,
    bearer: { token: () => now },
    cache: true,
    queue: { concurrency: 1 },
  });
  const options = { headers: { 'X-Request-Id': 'file' } };
  // A call that skips the cache could reach the queue first, so it starts once the slot is taken.
  const first = api.get('/a');
  await soon(() => expect(held).toBeDefined());
  const second = METHODS[method](api, '/b', options, temporaryFolder());
  await soon(() => expect(api.queue.size).toBe(1));
  now = 'second';
  held.end();
  const [, text] = await Promise.all([first, second]);
  expect(text).toContain('Bearer second');
});

test.for([
  ['old', 'new'],
  [null, 'new'],
  ['old', null],
])('a token that changes from %s to %s in a wait follows redirects in its origin only', async (tokens) => {
  const seen = [];
  const note = ({ url, headers }) => seen.push([url, headers.authorization]);
  const stranger = await serve((request, response) => {
    note(request);
    response.writeHead(302, { location: `${server.url}/back` }).end();
  });
  let token = tokens[0];
  const server = await serve((request, response) => {
    if (request.url !== '/first') note(request);
    token = tokens[1];
    const location = { '/a': '/b', '/b': `${stranger.url}/away` }[request.url];
    response.writeHead(location ? 302 : 200, location && { location }).end();
  });
  const hop = vi.fn((request, next) => next(request));
  const api = new Rezo({
    baseURL: server.url,
    bearer: { token: () => token },
    cache: true,
    queue: { concurrency: 1 },
    features: [defineFeature({ name: 'log', hop })],
  });
  await Promise.all([api.get('/first'), api.get('/a')]);
  const header = token ? `Bearer ${token}` : undefined;
  expect(seen).toEqual([
    ['/a', header],
    ['/b', header],
    ['/away', undefined],
    ['/back', undefined],
  ]);
  // A program's hop runs once for each exchange, even for the one that waited.
  expect(hop).toHaveBeenCalledTimes(5);
});

test("a token function that needs its own caller's slot does not block the queue", async () => {
  const server = await serve(({ headers }, response) => response.end(headers.authorization));
  let calls = 0;
  let login;
  const token = async () => (++calls > 2 && (await (login = api.get('/', { bearer: false }))), 'a');
  const api = rezo.create({ baseURL: server.url, bearer: { token }, queue: { concurrency: 1 } });
  const responses = await Promise.all([api.get('/'), api.get('/')]);
  expect([responses[1].data, (await login).status]).toEqual(['Bearer a', 200]);
});
