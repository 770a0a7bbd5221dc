import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { expect, test } from 'vitest';
import { certificates } from '../support/certificates';
import { answer, serveStreams } from '../support/http2';
import { outputOf, runProgram } from '../support/program';
import { serveProxy, serveSocks } from '../support/proxies';
import { closedPort, serve, serveRaw } from '../support/server';
import { soon } from '../support/soon';

const { ca } = certificates;
const client = rezo.create({ httpVersion: 2, http2Options: { ca, sessionTimeout: 20_000 } });
const many = (length, send) => Promise.all(Array.from({ length }, (_, index) => send(index)));

test('the TLS settings in http2Options hold when a request falls back to HTTP/1.1', async () => {
  const server = await serve((request, response) => response.end(`HTTP/${request.httpVersion}`), {
    tls: true,
  });
  let isTrusted = true;
  const checkServerIdentity = () => (isTrusted ? undefined : new Error('Not our server'));
  const api = rezo.create({ http2: true, http2Options: { ca, checkServerIdentity } });
  expect([(await api.get(server.url)).data, (await api.get(server.url)).data]).toEqual([
    'HTTP/1.1',
    'HTTP/1.1',
  ]);
  // One handshake learns that the server lacks HTTP/2, and one connection serves both requests.
  expect(server.connections).toBe(2);

  isTrusted = false;
  const other = await serve((_request, response) => response.end(), { tls: true });
  await expect(api.get(other.url)).rejects.toThrow('Not our server');
  await expect(api.get(other.url, { transport: https })).rejects.toMatchObject({ code: 'ERR_NOT_SUPPORT' });
  await expect(rezo.get(server.url, { http2: true })).rejects.toMatchObject({ isTlsError: true });
});

test('concurrent requests share one connection, and queue beyond its limit', async () => {
  let active = 0;
  let most = 0;
  const server = await serveStreams(
    async (stream, headers) => {
      most = Math.max(most, ++active);
      await sleep(20);
      active -= 1;
      answer(stream, headers[':path']);
    },
    { tls: true, settings: { maxConcurrentStreams: 3 } },
  );
  const bodies = await many(20, async (index) => (await client(`${server.url}/${index}`)).data);
  expect(bodies).toEqual(await many(20, (index) => `/${index}`));
  expect([server.connections, most]).toEqual([1, 3]);
});

test('drops connection headers, and sends Host as :authority', async () => {
  const { url } = await serveStreams((stream, headers) => answer(stream, JSON.stringify(headers)));
  const headers = { Host: 'app.test', Connection: 'x-hop', 'X-Hop': '1', TE: 'gzip', Upgrade: 'a' };
  const { data } = await client(url, { headers });
  expect(data[':authority']).toBe('app.test');
  expect(Object.keys(data).filter((name) => /^(host|connection|x-hop|te|upgrade)$/.test(name))).toEqual([]);
});

test('a connection is not shared with a request that would have refused it', async () => {
  const server = await serveStreams(undefined, { tls: true });
  const send = (config) => rezo(server.url, { httpVersion: 2, ...config });
  await send({ rejectUnauthorized: false });
  await send({ httpsAgent: new https.Agent({ ca }) });
  await expect(send({})).rejects.toMatchObject({ isTlsError: true });
  const checkServerIdentity = () => new Error('wrong pin');
  await expect(send({ http2Options: { ca, checkServerIdentity } })).rejects.toThrow('wrong pin');

  const named = `http://app.test:${(await serveStreams()).port}`;
  await client(named, { lookup: async () => '127.0.0.1' });
  await expect(client(named, { lookup: () => Promise.reject(new Error('no')) })).rejects.toThrow('no');
});

test('refuses bad settings, and an agent that it would go around', async () => {
  const server = await serveStreams();
  for (const [config, message] of [
    [{ httpVersion: 3 }, "Unsupported protocol version '3'"],
    [{ httpVersion: 'x' }, "Invalid protocol version: 'x' is not a number"],
    [{ http2Options: { sessionTimeout: 'x' } }, 'sessionTimeout'],
    [{ httpAgent: Object.assign(new http.Agent(), { createConnection() {} }) }, 'httpAgent'],
    [{ adapter: 'fetch', env: { fetch: async () => new Response() } }, 'httpVersion'],
  ])
    await expect(client(server.url, config)).rejects.toThrow(message);
  expect(server.connections).toBe(0);
});

test('http2: true asks a server for HTTP/2 once, and httpVersion: 2 insists', async () => {
  const server = await serve((_, response) => response.end('old'), { tls: true });
  const config = { http2: true, httpsAgent: new https.Agent({ ca, keepAlive: true }) };
  for (let count = 0; count < 4; count++) expect((await rezo(server.url, config)).data).toBe('old');
  expect(server.connections).toBe(2);
  await expect(client(server.url)).rejects.toThrow('does not offer HTTP/2');
  const plain = await serve((_, response) => response.end('old'));
  expect((await rezo(plain.url, config)).data).toBe('old');
  await expect(client(plain.url)).rejects.toMatchObject({ isAxiosError: true });
});

