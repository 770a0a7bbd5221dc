import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import rezo from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { adapters } from '../support/adapters';
import { certificates } from '../support/certificates';
import { temporaryFolder } from '../support/folder';
import { outputOf, runProgram } from '../support/program';
import { serveProxy } from '../support/proxies';
import { listen, serve, serveRaw } from '../support/server';

const hello = (options = {}) => serve((_request, response) => response.end('hello'), options);

async function serveOnSocket() {
  const directory = temporaryFolder();
  const socketPath = join(directory, 'api.sock');
  const server = http.createServer((request, response) => response.end(request.url));
  await once(server.listen(socketPath), 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return { directory, socketPath };
}

describe.each(adapters)('connections on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it("uses the caller's agents", async () => {
    const [plain, secure] = [await hello(), await hello({ tls: true })];
    const httpAgent = new http.Agent();
    const connecting = vi.spyOn(httpAgent, 'createConnection');
    const config = { httpAgent, httpsAgent: new https.Agent({ ca: certificates.ca }) };
    await client.get(plain.url, config);
    expect((await client.get(secure.url, config)).data).toBe('hello');
    expect(connecting).toHaveBeenCalledOnce();
  });

  it('connects to socketPath, past any proxy', async () => {
    const [{ socketPath }, proxy] = [await serveOnSocket(), await serveProxy()];
    expect((await client.get('http://localhost/info?a=1', { socketPath, proxy: proxy.url })).data).toBe(
      '/info?a=1',
    );
    expect(proxy.connections).toBe(0);
  });

  it('keeps to allowedSocketPaths', async () => {
    const { directory, socketPath } = await serveOnSocket();
    const get = (allowedSocketPaths) => client.get('http://localhost/', { socketPath, allowedSocketPaths });
    expect((await get(`${directory}/./api.sock`)).status).toBe(200);
    await expect(get([`${directory}/other.sock`])).rejects.toThrow('not permitted by allowedSocketPaths');
    await expect(get([])).rejects.toThrow('not permitted by allowedSocketPaths');
  });

  it.each([
    ['calls back with an address', (_host, _options, done) => done(null, '127.0.0.1', 4)],
    ['calls back with a list', (_host, _options, done) => done(null, [{ address: '127.0.0.1', family: 4 }])],
    ['is async and calls back', async (_host, _options, done) => void setImmediate(done, null, '127.0.0.1')],
    ['resolves to an address', async () => '127.0.0.1'],
    ['resolves to a pair', async () => ['127.0.0.1', 4]],
    ['returns a promise of an entry', () => Promise.resolve({ address: '127.0.0.1' })],
  ])('takes a lookup that %s', async (_name, lookup) => {
    const url = `http://a.test:${(await hello()).port}`;
    expect((await client.get(url, { lookup })).data).toBe('hello');
    expect((await client.get(url, { dnsLookup: lookup, family: 4 })).data).toBe('hello');
  });

  it('rejects when a lookup gives nothing', async () => {
    const call = client.get(`http://a.test:${(await hello()).port}`, { lookup: async () => [] });
    await expect(call).rejects.toMatchObject({ cause: { code: 'ENOTFOUND' } });
  });

  it.each([undefined, new http.Agent({ keepAlive: true })])(
    'pools for each lookup apart (%#)',
    async (httpAgent) => {
      const server = await hello();
      const url = `http://a.test:${server.port}`;
      const allow = async () => '127.0.0.1';
      const refusal = new Error('private address');
      await client.get(url, { httpAgent, lookup: allow });
      await client.get(url, { httpAgent, lookup: allow });
      const refused = client.get(url, { httpAgent, lookup: () => Promise.reject(refusal) });
      await expect(refused).rejects.toMatchObject({ cause: refusal });
      expect([server.connections, server.requests.length]).toEqual([1, 2]);
    },
  );

  it('never lends an unverified connection to a request that verifies', async () => {
    const { url } = await hello({ tls: true });
    expect((await client.get(url, { rejectUnauthorized: false })).data).toBe('hello');
    await expect(client.get(url)).rejects.toMatchObject({ isTlsError: true });
    await expect(client.get(url, { rejectUnauthorized: true })).rejects.toMatchObject({ isTlsError: true });
  });

  it('does not let an agent overrule rejectUnauthorized', async () => {
    const config = { rejectUnauthorized: true, httpsAgent: new https.Agent({ rejectUnauthorized: false }) };
    await expect(client.get((await hello({ tls: true })).url, config)).rejects.toThrow('set it in one place');
  });

  it('uses a connection once with keepAlive: false', async () => {
    const server = await hello();
    for (const keepAlive of [undefined, false, false]) await client.get(server.url, { keepAlive });
    expect(server.connections).toBe(3);
    expect(server.requests[2].headers.connection).toBe('close');
  });

  it('closes a connection that has been idle for keepAliveMsecs', async () => {
    const server = http.createServer({ keepAliveTimeout: 0 }, (_request, response) => response.end());
    const closed = once(server, 'connection').then(([socket]) => once(socket, 'close'));
    const listener = await listen(server);
    // Left to itself, this agent would keep the connection for good.
    const config = { httpAgent: new http.Agent({ keepAlive: true }), keepAliveMsecs: 500 };
    await client.get(listener.url, config);
    await client.get(listener.url, config);
    await closed;
    expect(listener.connections).toBe(1);
  });

  it('reads a malformed response only with insecureHTTPParser', async () => {
    const reply = 'HTTP/1.1 200 OK\r\nX-Odd: a\x01b\r\nContent-Length: 2\r\nConnection: close\r\n\r\nok';
    const { url } = await serveRaw((socket) => socket.once('data', () => socket.end(reply)));
    await expect(client.get(url)).rejects.toMatchObject({ isAxiosError: true });
    expect((await client.get(url, { insecureHTTPParser: true })).data).toBe('ok');
  });

  it.each([
    { lookup: 'dns' },
    { family: 5 },
    { socketPath: 1 },
    { keepAliveMsecs: -1 },
    { rejectUnauthorized: 'no' },
  ])('rejects %j', async (config) => {
    await expect(client.get((await hello()).url, config)).rejects.toThrow(`${Object.keys(config)} must be`);
  });

  it('takes nothing from a polluted Object.prototype', async () => {
    const [server, proxy] = [await hello(), await serveProxy()];
    const program = `
      import rezo from 'rezo';
      const client = rezo.create({ adapter: '${adapter}' });
      Object.assign(Object.prototype, { auth: 'ann:x', http_proxy: '${proxy.url}', proxy: '${proxy.url}' });
      console.log((await client.get('${server.url}')).data);`;
    expect(await outputOf(runProgram(program))).toBe('hello');
    expect([proxy.connections, server.requests[0].headers.authorization]).toEqual([0, undefined]);
  });

  it('lets the process exit with a tunnel in the pool', async () => {
    const [server, proxy] = [await hello({ tls: true }), await serveProxy()];
    const program = `
      import rezo from 'rezo';
      const config = { adapter: '${adapter}', proxy: '${proxy.url}', rejectUnauthorized: false, keepAlive: true };
      console.log((await rezo.get('${server.url}', config)).data);`;
    expect(await outputOf(runProgram(program))).toBe('hello');
  });
});
