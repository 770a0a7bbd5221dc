import rezo, { CookieJar } from 'rezo';
import { expect, test } from 'vitest';
import { serve, serveRaw } from '../../support/server';
import { counting, FRESH } from './support';

test('only one of the calls that share a response sees its Set-Cookie', async () => {
  const server = await counting({ ...FRESH, 'set-cookie': 'sid=1' });
  const client = rezo.create({ baseURL: server.url, cache: true });
  const responses = await Promise.all([client.get('/'), client.get('/')]);
  expect(responses.map(({ headers }) => headers['set-cookie'])).toEqual([['sid=1'], undefined]);
  expect(server.requests).toHaveLength(1);
});

test.for([
  ['ttl', { ttl: 60_000 }, {}],
  ['ttl in a store', { ttl: 60_000, store: new Map() }, { etag: '"page"' }],
  ['Last-Modified', true, { 'last-modified': 'Mon, 01 Jan 2018 00:00:00 GMT' }],
])('%s gives nobody the page of a session that another user has started', async ([, cache, headers]) => {
  let sessions = 0;
  const server = await serve((request, response) => {
    const session = request.headers.cookie?.slice(4);
    if (session) response.writeHead(200, headers).end(session);
    else response.writeHead(200, { ...headers, 'set-cookie': `sid=${++sessions}` }).end(`${sessions}`);
  });
  const client = rezo.create({ baseURL: server.url, cache });
  const jars = Array.from({ length: 4 }, () => new CookieJar());
  const visit = async (jar) => `sid=${(await client.get('/login', { jar })).data}`;
  const pages = [
    await visit(jars[0]),
    await visit(jars[1]),
    ...(await Promise.all(jars.slice(2).map(visit))),
  ];
  expect(pages).toEqual(jars.map((jar) => jar.getCookieStringSync(server.url)));
  expect(new Set(pages).size).toBe(4);
  // Within a session the server sets no cookie, so its pages are cached.
  await visit(jars[0]);
  expect(await client.get('/login', { jar: jars[0] })).toMatchObject({ data: 1, fromCache: true });
});

test('a body that ends only with its connection is not stored', async () => {
  const reply = 'HTTP/1.1 200 OK\r\nCache-Control: max-age=60\r\nConnection: close\r\n\r\nhalf';
  const server = await serveRaw((socket) => socket.once('data', () => socket.end(reply)));
  const client = rezo.create({ baseURL: server.url, cache: true });
  await client.get('/');
  expect((await client.get('/')).fromCache).toBe(false);
});

test("a write cannot remove another origin's entry", async () => {
  const other = await counting();
  const server = await serve((_request, response) => response.writeHead(201, { location: other.url }).end());
  const client = rezo.create({ cache: true });
  await client.get(other.url);
  await client.post(server.url);
  expect((await client.get(other.url)).fromCache).toBe(true);
});
