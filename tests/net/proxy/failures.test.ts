import { inspect } from 'node:util';
import rezo from 'rezo';
import { describe, expect, it } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { serveSilence, serveSocks } from '../../support/proxies';
import { closedPort, serve, serveRaw } from '../../support/server';

const shown = (error) => `${error.stack} ${inspect(error)} ${inspect(error.cause)} ${JSON.stringify(error)}`;

describe.each(adapters)('a failing proxy on %s', (adapter) => {
  const client = rezo.create({ adapter });
  const nowhere = async (scheme = 'https') => `${scheme}://127.0.0.1:${await closedPort()}/`;

  it.each([302, 403, 407, 503])(
    'makes a CONNECT answered with %i an error, never a response',
    async (status) => {
      const reply = `HTTP/1.1 ${status} No\r\nSet-Cookie: planted=1\r\nLocation: /\r\nContent-Length: 0\r\n\r\n`;
      const proxy = await serveRaw((socket) => socket.once('data', () => socket.end(reply)));
      const [jar, url] = [new rezo.CookieJar(), await nowhere()];
      const config = { proxy: proxy.url.replace('//', '//ann:hunter2@'), jar, validateStatus: null };
      const error = await failureOf(client.get(url, config));
      expect(error).toMatchObject({
        isProxyError: true,
        code: 'ERR_PROXY_TUNNEL',
        isRetryable: status === 503,
      });
      expect(error.message).toContain(proxy.url);
      expect(error.message).toContain(`status ${status}`);
      expect(error.config.url).toBe(url);
      expect(error.response).toBeUndefined();
      expect(await jar.getCookieString(url)).toBe('');
      expect(shown(error)).not.toContain('hunter2');
    },
  );

  it.each(['http', 'socks5'])('names a %s proxy that hangs up', async (scheme) => {
    const { port } = await serveRaw((socket) => socket.once('data', () => socket.end()));
    const proxy = `${scheme}://127.0.0.1:${port}`;
    const error = await failureOf(client.get(await nowhere(), { proxy }));
    expect(error).toMatchObject({ isProxyError: true, code: 'ECONNRESET' });
    expect(error.message).toContain(`${proxy} closed`);
  });

  it.each([
    ['http', 'http'],
    ['http', 'https'],
    ['socks5', 'http'],
  ])('names a %s proxy that cannot be reached for %s', async (proxyScheme, scheme) => {
    const proxy = `${proxyScheme}://127.0.0.1:${await closedPort()}`;
    const error = await failureOf(client.get(await nowhere(scheme), { proxy }));
    expect(error).toMatchObject({ isProxyError: true, isRetryable: true, code: 'ECONNREFUSED' });
    expect(error.message).toContain(proxy);
  });

  it('keeps a refused SOCKS password out of the error', async () => {
    const { port } = await serveSocks({ password: 'right' });
    const error = await failureOf(
      client.get(await nowhere(), { proxy: `socks5://ann:hunter2@127.0.0.1:${port}` }),
    );
    expect(error).toMatchObject({ isProxyError: true, isRetryable: false });
    expect(shown(error)).not.toContain('hunter2');
  });

  it('gives a 407 to plain HTTP as a response', async () => {
    const proxy = await serve((_request, response) => response.writeHead(407).end('who?'));
    const error = await failureOf(client.get(await nowhere('http'), { proxy: proxy.url }));
    expect(error).toMatchObject({ isProxyError: true, response: { status: 407, data: 'who?' } });
  });

  it('fails rather than going direct when a PAC script is broken', async () => {
    const origin = await serve((_request, response) => response.end());
    const script = await serve((_request, response) => response.end('not a script'));
    await expect(client.get(origin.url, { proxy: `pac+${script.url}` })).rejects.toMatchObject({
      isProxyError: true,
    });
    expect(origin.connections).toBe(0);
  });

  describe.each(['http', 'https', 'socks5', 'pac+http'])('that stalls, over %s', (scheme) => {
    it('is hung up on at an abort', async () => {
      const proxy = await serveSilence();
      const controller = new AbortController();
      void proxy.reached.then(() => controller.abort());
      const config = { proxy: `${scheme}://127.0.0.1:${proxy.port}`, signal: controller.signal };
      await expect(client.get(await nowhere(), config)).rejects.toMatchObject({ code: 'ERR_CANCELED' });
      await proxy.closed;
    });

    it('is hung up on at the timeout', async () => {
      const proxy = await serveSilence();
      const call = client.get(await nowhere(), {
        proxy: `${scheme}://127.0.0.1:${proxy.port}`,
        timeout: 300,
      });
      await expect(call).rejects.toMatchObject({ message: 'timeout of 300ms exceeded', phase: 'proxy' });
      if (proxy.connections > 0) await proxy.closed;
    });
  });

  it.each([
    ['http', 'https'],
    ['socks5', 'http'],
    ['https', 'http'],
  ])('gives a %s proxy proxy.timeout to open the way for %s', async (protocol, scheme) => {
    const silent = await serveSilence();
    const proxy = { protocol, host: '127.0.0.1', port: silent.port, timeout: 200 };
    const error = await failureOf(client.get(await nowhere(scheme), { proxy }));
    expect(error).toMatchObject({ isProxyError: true, isTimeout: true, phase: 'proxy' });
    if (silent.connections > 0) await silent.closed;
  });

  it.each([
    [true, 'proxy'],
    ['127.0.0.1', 'proxy'],
    ['gopher://ann:hunter2@127.0.0.1:1', 'proxy'],
    [{ port: 1 }, 'proxy.host'],
    [{ host: '127.0.0.1', port: 70000 }, 'proxy.port'],
    [{ host: '127.0.0.1', port: 1, protocol: 'gopher' }, 'proxy.protocol'],
    [{ host: '127.0.0.1', port: 1, timeout: 'soon' }, 'proxy.timeout'],
  ])('rejects the option %j', async (proxy, name) => {
    const error = await failureOf(client.get(await nowhere(), { proxy }));
    expect(error.code).toBe('ERR_BAD_OPTION_VALUE');
    expect(error.message).toContain(`${name} must be`);
    expect(shown(error)).not.toContain('hunter2');
  });
});
