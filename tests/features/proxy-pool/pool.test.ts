import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import axios from 'axios';
import rezo, { ProxyManager } from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { serveProxy, serveSilence, serveSocks } from '../../support/proxies';
import { closedPort, serve, serveRaw } from '../../support/server';

const serveOk = (options = {}) => serve((_request, response) => response.end('ok'), options);
const deadProxy = async () => `http://127.0.0.1:${await closedPort()}`;
const states = (client) => client.proxyManager.status().map(({ state }) => state);
const refusing = (status) =>
  serveRaw((socket) =>
    socket.once('data', () => socket.end(`HTTP/1.1 ${status} No\r\nContent-Length: 0\r\n\r\n`)),
  );
const retry = { limit: 3, delay: 0 };

describe.each(adapters)('a proxy pool on %s', (adapter) => {
  const pooled = (proxyManager, config = {}) =>
    rezo.create({ adapter, proxyManager, rejectUnauthorized: false, ...config });

  it('spreads requests over HTTP and SOCKS proxies', async () => {
    const [origin, first, second] = [await serveOk(), await serveProxy(), await serveSocks()];
    const client = pooled({
      proxies: [first.url, { protocol: 'socks5', host: '127.0.0.1', port: second.port }],
    });
    await Promise.all([1, 2, 3, 4].map(() => client.get(origin.url)));
    expect([first.requests.length, second.requests.length]).toEqual([2, 2]);
  });

  it.each([
    ['is unreachable', false, deadProxy],
    ['answers 407', false, async () => (await refusing(407)).url],
    ['answers a CONNECT with 407', true, async () => (await refusing(407)).url],
    ['refuses the tunnel', true, async () => (await refusing(403)).url],
    ['stalls the tunnel', true, async () => (await serveSilence()).url],
    [
      'refuses a SOCKS login',
      false,
      async () => `socks5://a:b@127.0.0.1:${(await serveSocks({ password: 'c' })).port}`,
    ],
  ])('benches a proxy that %s, and retries through the next', async (_name, tls, broken) => {
    const [origin, good] = [await serveOk({ tls }), await serveProxy()];
    const proxies = [await broken(), good.url];
    const client = pooled(
      { proxies, maxFailures: 1, rotation: 'per-proxy-limit', limit: 9 },
      { retry, timeout: 1000 },
    );
    expect(await client.get(origin.url)).toMatchObject({ data: 'ok', attempts: 2 });
    expect(states(client)).toEqual(['benched', 'ready']);
  });

  it.each([false, true])(
    'sends a POST through the next proxy if the first refuses the connection (TLS: %s)',
    async (tls) => {
      const [origin, good] = [await serveOk({ tls }), await serveProxy()];
      const client = pooled(
        { proxies: [await deadProxy(), good.url], rotation: 'per-proxy-limit', limit: 9 },
        { retry },
      );
      expect((await client.post(origin.url, 'once')).attempts).toBe(2);
      expect(origin.requests.map(({ body }) => String(body))).toEqual(['once']);
    },
  );

  it('does not repeat a POST that a proxy took before it hung up', async () => {
    const [origin, good] = [await serveOk(), await serveProxy()];
    const rude = await serveRaw((socket) => socket.once('data', () => socket.destroy()));
    const client = pooled({ proxies: [rude.url, good.url] }, { retry });
    expect((await failureOf(client.post(origin.url, 'once'))).isNetworkError).toBe(true);
    expect(good.requests).toHaveLength(0);
  });

  it('leaves the pool when a hook gives a retry its own proxy', async () => {
    const [origin, own] = [await serveOk(), await serveProxy()];
    const onRetry = ({ config }) => void (config.proxy = own.url);
    const client = pooled({ proxies: [await deadProxy()] }, { retry: { ...retry, onRetry } });
    expect((await client.get(origin.url)).attempts).toBe(2);
    expect(own.requests).toHaveLength(1);
  });

  it("does not bench for the origin's statuses, its slowness or an abort", async () => {
    const origin = await serve(
      ({ url }, response) => url === '/slow' || response.writeHead(Number(url!.slice(1))).end(),
      { tls: true },
    );
    const silent = await serveSilence();
    const client = pooled({ proxies: [silent.url, (await serveProxy()).url], maxFailures: 1 });
    const controller = new AbortController();
    void silent.reached.then(() => controller.abort());
    expect((await failureOf(client.get(origin.url, { signal: controller.signal }))).code).toBe(
      'ERR_CANCELED',
    );
    expect(states(client)).toEqual(['ready', 'ready']);
    client.proxyManager!.remove(silent.url);
    for (const status of [407, 502])
      expect((await failureOf(client.get(`${origin.url}/${status}`))).status).toBe(status);
    expect(
      (await failureOf(client.get(`${origin.url}/slow`, { timeouts: { response: 50 } }))).isTimeout,
    ).toBe(true);
    expect(states(client)).toEqual(['ready']);
  });

  it('never goes direct, whatever NO_PROXY says, and shows no credentials', async () => {
    vi.stubEnv('NO_PROXY', '*');
    onTestFinished(() => void vi.unstubAllEnvs());
    const origin = await serveOk();
    const client = pooled(
      { proxies: [(await deadProxy()).replace('//', '//ann:hunter2@')], maxFailures: 2 },
      { retry },
    );
    const error = await failureOf(client.get(origin.url));
    expect(error).toMatchObject({
      code: 'ERR_PROXY_UNAVAILABLE',
      isProxyError: true,
      config: { url: origin.url },
    });
    expect(error.cause.code).toBe('ECONNREFUSED');
    expect(origin.connections).toBe(0);
    expect(
      inspect([error, client.proxyManager, client.proxyManager!.status()]) + JSON.stringify(error),
    ).not.toContain('hunter2');
    await client.get(origin.url, { useProxyManager: false });
    await client.get(origin.url, { proxy: false });
    await client.get(origin.url, { proxy: (await serveProxy()).url });
    expect(origin.requests).toHaveLength(3);
  });

  it.each(['allowHosts', 'denyHosts'])('applies %s to each hop', async (list) => {
    const proxy = await serveProxy();
    const inside = await serve((_request, response) =>
      response.writeHead(302, { location: `${outside.url}/end` }).end(),
    );
    const outside = await serve(({ url }, response) =>
      response.writeHead(url === '/end' ? 200 : 302, { location: inside.url }).end(),
    );
    const listed = list === 'allowHosts' ? inside : outside;
    const client = pooled({ proxies: [proxy.url], [list]: [`127.0.0.1:${listed.port}`] });
    expect((await client.get(outside.url)).status).toBe(200);
    expect(proxy.requests.map(({ url }) => url)).toEqual([`${inside.url}/`]);
    client.proxyManager!.remove(proxy.url);
    expect((await failureOf(client.get(outside.url))).code).toBe('ERR_PROXY_UNAVAILABLE');
    expect(inside.requests).toHaveLength(1);
  });

  it('streams a body through the next proxy after a 407', async () => {
    const [origin, good] = [await serveOk(), await serveProxy()];
    const client = pooled({ proxies: [(await refusing(407)).url, good.url] }, { retry });
    let text = '';
    for await (const chunk of client.stream(origin.url)) text += Buffer.from(chunk);
    expect([text, good.requests.length]).toEqual(['ok', 1]);
  });

  it('refuses a request that swaps in a fetch with no proxy support', async () => {
    const origin = await serveOk();
    const client = pooled(
      { proxies: [(await serveProxy()).url] },
      { adapter: 'fetch', env: { fetch: (...call: [string]) => fetch(...call) } },
    );
    expect((await failureOf(client.get(origin.url))).code).toBe('ERR_NOT_SUPPORT');
    expect(origin.connections).toBe(0);
  });

  it('leaves no proxy in the config of a stream that fails later', async () => {
    let cut;
    const proxy = await serveRaw((socket) => {
      socket.once('data', () => socket.write('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf'));
      cut = () => socket.destroy();
    });
    const { data } = await pooled({ proxies: [proxy.url] }).get((await serveOk()).url, {
      responseType: 'stream',
    });
    cut();
    const { config } = await failureOf(readText(data));
    expect(config.proxy).toBeUndefined();
  });

  it('takes the next proxy when a config is sent again', async () => {
    const [origin, good] = [await serveOk(), await serveProxy()];
    const client = pooled({ proxies: [await deadProxy(), good.url] });
    const { config } = await failureOf(client.get(origin.url));
    expect(config.proxy).toBeUndefined();
    expect((await client.request(config)).config.proxy).toBeUndefined();
    expect(good.requests).toHaveLength(1);
  });
});

