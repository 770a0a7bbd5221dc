import { ProxyAgent } from 'proxy-agent';
import rezo from 'rezo';
import { guard } from 'rezo/features';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { serveProxy, serveSocks } from '../../support/proxies';
import { serve } from '../../support/server';
import { http1Wires, serveFor, trustingAgent, wires } from '../../support/wires';
import { BLOCKED, loopback, ok } from './support';

const clientOn = (adapter, options, config?) =>
  rezo.create({ adapter, lookup: loopback, features: [guard(options)], ...config });

describe.each(wires)('the guard and proxies on the %s adapter', (adapter) => {
  test('refuses a proxy from the option, the pool or the environment', async () => {
    const [server, proxy] = [await serveFor(adapter, ok), await serveProxy()];
    const refused = { ...BLOCKED, message: expect.stringContaining('a proxy') };
    const allow = ['127.0.0.1'];
    for (const config of [{ proxy: proxy.url }, { proxyManager: { proxies: [proxy.url] } }])
      expect(await failureOf(clientOn(adapter, { allow }, config).get(server.url))).toMatchObject(refused);

    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('http_proxy', proxy.url).stubEnv('no_proxy', '').stubEnv('NO_PROXY', '');
    expect(await failureOf(clientOn(adapter, { allow }).get(server.url))).toMatchObject(refused);
    expect([server.connections, proxy.connections]).toEqual([0, 0]);
    expect((await clientOn(adapter, { allow }).get(server.url, { proxy: false })).data).toBe('ok');
  });

  test('with trustProxy, still refuses literals, localhost and denied names', async () => {
    const [server, proxy] = [await serveFor(adapter, ok), await serveSocks()];
    const config = { proxy: `socks5h://127.0.0.1:${proxy.port}` };
    const client = clientOn(adapter, { trustProxy: true, deny: ['b.test'] }, config);
    for (const host of ['127.1', 'localhost', 'a.localhost.', 'B.test.'])
      expect(await failureOf(client.get(`http://${host}:${server.port}`)), host).toMatchObject(BLOCKED);
    expect(proxy.connections).toBe(0);
    expect((await client.get(`http://a.test:${server.port}`)).data).toBe('ok');
  });

  test('tunnels TLS through a trusted proxy', async () => {
    const [server, proxy] = [await serveFor(adapter, ok, { tls: true }), await serveProxy()];
    const config = { proxy: proxy.url, httpsAgent: trustingAgent() };
    const client = clientOn(adapter, { trustProxy: true, allow: ['localhost'] }, config);
    expect((await client.get(`https://localhost:${server.port}`)).data).toBe('ok');
    expect(proxy.requests).toHaveLength(1);
  });

  test('judges a name that is resolved here for a proxy, and does not blame the proxy', async () => {
    const [server, proxy] = [await serveFor(adapter, ok), await serveSocks()];
    const proxyManager = { proxies: [`socks5://p.test:${proxy.port}`] };
    const client = clientOn(adapter, { trustProxy: true }, { proxyManager, retry: { delay: 0 } });
    for (const host of ['a.test', 'p.test']) {
      const error = await failureOf(client.get(`http://${host}:${server.port}`));
      expect(error, host).toMatchObject({ ...BLOCKED, isProxyError: false });
    }
    expect(client.proxyManager.status()).toMatchObject([{ requests: 2, failures: 0, state: 'ready' }]);
    expect(proxy.connections).toBe(0);
  });
});

describe.each(http1Wires)('a trusted HTTP proxy on the %s adapter', (adapter) => {
  test('may be private, but its connection serves no direct request', async () => {
    const [server, proxy] = [await serve(ok), await serveProxy()];
    const address = `http://p.test:${proxy.port}`;
    const client = clientOn(adapter, { trustProxy: true }, { proxy: address });
    const { data, config } = await client.get(`http://a.test:${server.port}`);
    expect(data).toBe('ok');
    for (const base of [{}, config]) {
      const error = await failureOf(client.request({ ...base, url: address, proxy: false }));
      expect(error).toMatchObject(BLOCKED);
    }
    expect([proxy.connections, proxy.requests.length]).toEqual([1, 1]);
  });
});

test('a proxy agent needs trustProxy, and is judged where it connects directly', async () => {
  const [server, proxy] = [await serve(ok), await serveProxy()];
  const url = `http://a.test:${server.port}`;
  const through = (address) => ({ httpAgent: new ProxyAgent({ getProxyForUrl: () => address }) });
  expect(await failureOf(clientOn('http', {}).get(url, through(proxy.url)))).toMatchObject(BLOCKED);
  const trusting = clientOn('http', { trustProxy: true });
  expect(await failureOf(trusting.get(url, through('')))).toMatchObject(BLOCKED);
  expect([server.connections, proxy.connections]).toEqual([0, 0]);
  expect((await trusting.get(url, through(proxy.url))).data).toBe('ok');
});
