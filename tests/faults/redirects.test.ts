import net from 'node:net';
import rezo, { CookieJar } from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { serveProxy } from '../support/proxies';
import { serveRaw } from '../support/server';
import { serveFor, trustingAgent, wires } from '../support/wires';

/** Sets the cookies and the Location that the query names, and otherwise echoes. */
function route(request, response) {
  const query = new URL(request.url, 'http://localhost').searchParams;
  if (query.has('set')) response.setHeader('set-cookie', query.getAll('set'));
  if (query.has('to')) response.writeHead(302, { location: query.get('to') }).end();
  else response.end(JSON.stringify({ url: request.url, headers: request.headers }));
}
const query = (...pairs) => `/?${new URLSearchParams(pairs)}`;

describe.each(wires)('redirects and proxies on %s', (adapter) => {
  const client = rezo.create({ adapter });
  const start = (options?) => serveFor(adapter, route, options);

  it('a 302 sets one cookie and expires another', async () => {
    const { url } = await start();
    const browser = rezo.create({ adapter, baseURL: url, jar: new CookieJar() });
    await browser.get(query(['set', 'old=1']));
    const { data } = await browser.get(query(['set', 'new=2'], ['set', 'old=; Max-Age=0'], ['to', '/']));
    expect(data.headers.cookie).toBe('new=2');
  });

  it('credentials do not follow when the origin changes', async () => {
    const [first, second] = [await start(), await start()];
    const headers = {
      Cookie: 'a=secret',
      'X-Key': 'secret',
      'Proxy-Authorization': 'secret',
      'X-Plain': 'a',
    };
    for (const config of [
      { headers, auth: { username: 'ann', password: 'secret' } },
      { headers: { ...headers, Authorization: 'secret' } },
    ]) {
      const { data } = await client.get(first.url + query(['to', second.url]), {
        ...config,
        sensitiveHeaders: ['X-Key'],
      });
      expect(Object.keys(data.headers).filter((name) => /^x-|cookie|authoriz/.test(name))).toEqual([
        'x-plain',
      ]);
    }
  });

  it('Location holds raw UTF-8', async () => {
    const { url } = await start();
    const raw = Buffer.from('/é%20日?q=ü').toString('latin1');
    expect((await client.get(url + query(['to', raw]))).data.url).toBe('/%C3%A9%20%E6%97%A5?q=%C3%BC');
  });

  it.each(['http://[', 'file:///nowhere', 'data:,a'])('Location is %s', async (location) => {
    const { url } = await start();
    const error = await failureOf(client.get(url + query(['to', location])));
    expect(error).toMatchObject({ isAxiosError: true, code: 'ERR_FR_REDIRECTION_FAILURE' });
  });

  it.each([false, true])('HTTPS through a proxy with a private CA (TLS to the proxy: %s)', async (tls) => {
    const [{ url }, proxy] = [await start({ tls: true }), await serveProxy({ tls })];
    const config = { proxy: proxy.url.replace('//', '//a%40b:100%@') };
    const { data } = await client.get(url, { ...config, httpsAgent: trustingAgent() });
    expect(data.headers['proxy-authorization']).toBeUndefined();
    expect(proxy.requests).toMatchObject([
      { method: 'CONNECT', headers: { 'proxy-authorization': `Basic ${btoa('a@b:100%')}` } },
    ]);
    expect((await failureOf(client.get(url, config))).isTlsError).toBe(true);
  });

  it.each([
    ['closes', '', 'closed'],
    ['refuses', 'HTTP/1.1 403 No\r\nSet-Cookie: a=1\r\nContent-Length: 0\r\n\r\n', 'status 403'],
  ])('the proxy %s the CONNECT', async (_name, reply, words) => {
    const proxy = await serveRaw((socket) => socket.once('data', () => socket.end(reply)));
    const jar = new CookieJar();
    const error = await failureOf(client.get('https://localhost:1234', { proxy: proxy.url, jar }));
    expect(error.message).toMatch(new RegExp(`${proxy.url}.*${words}`));
    expect(error.response).toBeUndefined();
    expect(await jar.getCookies('https://localhost:1234')).toEqual([]);
  });

  // curl takes a 1xx for a refusal.
  const preambles = adapter === 'curl' ? [''] : ['', 'HTTP/1.1 100 Continue\r\n\r\n'];
  it.each(preambles)('any 2xx opens a tunnel, after %j', async (preamble) => {
    const { url, port } = await start({ tls: true });
    const proxy = await serveRaw((socket) =>
      socket.once('data', () => {
        socket.write(`${preamble}HTTP/1.1 204 Open\r\n\r\n`);
        socket.pipe(net.connect(port, '127.0.0.1').on('error', () => {})).pipe(socket);
      }),
    );
    expect((await client.get(url, { proxy: proxy.url, httpsAgent: trustingAgent() })).status).toBe(200);
  });

  it('NO_PROXY is decided afresh on each hop', async () => {
    const [direct, proxied, proxy] = [await start(), await start(), await serveProxy()];
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('http_proxy', proxy.url).stubEnv('NO_PROXY', `127.0.0.1:${direct.port}`);
    await client.get(direct.url + query(['to', proxied.url + query(['to', direct.url])]));
    expect(proxy.requests.map(({ url }) => url)).toEqual([expect.stringContaining(`:${proxied.port}`)]);
  });

  it('an escaped or stray % in URL credentials', async () => {
    const { url } = await start();
    const { data } = await client.get(url.replace('//', '//a%2540:100%@'));
    expect(data.headers.authorization).toBe(`Basic ${btoa('a%40:100%')}`);
  });

  it('two hosts, one proxy, one jar', async () => {
    const [{ port }, proxy] = [await start(), await serveProxy()];
    const browser = rezo.create({ adapter, proxy: proxy.url, jar: new CookieJar() });
    const at = (name) => `http://${name}.localhost:${port}`;
    for (const name of 'ab') await browser.get(at(name) + query(['set', `${name}=1`]));
    for (const name of 'ab') expect((await browser.get(at(name))).data.headers.cookie).toBe(`${name}=1`);
  });

  it('a malformed or foreign-domain Set-Cookie', async () => {
    const { url } = await start();
    const onIgnored = vi.fn();
    const browser = rezo.create({ adapter, baseURL: url, jar: new CookieJar({ onIgnored }) });
    const { data } = await browser.get(
      query(['set', ';'], ['set', 'a=1; Domain=other.test'], ['set', 'b=2'], ['to', '/']),
    );
    expect(data.headers.cookie).toBe('b=2');
    expect(onIgnored).toHaveBeenCalledTimes(2);
  });
});
