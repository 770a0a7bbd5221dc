import { text } from 'node:stream/consumers';
import axios from 'axios';
import followRedirects from 'follow-redirects';
import rezo from 'rezo';
import { digest } from 'rezo/auth';
import core from 'rezo/core';
import { crawl } from 'rezo/crawler';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { certificates } from '../../support/certificates';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

const KEY = 'Zk3v9Qm2Lx8Tb4Wc7Hs1Np6R';
const HEADERS = {
  Authorization: `Bearer ${KEY}`,
  'X-API-Key': KEY,
  'Fastly-Key': KEY,
  'Idempotency-Key': 'a',
};

/** Answers as the query asks: with a redirect, a next link or a status. */
function obey(request, response) {
  const query = new URL(request.url, 'http://any').searchParams;
  if (query.has('to')) return response.writeHead(302, { location: query.get('to') }).end();
  if (query.has('next')) response.setHeader('link', `<${query.get('next')}>; rel=next`);
  response.writeHead(Number(query.get('status') ?? 200)).end('[1]');
}

const twoOrigins = () => Promise.all([serve(obey), serve(obey)]);
const seenBy = ({ requests }) => JSON.stringify(requests.map(({ url, headers }) => [url, headers]));
const all = async (items) => {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
};

const METHODS = {
  get: (client, url) => client.get(url),
  stream: (client, url) => text(client.stream(url)),
  download: (client, url) => client.download(url, `${temporaryFolder()}/file`),
  upload: (client, url) => client.upload(url, 'text'),
  jsonLines: (client, url) => all(client.jsonLines(url)),
  paginate: (client, url) => all(client.paginate(url)),
  fetch: async (client, url) => (await client.fetch(url)).text(),
};

describe.for(adapters)('on %s', (adapter) => {
  test.for(Object.keys(METHODS))(
    '%s keeps credentials from a redirect and an absolute URL',
    async (method) => {
      const [home, other] = await twoOrigins();
      const client = rezo.create({
        adapter,
        baseURL: home.url,
        headers: HEADERS,
        params: { api_key: KEY, lang: 'en' },
        cookies: { session: KEY },
      });
      await METHODS[method](client, `/?to=${other.url}/redirected`);
      await METHODS[method](client, `${other.url}/absolute`);
      expect(home.requests[0].headers).toMatchObject({ 'x-api-key': KEY, cookie: `session=${KEY}` });
      expect(other.requests.map(({ url }) => url)).toEqual(['/redirected', '/absolute?lang=en']);
      expect(other.requests.map(({ headers }) => headers['idempotency-key'])).toEqual(['a', 'a']);
      expect(seenBy(other)).not.toContain(KEY);
    },
  );
});

test.for(Object.keys(METHODS))('%s sends them under an explicit allowAbsoluteUrls', async (method) => {
  const [home, other] = await twoOrigins();
  const client = rezo.create({ baseURL: home.url, headers: HEADERS, allowAbsoluteUrls: true });
  await METHODS[method](client, `${other.url}/?next=/2`);
  expect(other.requests.at(-1).headers['x-api-key']).toBe(KEY);
});

