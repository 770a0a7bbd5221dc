import http from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../support/failure';
import { serveProxy, serveSocks } from '../support/proxies';
import { serve, serveRaw } from '../support/server';
import { http1Wires, serveFor, trustingAgent, wires } from '../support/wires';

describe.each(wires)('pooled connections on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it.each([
    ['directly', false, undefined],
    ['over TLS', true, undefined],
    ['through a tunnel', true, serveProxy],
    ['through SOCKS', false, serveSocks],
  ])('a pooled socket dies before any reply, %s', async (_name, tls, startProxy) => {
    const seen = [];
    const used = new WeakSet();
    const handler = (request, response) => {
      const connection = request.stream?.session ?? request.socket;
      seen.push(request.method);
      if (used.has(connection)) return connection.destroy();
      used.add(connection);
      response.end('ok');
    };
    const { url } = await serveFor(adapter, handler, { tls });
    const proxy = startProxy && `${tls ? 'http' : 'socks5'}://127.0.0.1:${(await startProxy()).port}`;
    const config = { proxy, httpsAgent: tls ? trustingAgent() : undefined };
    const warm = () => client.get(url, config).then(() => sleep(20));
    await warm();
    expect((await client.put(url, 'x', config)).data).toBe('ok');
    if (adapter !== 'http2') await warm();
    expect((await failureOf(client.post(url, 'x', config))).isNetworkError).toBe(true);
    expect(seen.filter((method) => method !== 'GET')).toEqual(['PUT', 'PUT', 'POST']);
  });

  it('a slow request that reuses the socket of a timed one is untouched', async () => {
    const server = await serveFor(adapter, (request, response) =>
      setTimeout(() => response.end('ok'), request.url === '/slow' ? 1300 : 0),
    );
    await client.get(server.url, { timeout: 1000 });
    // undici frees a connection only in the next turn of the event loop.
    if (adapter === 'undici') await new Promise(setImmediate);
    expect((await client.get(`${server.url}/slow`, { timeout: 20_000 })).data).toBe('ok');
    expect(server.connections).toBe(1);
  });
});

describe.each(http1Wires)("an agent's pool on %s", (adapter) => {
  const client = rezo.create({ adapter });

  it('sockets return to the pool without our listeners or timers', async () => {
    const { url } = await serve((request, response) =>
      response.writeHead(request.body.length ? 200 : 204).end(),
    );
    const httpAgent = new http.Agent({ keepAlive: true });
    const pooled = async () => {
      await sleep(50);
      const [socket] = Object.values(httpAgent.freeSockets).flat();
      const listeners = socket.eventNames().map((name) => [name, socket.listenerCount(name)]);
      return { listeners: Object.fromEntries(listeners), timeout: socket.timeout || 0, write: socket._write };
    };
    await new Promise((resolve) => http.get(url, { agent: httpAgent }, (reply) => resolve(reply.resume())));
    const before = await pooled();
    for (const data of [undefined, Buffer.alloc(100_000), Readable.from(['a'])])
      await client.put(url, data, { httpAgent, timeout: 9000, signal: new AbortController().signal });
    expect(await pooled()).toEqual(before);
  });

  it('waiting for a pool socket counts only toward timeouts.total', async () => {
    const { url } = await serve((request, response) =>
      setTimeout(() => response.end('ok'), request.url === '/slow' ? 1200 : 0),
    );
    const httpAgent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    const [, waited, expired] = await Promise.all([
      client.get(`${url}/slow`, { httpAgent }),
      client.get(url, { httpAgent, timeout: 700 }),
      failureOf(client.get(url, { httpAgent, timeouts: { total: 200 } })),
    ]);
    expect([waited.data, expired.phase]).toEqual(['ok', 'total']);
  });

  it('a socket dies as it is handed to a waiting request', async () => {
    const server = await serveRaw((socket) =>
      socket.once('data', () => {
        socket.write('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok');
        socket.once('data', () => socket.destroy());
      }),
    );
    const httpAgent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    const replies = await Promise.all([1, 2].map(() => client.get(server.url, { httpAgent })));
    expect(replies.map(({ data }) => data)).toEqual(['ok', 'ok']);
  });
});
