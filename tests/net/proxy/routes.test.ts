import https from 'node:https';
import axios from 'axios';
import rezo from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { certificates, issueCertificate } from '../../support/certificates';
import { serveProxy, serveSocks } from '../../support/proxies';
import { closedPort, serve } from '../../support/server';

const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;
const trusting = (options = {}) => new https.Agent({ ca: certificates.ca, ...options });
const hello = (options = {}) => serve((_request, response) => response.end('hello'), options);
const toLoopback = async () => '127.0.0.1';

it('sends a proxy the same request as axios does', async () => {
  const [origin, proxy] = [await hello(), await serveProxy()];
  const config = {
    proxy: { host: '127.0.0.1', port: proxy.port, auth: { username: 'ann', password: 'p%40:é' } },
    headers: { 'User-Agent': 'test', 'Accept-Encoding': 'gzip' },
    params: { q: 'a b' },
  };
  await axios.get(`http://a.test:${origin.port}/path`, config);
  await rezo.get(`http://a.test:${origin.port}/path`, config);
  expect(proxy.requests[1]).toEqual(proxy.requests[0]);
});

it('tunnels for an interceptor that borrows only createConnection from the agent, as nock does', async () => {
  const [origin, proxy] = [await hello({ tls: true }), await serveProxy()];
  const { request } = https;
  const spy = vi.spyOn(https, 'request').mockImplementation(({ agent, ...options }, respond) => {
    const createConnection = (each) => agent.createConnection({ ...each, ...agent.options });
    return request({ ...options, createConnection }, respond);
  });
  onTestFinished(() => spy.mockRestore());
  expect((await rezo.post(origin.url, 'body', { proxy: proxy.url, httpsAgent: trusting() })).data).toBe(
    'hello',
  );
  expect([spy.mock.calls.length, proxy.connections]).toEqual([1, 1]);
});

