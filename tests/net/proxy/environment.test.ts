import http from 'node:http';
import net from 'node:net';
import { ProxyAgent } from 'proxy-agent';
import rezo from 'rezo';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serveProxy } from '../../support/proxies';
import { serve } from '../../support/server';

afterEach(() => void vi.unstubAllEnvs());

/** Whether a request for `host` is proxied. The agent takes every connection to one loopback server. */
async function isProxied(host, noProxy) {
  const server = await serve((_request, response) => response.end());
  const httpAgent = Object.assign(new http.Agent(), {
    createConnection: () => net.connect(server.port, '127.0.0.1'),
  });
  vi.stubEnv('http_proxy', server.url);
  vi.stubEnv('NO_PROXY', noProxy);
  await rezo.get(`http://${host}/`, { httpAgent });
  return server.requests[0].url !== '/';
}

it.each([
  ['*', 'a.test'],
  ['b.test, A.TEST', 'a.test'],
  ['b.test a.test.', 'a.test'],
  ['a.test', 'a.test.'],
  ['.a.test', 'x.y.a.test'],
  ['*.a.test', 'x.a.test'],
  ['a.test:80', 'a.test'],
  ['.a.test:81', 'x.a.test:81'],
  ['bücher.test', 'bücher.test'],
  ['.bücher.test', 'x.bücher.test'],
  ['*.bücher.test:81', 'x.bücher.test:81'],
  ['localhost', '127.0.0.1'],
  ['127.0.0.1', '[::1]'],
  ['::1', 'localhost'],
  ['[::1]:81', 'localhost:81'],
  ['192.0.2.0/25', '192.0.2.127'],
  ['192.0.2.0/24', '[::ffff:192.0.2.1]'],
  ['2001:db8::/32', '[2001:db8:1::5]'],
  ['2001:db8:0:0:0:0:0:1', '[2001:db8::1]'],
])('NO_PROXY=%s exempts %s', async (list, host) => {
  expect(await isProxied(host, list)).toBe(false);
});

it.each([
  ['', 'a.test'],
  ['a.test', 'x.a.test'],
  ['.a.test', 'a.test'],
  ['.a.test', 'xa.test'],
  ['a.test:81', 'a.test'],
  ['localhost', '192.0.2.1'],
  ['192.0.2.0/25', '192.0.2.128'],
  ['192.0.2.0/33', '192.0.2.0'],
  ['::/0', '192.0.2.1'],
  ['2001:db8::/32', '[3fff::1]'],
  [', . .. / [ [] : 999.1.1.1/8', 'a.test'],
])('NO_PROXY=%s does not exempt %s', async (list, host) => {
  expect(await isProxied(host, list)).toBe(true);
});

describe.each(adapters)('the proxy environment on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it("prefers the scheme's variable to all_proxy, and lower case to upper", async () => {
    const origin = await serve((_request, response) => response.end());
    vi.stubEnv('https_proxy', 'unusable://');
    for (const name of ['ALL_PROXY', 'all_proxy', 'HTTP_PROXY', 'http_proxy']) {
      const proxy = await serveProxy();
      vi.stubEnv(name, proxy.url);
      await client.get(origin.url);
      expect(proxy.requests, name).toHaveLength(1);
    }
  });

  it('yields to the proxy option', async () => {
    const origin = await serve((_request, response) => response.end());
    const [ambient, chosen] = [await serveProxy(), await serveProxy()];
    vi.stubEnv('http_proxy', ambient.url);
    await client.get(origin.url, { proxy: false });
    vi.stubEnv('no_proxy', '*');
    await client.get(origin.url, { proxy: chosen.url });
    expect([ambient.connections, chosen.connections]).toEqual([0, 1]);
  });

  it('decides afresh on each hop', async () => {
    const last = await serve((_request, response) => response.end('done'));
    const redirectTo = (Location) =>
      serve((_request, response) => response.writeHead(302, { Location }).end());
    const exempt = await redirectTo(last.url);
    const [first, proxy] = [await redirectTo(exempt.url), await serveProxy()];
    vi.stubEnv('http_proxy', proxy.url.replace('//', '//ann:secret@'));
    vi.stubEnv('no_proxy', `127.0.0.1:${exempt.port}`);
    expect((await client.get(first.url)).data).toBe('done');
    expect(proxy.requests.map(({ url }) => url)).toEqual([`${first.url}/`, `${last.url}/`]);
    expect(exempt.requests[0].headers).not.toHaveProperty('proxy-authorization');
  });

  it('names a variable that cannot be used', async () => {
    const origin = await serve((_request, response) => response.end());
    vi.stubEnv('HTTP_PROXY', 'gopher://127.0.0.1');
    await expect(client.get(origin.url)).rejects.toThrow('HTTP_PROXY must be');
  });
});

it("keeps the program's proxy agent, whatever the environment names", async () => {
  const [own, other, origin] = [
    await serveProxy(),
    await serveProxy(),
    await serve((_, response) => response.end()),
  ];
  vi.stubEnv('http_proxy', other.url);
  vi.stubEnv('no_proxy', 'a.test');
  await rezo.get(origin.url, { httpAgent: new ProxyAgent({ getProxyForUrl: () => own.url }) });
  expect([own.requests.length, other.requests.length]).toEqual([1, 0]);
  await rezo.get(origin.url, { httpAgent: new http.Agent() });
  expect(other.requests).toHaveLength(1);
});