describe.for([
  ['rezo', rezo],
  ['rezo/core', core],
])('%s', ([, library]) => {
  const setUp = async (options = {}) => {
    const [home, other] = await twoOrigins();
    const client = library.create({ baseURL: home.url, headers: HEADERS, ...options });
    return { home, other, client, last: () => other.requests.at(-1) };
  };

  test('a redirect keeps secrets within the origin, and does not bring them back to it', async () => {
    const { home, other, client } = await setUp();
    await client.get('/?to=/same');
    await client.get('/', { params: { to: `${other.url}/?to=${home.url}/back` } });
    expect(home.requests.map(({ headers }) => headers['x-api-key'])).toEqual([KEY, KEY, KEY, undefined]);
    expect(seenBy(other)).not.toContain(KEY);
  });

  test('a custom transport that follows redirects drops them too', async () => {
    const { other, client } = await setUp({ transport: followRedirects.http });
    await client.get(`/?to=${other.url}`);
    expect(other.requests).toHaveLength(1);
    expect(seenBy(other)).not.toContain(KEY);
  });

  test('beforeRedirect can send one on', async () => {
    const { other, client, last } = await setUp();
    await client.get(`/?to=${other.url}`, {
      beforeRedirect: (next) => void (next.headers['X-API-Key'] = KEY),
    });
    expect(last().headers).toMatchObject({ 'x-api-key': KEY });
    expect(last().headers.authorization).toBeUndefined();
  });

  test.for([
    ['auth', { auth: { username: 'ada', password: KEY } }],
    ['a bucket', { headers: { get: { 'X-Auth-Token': KEY }, common: { Cookie: `a=${KEY}` } } }],
    ['nested params', { params: { user: { token: KEY } } }],
    ['URLSearchParams', { params: new URLSearchParams({ key: KEY }) }],
    ['a listed name', { headers: { 'X-Team': KEY }, sensitiveHeaders: ['x-team'] }],
  ])('default credentials in %s stay with baseURL', async ([, options]) => {
    const { home, other, client, last } = await setUp({ headers: {}, ...options });
    await client.get(`${other.url}/a.png`);
    expect(client.getUri({ url: other.url })).not.toContain(KEY);
    expect(last().headers.authorization).toBeUndefined();
    expect(seenBy(other)).not.toContain(KEY);
    // The defaults are as they were.
    await client.get(`${home.url}/a.png`);
    expect(seenBy(home)).toMatch(new RegExp(`${KEY}|Basic`));
  });

  test('the call, allowAbsoluteUrls and a client without baseURL send them', async () => {
    const { other, client } = await setUp();
    await client.get(other.url, { headers: { 'x-api-key': KEY } });
    await client.get(other.url, { allowAbsoluteUrls: true });
    await client.create({ allowAbsoluteUrls: true }).get(other.url);
    await client.get('/', { baseURL: other.url });
    await library.create({ headers: HEADERS }).get(new URL(other.url));
    expect(other.requests.map(({ headers }) => [headers['x-api-key'], 'authorization' in headers])).toEqual([
      [KEY, false],
      ...Array.from({ length: 4 }, () => [KEY, true]),
    ]);
  });

  test("a call's user name does not bring the default password along", async () => {
    const { other, client, last } = await setUp({ auth: { username: 'ada', password: KEY } });
    await client.get(other.url, { auth: { username: 'bob' } });
    expect(last().headers.authorization).toBe(`Basic ${btoa('bob:')}`);
  });

  test('what an interceptor sets is sent, even the value of the default', async () => {
    const { other, client, last } = await setUp();
    client.interceptors.request.use((config) => (config.headers.set('X-API-Key', KEY), config));
    await client.get(other.url);
    expect(last().headers['x-api-key']).toBe(KEY);
    expect(last().headers.authorization).toBeUndefined();
  });

  test('the URL that counts is the one after the interceptors', async () => {
    const { home, other, client } = await setUp({ params: { token: KEY } });
    client.interceptors.request.use((config) => ({ ...config, url: config.url === '/' ? other.url : '/' }));
    await client.get('/');
    await client.get(other.url);
    expect(other.requests).toHaveLength(1);
    expect(seenBy(other)).not.toContain(KEY);
    expect(home.requests).toMatchObject([{ url: `/?token=${KEY}`, headers: { 'x-api-key': KEY } }]);
  });

  test('a config that is sent again gains none', async () => {
    const { other, client } = await setUp();
    const { config } = await failureOf(client.get(`${other.url}/?status=503`));
    await failureOf(client(config));
    await failureOf(client.request({ ...config }));
    expect(other.requests).toHaveLength(3);
    expect(seenBy(other)).not.toContain(KEY);
  });

  test('a config that is sent again to another origin leaves them behind', async () => {
    const { other, client } = await setUp({
      params: { token: KEY, lang: 'en' },
      auth: { username: 'ada', password: KEY },
    });
    const { config } = await client.get('/', { headers: { 'X-Upload-Token': 'own' } });
    await client({ ...config, url: other.url });
    await client(Object.assign(config, { url: other.url }));
    const expected = { url: '/?lang=en', headers: { 'x-upload-token': 'own' } };
    expect(other.requests).toMatchObject([expected, expected]);
    expect(seenBy(other)).not.toMatch(new RegExp(`${KEY}|authorization`));
  });

  test.for([{ headers: { 'X-API-Key': KEY } }, { allowAbsoluteUrls: true }])(
    'a resend keeps those that the call sent to that origin with %j',
    async (choice) => {
      const { other, client } = await setUp();
      await client((await client.get(other.url, choice)).config);
      expect(other.requests.map(({ headers }) => headers['x-api-key'])).toEqual([KEY, KEY]);
    },
  );

  test('a 401 says what was withheld, why, and how to allow it', async () => {
    const { other, client } = await setUp({ params: { token: KEY } });
    const target = `${other.url}/?status=401`;
    const direct = await failureOf(client.get(target));
    expect(direct.message).toBe('Request failed with status code 401');
    expect(direct.suggestion).toBe(
      `rezo withheld Authorization, X-API-Key, Fastly-Key, params.token, because ${other.url} is not the origin of baseURL. To send the client's credentials there, set allowAbsoluteUrls: true.`,
    );
    const redirected = await failureOf(client.get('/', { params: { to: target } }));
    expect(redirected.suggestion).toMatch(/X-API-Key.*redirect led.*redirectHeaders/);
    expect((await failureOf(client.get('/?status=401'))).suggestion ?? '').not.toContain('withheld');
  });
});

test('axios sends default credentials to any absolute URL', async () => {
  const [home, other] = await twoOrigins();
  await axios.create({ baseURL: home.url, headers: HEADERS }).get(other.url);
  expect(seenBy(other)).toContain(KEY);
});