test.each([true, false])('tunnels through proxies (TLS: %s)', async (tls) => {
  const { url } = await serveStreams((stream, headers) => answer(stream, headers['proxy-authorization']), {
    tls,
  });
  const headers = { 'Proxy-Authorization': 'secret' };
  for (const [scheme, proxy] of [
    ['http', await serveProxy()],
    ['socks5', await serveSocks()],
  ]) {
    const config = { headers, proxy: `${scheme}://127.0.0.1:${proxy.port}` };
    expect(await many(3, async () => (await client(url, config)).data)).toEqual(['ok', 'ok', 'ok']);
    expect(proxy.requests).toHaveLength(1);
  }
  const proxy = `http://127.0.0.1:${await closedPort()}`;
  const errors = await many(2, (index) => client(`${url}/${index}`, { proxy }).catch((error) => error));
  expect(errors).toMatchObject(
    [0, 1].map((index) => ({ isProxyError: true, config: { url: `${url}/${index}` } })),
  );
});

test.each([
  ['http', Buffer.from('HTTP/1.1 200 OK\r\n\r\n')],
  ['socks4', Buffer.from([0, 90, 0, 0, 0, 0, 0, 0])],
])("keeps a server's first frame that arrives with the %s proxy's reply", async (scheme, reply) => {
  const { url, port } = await serveStreams();
  const proxy = await serveRaw(async (socket) => {
    await once(socket, 'data');
    const origin = net.connect(port, '127.0.0.1').on('error', () => {});
    origin.once('data', (frame) => {
      socket.write(Buffer.concat([reply, frame]));
      socket.pipe(origin).pipe(socket);
    });
  });
  expect((await client(url, { proxy: `${scheme}://127.0.0.1:${proxy.port}` })).data).toBe('ok');
});

test("one caller's timeout spares the others, and the last closes a stalled connection", async () => {
  const { port } = await serveStreams();
  const lookup = () => sleep(200, '127.0.0.1');
  const results = await Promise.allSettled(
    [20, 0].map((timeout) => client(`http://app.test:${port}`, { lookup, timeout })),
  );
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);

  let closed = 0;
  const silent = await serveRaw((socket) => socket.resume().on('close', () => closed++));
  for (const scheme of ['http', 'https'])
    await expect(client(`${scheme}://127.0.0.1:${silent.port}`, { timeout: 200 })).rejects.toThrow('timeout');
  await soon(() => expect(closed).toBe(2));
});

test('a refused POST moves to a new session, but not for ever', async () => {
  let refusals = 1;
  const server = await serveStreams((stream) =>
    refusals-- > 0 ? stream.close(7) : stream.once('data', (body) => answer(stream, body)),
  );
  expect((await client.post(server.url, 'hi')).data).toBe('hi');
  expect(server.connections).toBe(2);
  refusals = 100;
  await expect(client(server.url)).rejects.toThrow('refused');
  expect(refusals).toBe(96);
});

test('a session error is an ordinary rejection, and the next request connects again', async () => {
  const { url } = await serveStreams((stream, headers) =>
    headers[':path'] === '/fail' ? stream.session.goaway(2, stream.id) : answer(stream),
  );
  await expect(client.post(`${url}/fail`)).rejects.toMatchObject({ isNetworkError: true });
  expect((await client(url)).data).toBe('ok');
});

test.each([
  ['a reset without an error code', (stream) => stream.destroy()],
  ['a reset', (stream) => stream.destroy(new Error('cut'))],
  ['a lost session', (stream) => stream.session.destroy()],
])('%s in mid-body is not a clean end', async (_, cut) => {
  const { url } = await serveStreams((stream) => {
    stream.respond();
    stream.write('part', () => setTimeout(cut, 30, stream));
  });
  await expect(client(url)).rejects.toMatchObject({ code: 'ERR_BAD_RESPONSE', isNetworkError: true });
});

test('a whole body can still be read after its connection has closed', async () => {
  let sent;
  const server = await serveStreams((stream) => {
    sent = once(stream, 'close');
    answer(stream, 'x'.repeat(2 ** 20));
  });
  const { data } = await client(server.url, { responseType: 'stream' });
  await sent;
  await sleep(100);
  await server.close();
  await sleep(50);
  expect(Buffer.concat(await data.toArray()).length).toBe(2 ** 20);
});

test('an early answer in mid-upload is that status', async () => {
  const { url } = await serveStreams((stream) => answer(stream, 'no', 413));
  const source = new Readable({ read: () => setTimeout(() => source.push(Buffer.alloc(65_536)), 1) });
  for (const body of [source, Buffer.alloc(2 ** 23)])
    await expect(client.post(url, body)).rejects.toMatchObject({ status: 413, response: { data: 'no' } });
  await soon(() => expect(source.destroyed).toBe(true));
});

test('a cancelled upload is reset, not ended', async () => {
  const controller = new AbortController();
  let code;
  const { url } = await serveStreams((stream) =>
    stream
      .on('data', () => controller.abort())
      .on('end', () => (code ??= stream.rstCode))
      .on('close', () => (code ??= stream.rstCode)),
  );
  const source = new Readable({ read() {} });
  source.push('part');
  await expect(client.post(url, source, { signal: controller.signal })).rejects.toThrow('canceled');
  await soon(() => expect(code).toBe(8));
});

test('an idle session closes after sessionTimeout, and never keeps the process alive', async () => {
  let session;
  const { url } = await serveStreams((stream) => ((session = stream.session), answer(stream)));
  await client(url, { http2Options: { sessionTimeout: 30 } });
  await soon(() => expect(session.destroyed).toBe(true));
  const program = `
    import rezo from 'rezo/adapters/http2';
    for (const _ of [1, 2]) console.log((await rezo('${url}', { http2Options: { sessionTimeout: 1e6 } })).data);`;
  expect(await outputOf(runProgram(program))).toBe('ok\nok');
});
