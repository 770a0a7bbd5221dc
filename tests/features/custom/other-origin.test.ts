import type { TLSSocket } from 'node:tls';
import rezo, { CookieJar } from 'rezo';
import core from 'rezo/core';
import { defineFeature, redirects } from 'rezo/features';
import { describe, expect, test } from 'vitest';
import { certificates, issueCertificate } from '../../support/certificates';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { serveFor, wires } from '../../support/wires';

const STEPS = ['hop', 'sign', 'wire'];

/** A feature whose step sends each path that begins with `/move` to `origin`. */
const moving = (step: string, origin: string, own: object = {}) =>
  defineFeature({
    name: 'moving',
    [step](request, next) {
      const { pathname } = new URL(request.url);
      if (!pathname.startsWith('/move')) return next(request);
      return next({ ...request, url: origin + pathname, headers: { ...request.headers, ...own } });
    },
  });

/** Two servers with different host names, as cookies ignore ports. Each sets a cookie of its name. */
async function twoOrigins(adapter = 'http') {
  const start = async (name: string, host: string) => {
    const seen: any[] = [];
    const { url } = await serveFor(adapter, (request, response) => {
      seen.push(request.headers);
      const status = Number(/\d{3}$/.exec(request.url!)?.[0] ?? 200);
      request.resume().on('end', () => response.writeHead(status, { 'set-cookie': `${name}=1` }).end());
    });
    return { seen, url: url.replace('127.0.0.1', host) };
  };
  return { home: await start('home', '127.0.0.1'), other: await start('other', 'localhost') };
}

describe.each(STEPS)('a %s step that changes the origin', (step) => {
  test.each(wires)('sends only the secrets that it set, and keeps cookies apart, on %s', async (adapter) => {
    const { home, other } = await twoOrigins(adapter);
    const api = rezo.create({
      baseURL: home.url,
      adapter: adapter as never,
      jar: true,
      headers: { 'X-API-Key': 'home-key', 'X-Auth-Token': 'home-token', 'X-Plain': 'kept' },
      features: [moving(step, other.url, { 'X-Auth-Token': 'its-own' })],
    });
    for (const path of ['/', '/move', '/move', '/']) await api.get(path);

    expect(other.seen[0]).toMatchObject({ 'x-auth-token': 'its-own', 'x-plain': 'kept' });
    expect(JSON.stringify(other.seen)).not.toContain('home');
    expect(other.seen.map(({ cookie }) => cookie)).toEqual([undefined, 'other=1']);
    expect(home.seen[1]).toMatchObject({ cookie: 'home=1', 'x-api-key': 'home-key' });
  });

  test.each([
    ['rezo', rezo],
    ['rezo/core', core],
  ])('says on %s what it withheld, which redirectHeaders can send', async (_name, base: any) => {
    const { home, other } = await twoOrigins();
    const features = [redirects(), moving(step, other.url)];
    const api = base.create({ baseURL: home.url, headers: { 'X-API-Key': 'key' }, features });

    const { suggestion } = await failureOf(api.get('/move/401'));
    await api.get('/move', { redirectHeaders: { 'x-api-key': 'always' } });
    await api.get('/move', { redirectHeaders: { 'x-api-key': 'same-site' } });

    expect(suggestion).toContain(`withheld X-API-Key, because ${other.url} is another origin`);
    expect(other.seen.map((headers) => headers['x-api-key'])).toEqual([undefined, 'key', undefined]);
  });

  test.each(wires)("gives that origin's redirect no credentials, also in a retry, on %s", async (adapter) => {
    const seen: any[] = [];
    const home = await serveFor(adapter, (request, response) => {
      seen.push(request.headers);
      response.writeHead(seen.length === 1 ? 503 : 200).end();
    });
    const other = await serveFor(adapter, (request, response) =>
      request.resume().on('end', () => response.writeHead(303, { location: `${home.url}/admin` }).end()),
    );
    const signer = defineFeature({
      name: 'signer',
      sign: (request, next) => next({ ...request, headers: { ...request.headers, 'X-Signed': 'yes' } }),
    });
    const api = rezo.create({
      baseURL: home.url,
      adapter: adapter as never,
      headers: { 'X-API-Key': 'home-key', 'X-Plain': 'kept' },
      retry: { delay: 1 },
      features: [moving(step, other.url), signer],
    });
    const { redirects: followed } = await api.delete('/move');
    await api.delete('/move', step === 'sign' ? {} : { bearer: { token: 'home-token' } });

    expect(seen.map((headers) => headers['x-plain'])).toEqual(['kept', 'kept', 'kept']);
    expect(JSON.stringify(seen)).not.toMatch(/home-key|home-token|x-signed/);
    expect(followed.map(({ url }) => url)).toEqual([`${other.url}/move`]);
  });

  test('shows no client certificate there', async () => {
    const tls = { requestCert: true, rejectUnauthorized: false, ca: certificates.ca };
    const naming = () =>
      serve(({ socket }, response) => response.end((socket as TLSSocket).getPeerCertificate().subject?.CN), {
        tls,
      });
    const [home, other] = [await naming(), await naming()];
    const api = rezo.create({
      baseURL: home.url,
      tls: { ca: certificates.ca, ...issueCertificate(['ada']) },
      features: [moving(step, other.url)],
    });

    expect([(await api.get('/')).data, (await api.get('/move')).data]).toEqual(['ada', '']);
  });

  test('leaves a POST free to be retried', async () => {
    const { home, other } = await twoOrigins();
    const retry = { limit: 1, delay: 1, methods: ['POST'] };
    const api = rezo.create({ baseURL: home.url, retry, features: [moving(step, other.url)] });

    await failureOf(api.post('/move/503', 'body'));
    expect(other.seen).toHaveLength(2);
  });

  test('gets no signature from a signer', async () => {
    const { home, other } = await twoOrigins();
    const signer = defineFeature({
      name: 'signer',
      sign: (request, next) => next({ ...request, headers: { ...request.headers, Authorization: 'Signed' } }),
    });
    const api = rezo.create({ baseURL: home.url, features: [moving(step, other.url), signer] });
    for (const path of ['/', '/move']) await api.get(path);

    expect([home.seen[0].authorization, other.seen[0].authorization]).toEqual(['Signed', undefined]);
  });
});

