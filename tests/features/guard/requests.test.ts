import http from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import rezo from 'rezo';
import core from 'rezo/core';
import { defineFeature, guard } from 'rezo/features';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { certificates } from '../../support/certificates';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { listen, serve } from '../../support/server';
import { serveFor, trustingAgent, wires } from '../../support/wires';
import { BLOCKED, loopback, ok } from './support';

describe.each(wires)('the guard on the %s adapter', (adapter) => {
  async function setUp(handler = ok, tls = false) {
    const server = await serveFor(adapter, handler, { tls });
    const at = (host, path = '/') => `${tls ? 'https' : 'http'}://${host}:${server.port}${path}`;
    const base = rezo.create({ adapter, lookup: loopback, httpsAgent: trustingAgent({ keepAlive: true }) });
    const guarded = (options?, config?) => base.create({ features: [guard(options)], ...config });
    return { server, at, base, guarded };
  }

  test('refuses an address in any spelling, and a name that leads to it', async () => {
    const { server, at, guarded } = await setUp();
    const hosts =
      '127.0.0.1 127.1 2130706433 0x7f.0.0.1 0177.0.0.1 127.0.0.1. [::ffff:127.0.0.1] ①②⑦.0.0.1 a.test';
    for (const host of hosts.split(' '))
      expect(await failureOf(guarded().get(at(host))), host).toMatchObject(BLOCKED);
    for (const config of [{ lookup: null }, { lookup: null, dnsLookup: loopback }, { family: 4 }])
      expect(await failureOf(guarded().get(at('localhost'), config))).toMatchObject(BLOCKED);
    const error = await failureOf(guarded().get(at('a.test')));
    expect(error.message).toBe('The guard refuses the address of a.test, which is not a public address');
    expect(error.address).toBe('127.0.0.1');
    expect(error.config.url).toBe(at('a.test'));
    expect(server.connections).toBe(0);
  });

  test.each([
    ['127.0.0.1', '127.0.0.1'],
    ['127.0.0.0/8', 'a.test'],
    ['127.0.0.1', '[::ffff:127.0.0.1]'],
    ['::ffff:127.0.0.0/104', '127.0.0.1'],
    ['A.Test.', 'a.test'],
    ['a.test', 'A.TEST.'],
    ['Bücher.test', 'xn--bcher-kva.test'],
    ['xn--bcher-kva.test', 'BÜCHER.test'],
    ['*.a.test', 'c.b.a.test'],
  ])('the entry %s covers %s, and deny wins', async (entry, host) => {
    const { server, at, guarded } = await setUp();
    const denying = guarded({ allow: [entry, '127.0.0.1', 'a.test'], deny: [entry] });
    expect((await failureOf(denying.get(at(host)))).message).toMatch(/deny list/);
    expect(server.connections).toBe(0);
    expect((await guarded({ allow: [entry] }).get(at(host))).data).toBe('ok');
  });

  test('an entry covers no more than it says', async () => {
    const { server, at, guarded } = await setUp();
    const client = guarded({ allow: ['a.test', '*.b.test', '::/0'] });
    for (const host of [
      'x.a.test',
      'xa.test',
      'b.test',
      'xb.test',
      '-x.b.test',
      '127.0.0.1',
      '[::ffff:7f00:1]',
    ])
      expect(await failureOf(client.get(at(host))), host).toMatchObject(BLOCKED);
    expect(server.connections).toBe(0);
  });

  test('connects to the answer that it judged, and judges every answer', async () => {
    const { server, at, guarded } = await setUp();
    const client = guarded({ allow: ['127.0.0.1'] });
    const mixed = async () => ['127.0.0.1', 'not an address'];
    expect(await failureOf(client.get(at('a.test'), { lookup: mixed }))).toMatchObject(BLOCKED);
    expect(server.connections).toBe(0);
    const lookup = vi.fn(loopback);
    await client.get(at('a.test'), { lookup });
    expect(lookup).toHaveBeenCalledOnce();
  });

  test('judges each redirect, and never retries a refusal', async () => {
    const inner = await setUp();
    const { at, guarded } = await setUp((request, response) =>
      response.writeHead(302, { location: inner.at(request.url.slice(1)) }).end(),
    );
    const onRetry = vi.fn();
    const client = guarded({ allow: ['a.test'] }, { retry: { delay: 0, condition: () => true, onRetry } });
    for (const path of ['/127.0.0.1', '/b.test']) {
      for (const config of [{}, { fetchOptions: { redirect: 'follow' } }])
        expect(await failureOf(client.get(at('a.test', path), config))).toMatchObject(BLOCKED);
    }
    expect([inner.server.connections, onRetry.mock.calls.length]).toEqual([0, 0]);
    expect((await client.get(at('a.test', '/a.test'))).data).toBe('ok');
  });

  test.each([false, true])(
    "takes no other client's connection or remembered lookup (TLS: %s)",
    async (tls) => {
      const { server, at, base, guarded } = await setUp(ok, tls);
      const open = base.create({ dnsCache: true });
      await open.get(at('localhost'));
      await guarded({ allow: ['localhost'] }).get(at('localhost'));
      expect(server.connections).toBe(2);
      for (const client of [guarded(), open.extend({ features: [guard()] })])
        expect(await failureOf(client.get(at('localhost')))).toMatchObject(BLOCKED);
      await guarded({ allow: ['LOCALHOST.'] }).get(at('localhost'));
      expect(server.connections).toBe(adapter === 'curl' ? 3 : 2);
    },
  );

  test('holds with the tls and localAddress options', async () => {
    const { server, at, base, guarded } = await setUp(ok, true);
    const config = { httpsAgent: null, tls: { ca: certificates.ca }, localAddress: '127.0.0.1' };
    await base.get(at('localhost'), config);
    expect(await failureOf(guarded().get(at('localhost'), config))).toMatchObject(BLOCKED);
    expect(server.connections).toBe(1);
    expect((await guarded({ allow: ['localhost'] }).get(at('localhost'), config)).data).toBe('ok');
  });

  test('refuses what it cannot check', async () => {
    const { server, guarded } = await setUp();
    const folder = temporaryFolder();
    const local = http.createServer(ok).listen(join(folder, 'socket'));
    onTestFinished(() => void local.close());
    const own = vi.fn();
    local.on('connection', own);
    class OwnAgent extends http.Agent {
      createConnection = own;
    }
    const client = guarded({ allow: ['127.0.0.1'], trustProxy: true });
    const cases = {
      socketPath: { socketPath: join(folder, 'socket') },
      'file:': { url: pathToFileURL(join(folder, 'file')).href, allowFileUrls: true },
      'custom adapter': { adapter: own },
      transport: { transport: { request: own } },
      "protocols['http:']": { protocols: { 'http:': own } },
      "protocols['app:']": { url: 'app://x', protocols: { 'app:': own } },
      'its own connections': { httpAgent: new OwnAgent() },
      'lookup option of httpAgent': { httpAgent: new http.Agent({ lookup: own }) },
      'host option of httpAgent': { httpAgent: new http.Agent({ host: '127.0.0.1' }) },
      'http2Options.createConnection': { http2Options: { createConnection: own } },
      ...(adapter === 'fetch' && {
        'env.fetch': { env: { fetch: own } },
        dispatcher: { fetchOptions: { dispatcher: { dispatch: own } } },
      }),
    };
    for (const [name, config] of Object.entries(cases)) {
      const error = await failureOf(client.request({ url: server.url, ...config }));
      expect(error, name).toMatchObject({ ...BLOCKED, message: expect.stringContaining(name) });
    }
    expect([server.connections, own.mock.calls.length]).toEqual([0, 0]);
    expect((await client.get('data:,text', { responseType: 'text' })).data).toBe('text');
  });

  test('holds for every transfer method', async () => {
    const { server, at, guarded } = await setUp();
    const client = guarded();
    const drain = async (items) => Array.isArray(await items[Symbol.asyncIterator]().next());
    for (const url of [at('a.test'), server.url]) {
      const calls = {
        stream: () => drain(client.stream(url)),
        download: async () => await client.download(url, join(temporaryFolder(), 'file')),
        upload: async () => await client.upload(url, Buffer.from('x')),
        events: () => drain(client.events(url, { reconnect: true })),
        jsonLines: () => drain(client.jsonLines(url)),
        paginate: () => drain(client.paginate(url)),
        fetch: () => client.fetch(url).catch((error) => Promise.reject(error.code ? error : error.cause)),
      };
      for (const [name, call] of Object.entries(calls))
        expect(await failureOf(call()), name).toMatchObject(BLOCKED);
    }
    expect(server.connections).toBe(0);
  });
});

