import rezo from 'rezo';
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