test.each([
  ['hop', 0],
  ['hop', 1],
  ['wire', 0],
  ['wire', 1],
])('after a wait in the queue, a %s moves no token or cookie (%i)', async (step, rotation) => {
  const { home, other } = await twoOrigins();
  let tokens = 0;
  const api = rezo.create({
    baseURL: home.url,
    jar: true,
    cache: true,
    queue: { concurrency: 1 },
    bearer: { token: () => `home-${(tokens += rotation)}`, refresh: () => 'home-refreshed' },
    features: [moving(step, other.url)],
  });
  await api.get('/');
  await Promise.all(['/a', '/move/a', '/move/b'].map((path) => api.get(path)));
  await failureOf(api.get('/move/401'));

  expect(home.seen[1].authorization).toContain('home');
  // The jar takes each new token for another user.
  expect(home.seen[1].cookie).toBe(rotation ? undefined : 'home=1');
  // The 401 of another origin is no reason to refresh the token and send again.
  expect(other.seen).toHaveLength(3);
  expect(JSON.stringify(other.seen)).not.toContain('home');
});

test.each(['no-cache', 'max-age=0, stale-while-revalidate=60'])(
  "below a cache with %s, the other origin's 304 sets only its own cookies",
  async (control) => {
    const home = await serve((_request, response) => response.end());
    const other = await serve(({ headers }, response) =>
      headers['if-none-match']
        ? response.writeHead(304, { 'set-cookie': 'other=1' }).end()
        : response.writeHead(200, { etag: '"a"', 'cache-control': control }).end('text'),
    );
    const features = [moving('wire', `http://localhost:${other.port}`)];
    const jar = new CookieJar();
    const api = rezo.create({ baseURL: home.url, jar, cache: true, features });
    for (const path of ['/move', '/move']) expect((await api.get(path)).data).toBe('text');

    await expect.poll(() => jar.getCookieString('http://localhost/')).toBe('other=1');
    expect(await jar.getCookieString(home.url)).toBe('');
  },
);

test('a step that changes only the path keeps the credentials', async () => {
  const { home } = await twoOrigins();
  const feature = defineFeature({
    name: 'prefix',
    hop: (request, next) => next({ ...request, url: `${home.url}/v2` }),
  });
  await rezo.create({ features: [feature] }).get(home.url, { headers: { Authorization: 'mine' } });

  expect(home.seen[0].authorization).toBe('mine');
});