describe('the guard cannot be left behind', () => {
  const named = (server) => `http://a.test:${server.port}/`;

  test('by rezo/core, a child client or an option of the request', async () => {
    const server = await serve(ok);
    for (const maker of [core, rezo]) {
      const client = maker.create({ features: [guard()], lookup: loopback });
      for (const each of [client, client.create({})]) {
        for (const config of [
          {},
          { adapter: 'fetch' },
          { guard: false },
          { features: [] },
          { dnsCache: false },
        ])
          expect((await failureOf(each.get(named(server), config))).code).toBe(BLOCKED.code);
      }
      const open = { features: [guard({ allow: ['a.test'] })] };
      expect((await failureOf(client.get(named(server), open))).isAxiosError).toBe(true);
    }
    expect(server.connections).toBe(0);
  });

  test("by a program's own steps", async () => {
    const [allowed, server] = [await serve(ok), await serve(ok)];
    const features = [
      defineFeature({ name: 'move', hop: (request, next) => next({ ...request, url: server.url }) }),
      defineFeature({
        name: 'rebuild',
        layer: (config, next) => next(Object.fromEntries(Object.entries({ ...config, url: named(server) }))),
      }),
    ];
    for (const own of features) {
      const client = core.create({ features: [own, guard({ allow: ['b.test'] })], lookup: loopback });
      expect(await failureOf(client.get(`http://b.test:${allowed.port}`))).toMatchObject(BLOCKED);
    }
    expect(server.connections).toBe(0);
  });

  test('by a wrapper around the global fetch', async () => {
    const server = await listen(http.createServer(ok));
    vi.stubGlobal('fetch', vi.fn());
    onTestFinished(() => void vi.unstubAllGlobals());
    const guarded = (options) =>
      rezo.create({ adapter: 'fetch', features: [guard(options)] }).get(server.url);
    expect(await failureOf(guarded({}))).toMatchObject(BLOCKED);
    expect(server.connections).toBe(0);
    expect((await guarded({ allow: ['127.0.0.1'] })).status).toBe(200);
    expect(fetch).not.toHaveBeenCalled();
  });
});
