import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import http from 'node:http';
import https from 'node:https';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo/adapters/undici';
import { guard } from 'rezo/features';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { certificates, pinOf } from '../support/certificates';
import { failureOf } from '../support/failure';
import { outputOf, runProgram } from '../support/program';
import { serveProxy, serveSocks } from '../support/proxies';
import { serve, serveRaw } from '../support/server';
import { serveFor } from '../support/wires';

const { ca } = certificates;
const hello = (_request, response) => response.end('hello');
const toLoopback = async () => '127.0.0.1';

/** The requests that undici writes from now on. */
function watchUndici() {
  const written: unknown[] = [];
  const note = ({ request }) => written.push(request);
  subscribe('undici:client:sendHeaders', note);
  onTestFinished(() => void unsubscribe('undici:client:sendHeaders', note));
  return written;
}

function watchDebug() {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  return () => printed.mock.calls.map(([, line]) => line).join('\n');
}

describe.each([false, true])('undici sends, over one connection (TLS: %s)', (tls) => {
  test.each([
    ['a timeout', () => ({ timeout: 9000 })],
    ['lookup', () => ({ lookup: toLoopback })],
    ['dnsCache', () => ({ dnsCache: true })],
    ['family', () => ({ family: 4 })],
    ['localAddress', () => ({ localAddress: '127.0.0.1' })],
    ['keepAliveMsecs', () => ({ keepAliveMsecs: 9000 })],
    ['pins', () => ({ tls: { ca, pins: { [tls ? 'localhost' : 'a.test']: [pinOf(certificates.cert)] } } })],
    ['a guard', () => ({ features: [guard({ allow: ['127.0.0.1', '::1'] })] })],
    ['an HTTP proxy', async () => ({ proxy: (await serveProxy()).url })],
    ['a SOCKS proxy', async () => ({ proxy: `socks5h://127.0.0.1:${(await serveSocks()).port}` })],
  ])('with %s', async (name, configure) => {
    const server = await serveFor('undici', hello, { tls });
    const client = rezo.create({ ...(tls && { tls: { ca } }), ...(await configure()), debug: true });
    const [written, printed] = [watchUndici(), watchDebug()];
    const url = `${tls ? 'https' : 'http'}://localhost:${server.port}`;
    const bodies = [await client.get(url), await client.post(url, { a: 1 }), await client.get(url)];

    expect(bodies.map(({ data }) => data)).toEqual(['hello', 'hello', 'hello']);
    expect(written).toHaveLength(3);
    // This proxy opens a connection for each request that it forwards.
    expect(server.connections).toBe(name === 'an HTTP proxy' && !tls ? 3 : 1);
    expect(printed()).not.toContain("Node's own client");
  });
});

test('one connection to an https proxy serves several origins', async () => {
  const proxy = await serveProxy({ tls: true });
  const { port } = await serve(hello);
  const client = rezo.create({ proxy: proxy.url.replace('//', '//user:secret@'), rejectUnauthorized: false });
  for (const host of ['a.test', 'b.test'])
    expect((await client.get(`http://${host}:${port}/`)).data).toBe('hello');

  expect(proxy.connections).toBe(1);
  expect(
    proxy.requests.map(({ url, headers }) => [url, headers.host, headers['proxy-authorization']]),
  ).toEqual(
    ['a.test', 'b.test'].map((host) => [
      `http://${host}:${port}/`,
      `${host}:${port}`,
      `Basic ${btoa('user:secret')}`,
    ]),
  );
});

test('a TLS session is resumed under the same settings only', async () => {
  const resumed = (request, response) => response.end(`${request.socket.isSessionReused()}`);
  const { url } = await serveFor('undici', resumed, { tls: true });
  const get = async (config) => (await rezo.get(url, { keepAlive: false, ...config })).data;

  expect([await get({ tls: { ca } }), await get({ tls: { ca } })]).toEqual([false, true]);
  expect(await get({ rejectUnauthorized: false })).toBe(false);
  expect((await failureOf(get({}))).code).toMatch(/UNABLE_TO_VERIFY|SELF_SIGNED/);
});

test("an authority on Node's global agent counts for a request with a connection option", async () => {
  const { url } = await serveFor('undici', hello, { tls: true });
  https.globalAgent.options.ca = ca;
  onTestFinished(() => void delete https.globalAgent.options.ca);
  const written = watchUndici();
  expect((await rezo.get(url, { keepAlive: true })).data).toBe('hello');
  expect(written).toHaveLength(1);

  delete https.globalAgent.options.ca;
  expect((await failureOf(rezo.get(url, { keepAlive: true }))).code).toMatch(/UNABLE_TO_VERIFY|SELF_SIGNED/);
});

test.each(['http', 'https'])(
  'a timeout closes a connection to a proxy that never answers, for %s',
  async (scheme) => {
    let closed;
    const proxy = await serveRaw(
      (socket) => (closed = new Promise((end) => socket.resume().on('close', end))),
    );
    const error = await failureOf(rezo.get(`${scheme}://origin.test/`, { proxy: proxy.url, timeout: 500 }));
    expect(error).toMatchObject({ code: 'ECONNABORTED', phase: scheme === 'https' ? 'proxy' : 'response' });
    await closed;
  },
);

test('concurrent requests each get a connection, and reuse them', async () => {
  const server = await serve((_request, response) => sleep(20).then(() => response.end()));
  const wave = () => Promise.all(Array.from({ length: 5 }, () => rezo.get(server.url, { keepAlive: true })));
  await wave();
  await wave();
  expect([server.requests.length, server.connections]).toEqual([10, 5]);
});

test('an idle connection does not keep the process alive', async () => {
  const { url } = await serve(hello);
  const program = `
    import rezo from 'rezo/adapters/undici';
    console.log((await rezo.get('${url}', { keepAliveMsecs: 600_000 })).data);`;
  expect(await outputOf(runProgram(program))).toBe('hello');
});

test.each([{}, { keepAlive: true }])('a fake clock does not hold up a request with %j', async (config) => {
  const { url } = await serve(hello);
  await rezo.get(url, config);
  await sleep(10);
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  for (let count = 0; count < 2; count++) expect((await rezo.get(url, config)).data).toBe('hello');
});

test.each([
  ['httpAgent', () => ({ httpAgent: new http.Agent() })],
  ['insecureHTTPParser', () => ({ insecureHTTPParser: true })],
  ['transport', () => ({ transport: http })],
  ['a streamed or large body', () => ({ method: 'post', data: Readable.from(['a']), family: 4 })],
  [
    'what undici refuses (expect header not supported)',
    () => ({ headers: { Expect: '100-continue' }, family: 4 }),
  ],
])("debug says that %s sends a request to Node's own client", async (reason, configure) => {
  const { url } = await serve(hello);
  const [written, printed] = [watchUndici(), watchDebug()];
  expect((await rezo.request({ url, debug: true, ...configure() })).data).toBe('hello');
  expect(printed()).toContain(`sent by Node's own client, not by undici, because of ${reason}`);
  expect(written).toEqual([]);
});