describe.each(adapters)('proxies on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it.each([
    ['a string', (proxy) => proxy.url],
    ['a URL', (proxy) => new URL(proxy.url)],
    ['an object', (proxy) => ({ protocol: 'http', hostname: '127.0.0.1', port: proxy.port })],
  ])('forwards plain HTTP through a proxy given as %s', async (_name, form) => {
    const [origin, proxy] = [await hello(), await serveProxy()];
    const url = `http://a.test:${origin.port}/path?q=1`;
    expect((await client.post(url, 'body', { proxy: form(proxy) })).data).toBe('hello');
    expect(proxy.requests).toMatchObject([
      { method: 'POST', url, headers: { host: `a.test:${origin.port}` } },
    ]);
    expect(String(origin.requests[0].body)).toBe('body');
  });

  it("tunnels HTTPS, verified with the agent's CA", async () => {
    const [origin, proxy] = [await hello({ tls: true }), await serveProxy()];
    const url = `https://a.test:${origin.port}/`;
    expect((await client.get(url, { proxy: proxy.url, httpsAgent: trusting() })).data).toBe('hello');
    expect(proxy.requests).toMatchObject([{ method: 'CONNECT', url: `a.test:${origin.port}` }]);

    const blamesOrigin = { isTlsError: true, isProxyError: false };
    await expect(client.get(url, { proxy: proxy.url })).rejects.toMatchObject(blamesOrigin);
    const misnamed = client.get(`https://other.test:${origin.port}/`, {
      proxy: proxy.url,
      httpsAgent: trusting(),
    });
    await expect(misnamed).rejects.toMatchObject(blamesOrigin);
  });

  it("applies the global agent's TLS options inside a tunnel", async () => {
    const [origin, proxy] = [await hello({ tls: true }), await serveProxy()];
    https.globalAgent.options.ca = certificates.ca;
    onTestFinished(() => void delete https.globalAgent.options.ca);
    expect((await client.get(origin.url, { proxy: proxy.url })).data).toBe('hello');
  });

  it('presents a client certificate inside a tunnel', async () => {
    const tls = { ca: certificates.ca, requestCert: true };
    const origin = await serve(
      ({ socket }, response) => response.end(socket.getPeerCertificate().subject.CN),
      { tls },
    );
    const httpsAgent = trusting(issueCertificate(['ann']));
    expect((await client.get(origin.url, { proxy: (await serveProxy()).url, httpsAgent })).data).toBe('ann');
  });

  it.each(['http', 'https'])(
    "reaches %s through an https proxy, checking the proxy's own name",
    async (scheme) => {
      const origin = await hello({ tls: scheme === 'https' && issueCertificate(['other.test']) });
      const proxy = await serveProxy({ tls: true });
      const url = `${scheme}://other.test:${origin.port}/`;
      expect((await client.get(url, { proxy: proxy.url, httpsAgent: trusting() })).data).toBe('hello');
      await expect(client.get(url, { proxy: proxy.url })).rejects.toMatchObject({
        isProxyError: true,
        isTlsError: true,
      });
    },
  );

  it('reuses a tunnel, but not for another proxy or other credentials', async () => {
    const [origin, first, second] = [await hello({ tls: true }), await serveProxy(), await serveProxy()];
    const httpsAgent = trusting({ keepAlive: true });
    for (const proxy of [
      first.url,
      first.url,
      second.url,
      first.url.replace('//', '//ann:x@'),
      first.url,
      false,
    ]) {
      await client.get(origin.url, { proxy, httpsAgent });
    }
    expect([first.connections, second.connections, origin.connections]).toEqual([2, 1, 4]);
  });

  it.each([
    ['ann:p%40ss%2541', 'ann:p@ss%41'],
    ['ann:100%', 'ann:100%'],
  ])('decodes the credentials %s once, and keeps them from the origin', async (written, meant) => {
    const [plain, secure, proxy] = [await hello(), await hello({ tls: true }), await serveProxy()];
    const config = { proxy: proxy.url.replace('//', `//${written}@`), httpsAgent: trusting() };
    await client.get(plain.url, config);
    await client.get(secure.url, config);
    expect(proxy.requests.map(({ headers }) => headers['proxy-authorization'])).toEqual([
      basic(meant),
      basic(meant),
    ]);
    expect(secure.requests[0].headers).not.toHaveProperty('proxy-authorization');
  });

  it('gives a Proxy-Authorization header to the proxy, not the origin', async () => {
    const [origin, proxy] = [await hello({ tls: true }), await serveProxy()];
    const headers = { 'Proxy-Authorization': 'Bearer token' };
    await client.get(origin.url, { proxy: proxy.url, httpsAgent: trusting(), headers });
    expect(proxy.requests[0].headers['proxy-authorization']).toBe('Bearer token');
    expect(origin.requests[0].headers).not.toHaveProperty('proxy-authorization');
  });

  it('gives each host behind one proxy only its own cookies', async () => {
    const origin = await serve(({ headers }, response) => {
      response.setHeader('Set-Cookie', `from=${headers.host[0]}`).end(headers.cookie);
    });
    const session = client.create({ jar: true, proxy: (await serveProxy()).url });
    const seen = [];
    for (const host of 'abab') seen.push((await session.get(`http://${host}.test:${origin.port}/`)).data);
    expect(seen).toEqual(['', '', 'from=a', 'from=b']);
  });

  it("lets the cookie plugin's agent see a tunnelled request", async () => {
    class CookieAgent extends https.Agent {
      [Symbol('AGENT_CREATED_BY_AXIOS_COOKIEJAR_SUPPORT')] = true;
      addRequest(request, options) {
        request.setHeader('Cookie', 'plugin=1');
        super.addRequest(request, options);
      }
    }
    const [origin, proxy] = [await hello({ tls: true }), await serveProxy()];
    await client.get(origin.url, { proxy: proxy.url, httpsAgent: new CookieAgent({ ca: certificates.ca }) });
    expect([proxy.connections, origin.requests[0].headers.cookie]).toEqual([1, 'plugin=1']);
  });

  it.each([
    ['socks4', 4, '127.0.0.1'],
    ['socks4a', 4, 'a.test'],
    ['socks5', 5, '127.0.0.1'],
    ['socks5h', 5, 'a.test'],
  ])('reaches both schemes through %s', async (scheme, version, host) => {
    const [plain, secure, socks] = [await hello(), await hello({ tls: true }), await serveSocks()];
    const config = {
      proxy: `${scheme}://127.0.0.1:${socks.port}`,
      lookup: toLoopback,
      httpsAgent: trusting(),
    };
    for (const url of [
      `http://a.test:${plain.port}`,
      `http://a.test:${plain.port}`,
      `https://a.test:${secure.port}`,
    ]) {
      expect((await client.get(url, config)).data).toBe('hello');
    }
    expect(socks.requests).toMatchObject([plain, secure].map(({ port }) => ({ version, host, port })));
  });

  it('logs in to a SOCKS proxy', async () => {
    const [origin, socks] = [await hello(), await serveSocks({ password: 'p@ss' })];
    await client.get(origin.url, { proxy: `socks5://ann:p%40ss@127.0.0.1:${socks.port}` });
    expect(socks.requests).toMatchObject([{ username: 'ann', password: 'p@ss' }]);
  });

  it('follows a PAC script for each request, past a route that fails', async () => {
    const [plain, secure, proxy] = [await hello(), await hello({ tls: true }), await serveProxy()];
    const routes = `PROXY 127.0.0.1:${await closedPort()}; PROXY 127.0.0.1:${proxy.port}`;
    const source = `function FindProxyForURL(url) { return /direct/.test(url) ? 'DIRECT' : '${routes}'; }`;
    const script = await serve((_request, response) => response.end(source));
    const config = { proxy: `pac+${script.url}/proxy.pac`, httpsAgent: trusting() };
    await client.get(`${plain.url}/direct`, config);
    await client.post(`${plain.url}/proxied`, 'body', config);
    await client.get(secure.url, config);
    expect(proxy.requests.map(({ url }) => url)).toEqual([
      `${plain.url}/proxied`,
      `127.0.0.1:${secure.port}`,
    ]);
    expect(plain.requests.map(({ body }) => String(body))).toEqual(['', 'body']);
    expect(script.requests).toHaveLength(1);
  });

  it('shares a connection between requests that a PAC script routes alike, and no others', async () => {
    const [plain, secure, proxy] = [await hello(), await hello({ tls: true }), await serveProxy()];
    const source = `function FindProxyForURL(url) { return /direct/.test(url) ? 'DIRECT' : 'PROXY 127.0.0.1:${proxy.port}'; }`;
    const config = {
      proxy: `pac+data:,${encodeURIComponent(source)}`,
      httpsAgent: trusting({ keepAlive: true }),
      headers: { 'Proxy-Authorization': 'Basic YTpi' },
    };
    for (const path of ['/1', '/direct/2', '/3', '/direct/4', '/5'])
      await client.post(plain.url + path, path, config);
    expect(proxy.requests.map(({ url, headers }) => [url, headers['proxy-authorization']])).toEqual(
      ['/1', '/3', '/5'].map((path) => [plain.url + path, 'Basic YTpi']),
    );
    expect(plain.requests.map(({ body }) => String(body))).toEqual([
      '/1',
      '/direct/2',
      '/3',
      '/direct/4',
      '/5',
    ]);
    for (const { url, headers } of plain.requests)
      if (url.includes('direct')) expect(headers).not.toHaveProperty('proxy-authorization');
    expect(proxy.connections).toBe(1);
    for (const path of ['/1', '/2']) await client.get(secure.url + path, config);
    expect(secure.connections).toBe(1);
  });

  it("keeps an unverified connection to a script's https proxy from a request that verifies", async () => {
    const [origin, { port }] = [await hello(), await serveProxy({ tls: true })];
    const proxy = `pac+data:,function FindProxyForURL() { return 'HTTPS 127.0.0.1:${port}'; }`;
    expect((await client.get(origin.url, { proxy, rejectUnauthorized: false })).data).toBe('hello');
    await expect(client.get(origin.url, { proxy })).rejects.toMatchObject({ isProxyError: true });
    expect(origin.requests).toHaveLength(1);
  });
});
