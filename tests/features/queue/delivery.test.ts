import rezo from 'rezo';
import { describe, expect, it } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { closedPort, serve } from '../../support/server';
import { pass } from '../cache/support';
import { settle } from './support';

const left = (remaining) => ({ ratelimit: `"q";r=${remaining};t=59` });

describe.each(adapters)('the adaptive quota on %s', (adapter) => {
  it('is not used by calls whose connection was refused', async () => {
    const server = await serve((_request, response) => response.writeHead(200, left(2)).end());
    const client = rezo.create({
      adapter,
      baseURL: server.url,
      queue: { adaptive: true },
      timeouts: { total: 3000 },
    });
    await client.get('/');
    const proxy = `http://127.0.0.1:${await closedPort()}`;
    for (let count = 0; count < 5; count++)
      expect((await failureOf(client.get('/', { proxy }))).isProxyError).toBe(true);
    await client.get('/');
    await server.close();
    // The first may still find the old connection.
    await failureOf(client.get('/'));
    for (let count = 0; count < 5; count++)
      expect((await failureOf(client.get('/'))).isNetworkError).toBe(true);
  });

  it('is used by a request that got no answer, even if a stale response covers it', async () => {
    const headers = {
      ...left(1),
      'cache-control': 'max-age=1, stale-if-error=60',
      connection: 'close',
      'content-length': 0,
    };
    const server = await serve((request, response) =>
      server.requests.length === 1 ? response.writeHead(200, headers).end() : request.socket.destroy(),
    );
    const client = rezo.create({ adapter, baseURL: server.url, cache: true, queue: { adaptive: true } });
    await client.get('/');
    pass(5);
    expect((await client.get('/')).fromCache).toBe(true);
    const waiting = failureOf(client.get('/other'));
    await settle();
    expect(client.queue.size).toBe(1);
    client.queue.clear();
    await waiting;
  });
});

it('a new host that cannot be reached is not probed in single file', async () => {
  const client = rezo.create({
    baseURL: `http://127.0.0.1:${await closedPort()}`,
    queue: { adaptive: true },
  });
  await failureOf(client.get('/'));
  const calls = [1, 2, 3].map(() => failureOf(client.get('/')));
  expect(client.queue.pending).toBe(2);
  await Promise.all(calls);
});
