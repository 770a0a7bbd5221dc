import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import rezo from 'rezo';
import { chrome, firefox, safari } from 'rezo/stealth';
import { expect, test } from 'vitest';
import { serveProxy } from '../../support/proxies';
import { serve, serveRaw } from '../../support/server';
import { pairsOf, serveHttp2, trusting } from './servers';

const ok = (_request, response) => response.end('ok');
const cipher = (request, response) => response.end(request.socket.getCipher().name);
const redirecting = (request, response) => {
  const location = new URL(request.url, 'http://localhost').searchParams.get('to');
  response.writeHead(location ? 307 : 200, location ? { location } : {}).end();
};
const namesOf = ({ rawHeaders }) => pairsOf(rawHeaders).map(([name]) => name);
const lookup = async () => ({ address: '127.0.0.1', family: 4 });
const via = (from, to) => `${from}/?to=${encodeURIComponent(to)}`;

test.each(['http', 'undici'])("a child keeps the browser's order and spelling on %s", async (adapter) => {
  const server = await serve(ok);
  const child = rezo.create({ stealth: firefox, adapter }).create();
  await child.post(server.url, { a: 1 }, { headers: { cookie: 'a=1', 'x-Own': '1' } });
  expect(namesOf(server.requests[0]).join(' ')).toBe(
    'Host User-Agent Accept Accept-Language Accept-Encoding Referer Content-Type x-Own Content-Length Origin Connection Cookie Sec-Fetch-Dest Sec-Fetch-Mode Sec-Fetch-Site Priority',
  );
  expect(server.requests[0].headers).toMatchObject({ accept: '*/*', 'user-agent': firefox.userAgent });
});

test("the caller's headers are kept, and false leaves one out", async () => {
  const server = await serve(ok);
  const own = { 'user-agent': 'mine', accept: 'application/json', 'accept-encoding': 'identity' };
  await rezo.get(server.url, { stealth: chrome, headers: { ...own, 'Accept-Language': false } });
  expect(server.requests[0].headers).toMatchObject({ ...own, 'sec-fetch-mode': 'cors' });
  expect(server.requests[0].headers).not.toHaveProperty('accept-language');
});

test('hints and Sec-Fetch-* stop at a hop that is not secure', async () => {
  const server = await serve(redirecting);
  await rezo.get(via(server.url, `http://a.test:${server.port}/`), { stealth: chrome, lookup });
  const [first, second] = server.requests;
  expect(first.headers).toMatchObject({ 'sec-ch-ua-mobile': '?0', 'sec-fetch-site': 'none' });
  expect(namesOf(second).filter((name) => /^sec-/i.test(name))).toEqual([]);
  expect(second.headers).toMatchObject({ host: `a.test:${server.port}`, 'accept-encoding': 'gzip, deflate' });
});

test('Sec-Fetch-Site and Origin remember how far the redirects have led', async () => {
  const server = await serve(redirecting, { tls: true });
  const [home, sibling, other] = ['a.example.test', 'b.example.test', 'b.test'].map(
    (host) => `https://${host}:${server.port}`,
  );
  const api = rezo.create({ stealth: chrome, lookup, httpsAgent: trusting() });
  await api.post(via(home, via(sibling, via(other, home))), { a: 1 });
  expect(server.requests.map(({ headers }) => [headers['sec-fetch-site'], headers.origin])).toEqual([
    ['same-origin', home],
    ['same-site', home],
    ['cross-site', 'null'],
    ['cross-site', 'null'],
  ]);
});