describe("a proxy pool on a user's own adapter", () => {
  const proxies = [1, 2, 3].map((port) => `http://127.0.0.1:${port}`);
  function recording(proxyManager, statusFor = (_port) => 200) {
    const seen: any[] = [];
    const adapter = async (config) => {
      seen.push(config.proxy);
      return { status: statusFor(config.proxy.port), statusText: '', headers: {}, data: '', config };
    };
    const client = rezo.create({ adapter, proxyManager, url: 'http://127.0.0.1/' });
    async function send(times) {
      for (let sent = 0; sent < times; sent++) await client.get('http://127.0.0.1/').catch(() => {});
      return seen
        .splice(0)
        .map(({ port }) => port)
        .join('');
    }
    return { client, seen, send };
  }

  it('rotates in order, by a limit, or at random', async () => {
    expect(await recording({ proxies }).send(5)).toBe('12312');
    expect(await recording({ proxies, rotation: 'per-proxy-limit', limit: 2 }).send(7)).toBe('1122331');
    const random = await recording({ proxies, rotation: 'random' }).send(90);
    expect(new Set(random).size).toBe(3);
    expect(random).toMatch(/(.)\1/);
  });

  it("hands over axios's object form, and forgets it afterwards", async () => {
    const { client, seen } = recording({ proxies: ['socks5://ann:p%40ss@[::1]'] });
    expect((await client.get('http://127.0.0.1/')).config.proxy).toBeUndefined();
    expect(seen).toEqual([
      { protocol: 'socks5', host: '::1', port: 1080, auth: { username: 'ann', password: 'p@ss' } },
    ]);
  });

  it('brings a proxy back after the cooldown, on probation', async () => {
    const { client, send } = recording({ proxies, maxFailures: 2, cooldown: 500 }, (port) =>
      port === 1 ? 407 : 200,
    );
    expect(await send(8)).toBe('12312323');
    await sleep(client.proxyManager!.status()[0].readyIn + 5);
    expect(await send(5)).toBe('12323');
  });

  it('counts only failures in a row', async () => {
    const statuses = [407, 200, 407, 500, 407];
    const { client, send } = recording({ proxies: [proxies[0]], maxFailures: 2 }, () => statuses.shift()!);
    await send(5);
    expect(client.proxyManager!.status()).toEqual([
      { url: proxies[0], state: 'ready', requests: 5, failures: 1, readyIn: 0 },
    ]);
  });

  it.each([200, 407])('ignores a %i for a request that began before its proxy was benched', async (late) => {
    const statuses = [407, late];
    const { client } = recording({ proxies: [proxies[0]], maxFailures: 1 }, () => statuses.shift()!);
    await Promise.allSettled([client.get('http://127.0.0.1/'), client.get('http://127.0.0.1/')]);
    expect(client.proxyManager!.status()).toMatchObject([{ state: 'benched', requests: 2, failures: 1 }]);
  });

  it('adds and removes proxies in a pool that extend() shares and create() does not', async () => {
    const { client, send } = recording({ proxies });
    client.create().proxyManager!.remove(proxies[0]);
    const pool = client.extend().proxyManager!;
    expect([pool.remove(proxies[1]), pool.remove(proxies[1])]).toEqual([true, false]);
    pool.add(proxies[0]);
    pool.add({ host: '127.0.0.1', port: 4 });
    expect(await send(4)).toBe('1341');
  });

  it("fails over on axios's adapter, and stops a redirect that would go direct", async () => {
    const [inside, good] = [await serveOk(), await serveProxy()];
    const outside = await serve((_request, response) =>
      response.writeHead(302, { location: inside.url }).end(),
    );
    const proxyManager = {
      proxies: [await deadProxy(), good.url],
      maxFailures: 1,
      allowHosts: [`127.0.0.1:${inside.port}`],
    };
    const client = rezo.create({ adapter: axios.getAdapter('http') as never, proxyManager, retry });
    expect((await client.get(inside.url)).data).toBe('ok');
    expect(states(client)).toEqual(['benched', 'ready']);
    await expect(client.get(outside.url)).rejects.toThrow('needs the proxy pool');
    expect(inside.requests).toHaveLength(1);
  });
});

