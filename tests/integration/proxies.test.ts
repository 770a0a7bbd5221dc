import http2 from 'node:http2';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { describe, expect, it } from 'vitest';
import { certificates } from '../support/certificates';
import {
  login,
  serveFront,
  startDante,
  startMicrosocks,
  startTinyproxy,
} from '../support/programs/proxy-programs';
import { listen, serve } from '../support/server';

const programs = {
  http: startTinyproxy,
  https: startTinyproxy,
  socks4: startDante,
  socks5: startMicrosocks,
  socks5h: startMicrosocks,
};

const routes = [
  { adapter: 'http', httpVersion: 1, tls: false },
  { adapter: 'http', httpVersion: 1, tls: true },
  { adapter: 'fetch', httpVersion: 1, tls: false },
  { adapter: 'fetch', httpVersion: 1, tls: true },
  { adapter: 'http', httpVersion: 2, tls: true },
  { adapter: 'fetch', httpVersion: 2, tls: true },
] as const;

async function report(request, response) {
  let body = '';
  for await (const chunk of request) body += chunk;
  response.end(
    JSON.stringify({
      body,
      version: request.httpVersionMajor,
      leaked: 'proxy-authorization' in request.headers,
    }),
  );
}

describe.each(routes)('$adapter, HTTP/$httpVersion, TLS $tls', ({ adapter, httpVersion, tls }) => {
  const { key, cert, ca } = certificates;
  const serveOrigin = () =>
    httpVersion === 2
      ? listen(http2.createSecureServer({ key, cert }, report), 'https')
      : serve(report, { tls, readBody: false });
  const create = (config) =>
    rezo.create({ adapter, httpVersion, httpsAgent: new https.Agent({ ca, keepAlive: true }), ...config });

  async function startProxy(protocol, auth = login) {
    const front = await serveFront((await programs[protocol]()).port, protocol === 'https');
    return { front, proxy: { protocol, host: '127.0.0.1', port: front.port, auth } };
  }

  it.each(Object.keys(programs))('goes through a real %s proxy and reuses its tunnel', async (protocol) => {
    const [origin, { front, proxy }] = [await serveOrigin(), await startProxy(protocol)];
    const client = create({ proxy });
    for (const body of ['one', 'two', 'three'])
      expect((await client.put(origin.url, body)).data).toEqual({
        body,
        version: httpVersion,
        leaked: false,
      });
    // tinyproxy closes the connection after each request that it forwards.
    const expected = tls || protocol.startsWith('socks') ? 1 : 3;
    expect([front.connections, origin.connections]).toEqual([expected, expected]);
  });

  it.each(['http', 'https', 'socks5'])('reports that a real %s proxy wants a login', async (protocol) => {
    const [origin, { proxy }] = [await serveOrigin(), await startProxy(protocol)];
    const error = await create({ proxy: { ...proxy, auth: undefined } })
      .get(origin.url)
      .catch((failure) => failure);
    expect(error.isProxyError).toBe(true);
    expect(origin.connections).toBe(0);
  });

  it('benches a proxy that is killed, and uses it again when it is back', async () => {
    const [origin, tinyproxy, microsocks] = [
      await serveOrigin(),
      await startTinyproxy(),
      await startMicrosocks(),
    ];
    const proxies = [
      { protocol: 'http', host: '127.0.0.1', port: tinyproxy.port, auth: login },
      { protocol: 'socks5', host: '127.0.0.1', port: microsocks.port, auth: login },
    ];
    const client = create({
      proxyManager: { proxies, maxFailures: 1, cooldown: 1500 },
      retry: { limit: 3, delay: 0 },
    });
    const status = () => client.proxyManager!.status();
    async function sendFour() {
      for (let sent = 0; sent < 4; sent++) expect((await client.get(origin.url)).status).toBe(200);
    }
    await sendFour();
    expect(status().map(({ requests }) => requests)).toEqual([2, 2]);

    await tinyproxy.stop();
    await sendFour();
    expect(status().map(({ state }) => state)).toEqual(['benched', 'ready']);

    await tinyproxy.start();
    await sleep(status()[0].readyIn + 5);
    await microsocks.stop();
    await sendFour();
    expect(status()).toMatchObject([{ state: 'ready', failures: 0 }, { state: 'benched' }]);

    await tinyproxy.stop();
    await expect(client.get(origin.url)).rejects.toMatchObject({ isProxyError: true });
  });
});