test.each([
  ['chrome', chrome, ':method :authority :scheme :path', 'priority', 6_291_456],
  ['firefox', firefox, ':method :path :authority :scheme', 'te', 131_072],
  ['safari', safari, ':method :scheme :authority :path', 'accept-encoding', 2_097_152],
])('%s speaks HTTP/2 in its own way, on its own session', async (_name, stealth, pseudo, last, window) => {
  const server = await serveHttp2(ok);
  const httpsAgent = trusting();
  await rezo.get(server.url, { http2: true, httpsAgent });
  await rezo.get(server.url, { stealth, httpsAgent });
  const names = namesOf(server.requests[1]);
  expect([names.slice(0, 4).join(' '), names.at(-1)]).toEqual([pseudo, last]);
  expect(server.requests[1].settings.initialWindowSize).toBe(window);
  expect(server.connections).toBe(2);
});

test('connections are reused, but apart from ordinary ones', async () => {
  const server = await serve(ok);
  for (const stealth of [false, chrome, safari, chrome, false]) await rezo.get(server.url, { stealth });
  expect(server.connections).toBe(3);
});

test('the ciphers hold through a proxy, and certificates are still checked', async () => {
  const server = await serve(cipher, { tls: { honorCipherOrder: false } });
  const proxy = await serveProxy();
  const api = rezo.create({ proxy: proxy.url, httpsAgent: trusting(), http2: false });
  expect((await api.get(server.url)).data).toBe('TLS_AES_256_GCM_SHA384');
  expect((await api.get(server.url, { stealth: chrome })).data).toBe('TLS_AES_128_GCM_SHA256');
  expect(proxy.requests).toHaveLength(2);
  await expect(rezo.get(server.url, { stealth: chrome })).rejects.toThrow(/certificate/);
});

test.each([true, false])(
  'the handshake has the curves, signatures and ALPN, with http2: %s',
  async (http2) => {
    let hello;
    const server = await serveRaw((socket) =>
      socket.once('data', (bytes) => {
        hello = bytes.toString('hex');
        socket.destroy();
      }),
    );
    await expect(rezo.get(`https://127.0.0.1:${server.port}`, { stealth: chrome, http2 })).rejects.toThrow();
    expect(hello).toContain('130113021303c02bc02fc02cc030cca9cca8c013c014009c009d002f0035');
    expect(hello).toContain('001d00170018');
    expect(hello).toContain('001004030804040105030805050108060601');
    expect(hello).toContain(Buffer.from(`${http2 ? '\x02h2' : '\x09'}\x08http/1.1`).toString('hex'));
  },
);

test.each([true, 'chrome', { browser: 'chrome' }])(
  '%j is an error that shows the import',
  async (stealth) => {
    const server = await serve(ok);
    await expect(rezo.get(server.url, { stealth })).rejects.toThrow("import { chrome } from 'rezo/stealth'");
  },
);

test.each(['fetch', async () => ({ status: 200 })])(
  'an adapter that cannot keep to it refuses',
  async (adapter) => {
    const server = await serve(ok);
    await expect(rezo.get(server.url, { stealth: chrome, adapter })).rejects.toMatchObject({
      code: 'ERR_NOT_SUPPORT',
    });
    expect(server.connections).toBe(0);
  },
);

test("the cache tells profiles apart by Vary, and revalidates in the browser's order", async () => {
  const server = await serve(({ headers }, response) => {
    const fields = { vary: 'User-Agent', etag: '"1"', 'cache-control': 'no-cache' };
    response.writeHead(headers['if-none-match'] ? 304 : 200, fields).end(headers['user-agent']);
  });
  const api = rezo.create({ cache: true });
  for (const stealth of [chrome, firefox, firefox])
    expect((await api.get(server.url, { stealth })).data).toBe(stealth.userAgent);
  expect(namesOf(server.requests[2]).slice(-2)).toEqual(['If-None-Match', 'Priority']);
});

test('importing rezo loads no profile', () => {
  const script = `require('rezo'); console.log(Object.keys(require.cache).join('\\n'))`;
  const files = execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }).trim().split('\n');
  expect(files.length).toBeGreaterThan(1);
  expect(files.filter((file) => readFileSync(file, 'utf8').includes('sec-ch-ua'))).toEqual([]);
});