it.each([
  [{ proxies: 'http://127.0.0.1' }, 'proxyManager.proxies'],
  [{ proxies: ['ftp://127.0.0.1'] }, 'proxy must be'],
  [{ proxies: ['pac+http://127.0.0.1/a.pac'] }, 'PAC'],
  [{ rotation: 'fair' }, 'proxyManager.rotation'],
  [{ rotation: 'per-proxy-limit' }, 'proxyManager.limit'],
  [{ limit: 2 }, 'proxyManager.limit'],
  [{ maxFailures: 0 }, 'proxyManager.maxFailures'],
  [{ cooldown: '1s' }, 'proxyManager.cooldown'],
  [{ allowHosts: [] }, 'proxyManager.allowHosts'],
  [{ allowHosts: ['https://example.com'] }, 'proxyManager.allowHosts'],
  [{ blacklist: [] }, 'no option blacklist'],
])('refuses the pool options %j at once', (options, message) => {
  expect(() => new ProxyManager({ proxies: [], ...options } as never)).toThrow(message);
});

it('refuses a line of over 8,192 characters, but not a long list', () => {
  const line = (length) => `10.0.0.1:8080:ann:`.padEnd(length, 'p');
  const many = Array.from({ length: 2000 }, (_, index) => `proxy-${index}.test:3128`).join('\n');
  expect(new ProxyManager({ proxies: [line(8192), many] }).status()).toHaveLength(2001);
  for (const text of [line(8193), ':1,@'.repeat(1e6)])
    expect(() => new ProxyManager({ proxies: [many, text] })).toThrow(
      /proxies\[1\].*at most 8,192 characters/,
    );
});