test.for([
  ['bearer', { bearer: { token: KEY } }],
  ['digest', { features: [digest({ username: 'ada', password: KEY })] }],
])('a 401 names %s when it was withheld', async ([name, options]) => {
  const [home, other] = await twoOrigins();
  const error = await failureOf(
    rezo.create({ baseURL: home.url, ...options }).get(`${other.url}/?status=401`),
  );
  expect(error.suggestion).toMatch(new RegExp(`withheld .*${name}.*as its baseURL`));
});

test('the default client certificate stays with baseURL', async () => {
  const tls = { requestCert: true, rejectUnauthorized: false };
  const whoIsIt = (request, response) =>
    response.end(String(Boolean(request.socket.getPeerCertificate().subject)));
  const [home, other] = await Promise.all([serve(whoIsIt, { tls }), serve(whoIsIt, { tls })]);
  const { cert, key } = certificates;
  const client = rezo.create({ baseURL: home.url, tls: { ca: certificates.ca, cert, key } });
  expect([(await client.get('/')).data, (await client.get(other.url)).data]).toEqual([true, false]);
});

test('a Referer for another origin holds no secret', async () => {
  const [home, other] = await twoOrigins();
  await rezo.get(home.url, { params: { to: other.url, token: KEY }, redirectReferer: true });
  expect(other.requests[0].headers.referer).toBe(`${home.url}/`);
});

test('a header that beforeRedirect sets goes to the URL that it chooses', async () => {
  const [home, other] = await twoOrigins();
  await rezo.get(`${home.url}/?to=/`, {
    headers: HEADERS,
    beforeRedirect: (next) => ((next.headers['X-Auth-Token'] = 'own'), { redirect: true, url: other.url }),
  });
  expect(other.requests[0].headers['x-auth-token']).toBe('own');
  expect(seenBy(other)).not.toContain(KEY);
});

describe('a next link', () => {
  test('to another origin drops every secret header, unless redirectHeaders sends it', async () => {
    const [home, other] = await twoOrigins();
    const client = rezo.create({ headers: HEADERS });
    const error = await failureOf(
      all(client.paginate(home.url, { params: { next: `${other.url}/?status=401` } })),
    );
    expect(error.suggestion).toMatch(/withheld Authorization, X-API-Key, Fastly-Key.*link led/);
    expect(seenBy(other)).not.toContain(KEY);
    await all(
      client.paginate(`${home.url}/?next=${other.url}`, { redirectHeaders: { 'x-api-key': 'always' } }),
    );
    expect(other.requests[1].headers['x-api-key']).toBe(KEY);
    expect(other.requests[1].headers.authorization).toBeUndefined();
  });

  test('gains none of the credentials that the first page was refused', async () => {
    const [home, other] = await twoOrigins();
    await all(rezo.create({ baseURL: home.url, headers: HEADERS }).paginate(`${other.url}/?next=/2`));
    expect(other.requests).toHaveLength(2);
    expect(seenBy(other)).not.toContain(KEY);
  });

  test('that changes a param gains no default param that is secret', async () => {
    const [home, other] = await twoOrigins();
    const client = rezo.create({ baseURL: home.url, params: new URLSearchParams({ token: KEY, a: '1' }) });
    await all(client.paginate(other.url, { limit: 2, next: () => ({ params: { page: 2 } }) }));
    expect(other.requests.map(({ url }) => url)).toEqual(['/?a=1', '/?a=1&page=2']);
  });

  test.for(['with', 'without'])('that says http, %s the port, is followed over https', async (port) => {
    const home = await serve(obey, { tls: true });
    const next = port === 'with' ? `http://127.0.0.1:${home.port}/2` : 'http://127.0.0.1/2';
    // Were the link taken as it is, it would go to this proxy of ours, and not to port 80.
    const proxy = await serve(obey);
    const client = rezo.create({ headers: HEADERS, tls: { ca: certificates.ca } });
    client.interceptors.request.use((config) =>
      String(config.url).startsWith('http:') ? { ...config, proxy: proxy.url } : config,
    );
    expect(await all(client.paginate(home.url, { params: { next } }))).toEqual([1, 1]);
    expect(home.requests[1]).toMatchObject({ url: '/2', headers: { 'x-api-key': KEY } });
    expect(proxy.requests).toEqual([]);
  });
});

test('a crawl sends secret headers to its start alone, and with a baseURL only to that origin', async () => {
  const page = (request, response) =>
    response.setHeader('content-type', 'text/html').end(`<a href="${other.url}/linked">link</a>`);
  const [home, other] = await Promise.all([serve(page), serve(page)]);
  const options = { headers: HEADERS, params: { token: KEY }, redirectHeaders: { 'x-api-key': 'always' } };
  await all(crawl(home.url, { client: rezo.create(options), include: () => true }));
  await all(crawl([home.url, other.url], { client: rezo.create({ ...options, baseURL: home.url }) }));
  expect(other.requests.filter(({ url }) => url === '/linked')).toHaveLength(2);
  expect(seenBy(other)).not.toContain(KEY);
  expect(home.requests.every(({ headers }) => headers['x-api-key'] === KEY)).toBe(true);
});
