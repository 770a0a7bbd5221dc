import { execFile } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import nodeTls from 'node:tls';
import { inspect, promisify } from 'node:util';
import rezo from 'rezo';
import core from 'rezo/core';
import { connections, guard, tls } from 'rezo/features';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { certificates, createNamesake, issueCertificate, pinOf } from '../../support/certificates';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { alice, bob, ca, serveMirror, tlsCases, wrongPin } from './cases';

describe.each(['http', 'http2', 'undici', 'fetch'])('on %s', (adapter) => {
  tlsCases(adapter);

  test('reuses a connection and a context between equal settings', async () => {
    const server = await serveMirror();
    const { cert, key } = issueCertificate(['carol']);
    const making = vi.spyOn(nodeTls, 'createSecureContext');
    onTestFinished(() => making.mockRestore());
    for (let count = 0; count < 4; count++)
      await rezo.get(server.url, { adapter, tls: { ca, cert: Buffer.from(cert), key: Buffer.from(key) } });
    expect([server.connections, making.mock.calls.length]).toEqual([1, 1]);
  });

  test('accepts the pin of a verified issuer, on each new connection, but not of an unverified one', async () => {
    const server = await serveMirror({ cert: certificates.cert + ca });
    const pins = { '127.0.0.1': pinOf(ca) };
    const api = rezo.create({ adapter, keepAlive: false, tls: { ca, pins } });
    for (let count = 0; count < 3; count++) await api.get(server.url);
    expect(server.seen.map((each) => each.resumed)).toEqual([false, false, false]);
    const error = await failureOf(
      rezo.get(server.url, { adapter, rejectUnauthorized: false, tls: { pins } }),
    );
    expect(error.seenPins).toEqual([pinOf(certificates.cert)]);
  });
});

test('resumes a session only under equal settings', async () => {
  const server = await serveMirror();
  for (const identity of [alice, alice, bob, {}])
    await rezo.get(server.url, { keepAlive: false, tls: { ca, ...identity } });
  expect(server.seen.map((each) => [each.client, each.resumed])).toEqual([
    ['alice', false],
    ['alice', true],
    ['bob', false],
    [null, false],
  ]);
});

test('keeps cached responses apart by certificate and by pins', async () => {
  const server = await serveMirror();
  const api = rezo.create({ cache: true, tls: { ca } });
  const clients = [];
  for (const settings of [alice, bob, {}, { ...alice }])
    clients.push((await api.get(server.url, { tls: settings })).data.client);
  expect([clients, server.seen.length]).toEqual([['alice', 'bob', null, 'alice'], 3]);
  const error = await failureOf(api.get(server.url, { tls: { pins: { '127.0.0.1': wrongPin } } }));
  expect(error.code).toBe('ERR_TLS_PIN_MISMATCH');
});

test("keeps the client's pins when a request gives others, or undefined", async () => {
  const server = await serveMirror();
  const api = rezo.create({ tls: { ca, pins: { '127.0.0.1': wrongPin } } });
  for (const pins of [undefined, { 'a.test': wrongPin }])
    expect((await failureOf(api.get(server.url, { tls: { pins } }))).code).toBe('ERR_TLS_PIN_MISMATCH');
});

test('extraCa adds to NODE_EXTRA_CA_CERTS, and ca replaces it', async () => {
  const other = createNamesake();
  const server = await serveMirror();
  const folder = mkdtempSync(join(tmpdir(), 'rezo-tls-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'ca.pem'), ca);
  const program = `
    const { URL: url, PEM: pem } = process.env;
    const status = (tls) => require('rezo').get(url, { tls }).then((r) => r.status, (e) => e.isTlsError);
    Promise.all([status({ extraCa: pem }), status({ ca: pem })]).then((all) => console.log(all.join()));`;
  const env = { NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem'), URL: server.url, PEM: other.issue(['x']).cert };
  expect((await promisify(execFile)(process.execPath, ['-e', program], { env })).stdout).toBe('200,true\n');
});

test('works as a feature of rezo/core, and shows no secret in an error', async () => {
  const server = await serveMirror();
  const settings = { ca, ...alice, passphrase: 'hunter2', pins: { localhost: wrongPin } };
  const api = core.create({ features: [tls(settings), connections({ localAddress: '127.0.0.6' })] });
  expect((await api.get(server.url)).data).toMatchObject({ client: 'alice', from: '127.0.0.6' });
  const error = await failureOf(api.get(`https://localhost:${server.port}`));
  const shown = JSON.stringify([error, { ...error }]) + inspect(error, { depth: 9 });
  expect(shown).toContain('ERR_TLS_PIN_MISMATCH');
  for (const secret of ['hunter2', alice.key.split('\n')[1]]) expect(shown).not.toContain(secret);
});

test.each([
  [{ rejectUnauthorized: false }, 'Unknown option tls.rejectUnauthorized'],
  [{ ca: './ca.pem' }, 'tls.ca must be the contents'],
  [{ extraCa: [] }, 'tls.extraCa must be'],
  [{ ca: ca.replace(/\n.{8}/, '\n') }, 'tls.ca holds a certificate that cannot be read'],
  [{ cert: alice.cert }, 'tls.cert needs tls.key'],
  [{ key: alice.key }, 'tls.key needs tls.cert'],
  [{ cert: alice.cert, key: 'client.key' }, 'tls.key must be the contents'],
  [{ cert: alice.cert, key: bob.key }, 'tls.key is not the key of tls.cert'],
  [{ pfx: 'client.p12' }, 'tls.pfx must be the bytes'],
  [{ pfx: Buffer.from('nonsense') }, 'tls.pfx cannot be read'],
  [{ ...alice, passphrase: 1234 }, /^tls.passphrase must be a string$/],
  [{ minVersion: '1.3' }, 'tls.minVersion must be'],
  [{ servername: '127.0.0.1' }, 'tls.servername must be'],
  [{ pins: [wrongPin] }, 'tls.pins must be'],
  [{ pins: { 'a.test': 'sha256/short' } }, "tls.pins['a.test'] must be"],
  [{ pins: { 'a.test': [] } }, "tls.pins['a.test'] must be"],
  [{ pins: { 'a.test:443': wrongPin } }, 'Each key of tls.pins'],
  [{ pins: { '*.a.test': wrongPin } }, 'Each key of tls.pins'],
])('names bad setting %#, wherever it is given', async (settings, message) => {
  const server = await serveMirror();
  expect(() => tls(settings)).toThrow(message);
  expect(() => rezo.create({ tls: settings })).toThrow(message);
  await expect(rezo.get(server.url, { tls: settings })).rejects.toThrow(message);
  expect(server.connections).toBe(0);
});

test('names a bad localAddress', async () => {
  expect(() => connections({ localAddress: 'eth0' })).toThrow('localAddress must be an IP address');
  expect(() => rezo.create({ localAddress: '127.0.0.256' })).toThrow('localAddress must be an IP address');
});

test('refuses, before sending, whatever would bypass the options', async () => {
  const server = await serveMirror();
  const bypass = vi.fn();
  class OwnAgent extends https.Agent {
    createConnection = bypass;
  }
  const ways = [
    { adapter: bypass },
    { adapter: 'fetch', env: { fetch: bypass } },
    { adapter: 'fetch', fetchOptions: { dispatcher: { dispatch: bypass } } },
    { transport: { request: bypass } },
    { protocols: { 'https:': bypass } },
    { httpsAgent: new OwnAgent() },
    { httpVersion: 2, http2Options: { createConnection: bypass } },
  ];
  for (const way of ways) {
    for (const option of [{ tls: { ca } }, { localAddress: '127.0.0.2' }]) {
      const error = await failureOf(rezo.get(server.url, { ...way, ...option }));
      expect([error.code, error.message.split(' ')[0]]).toEqual(['ERR_NOT_SUPPORT', Object.keys(option)[0]]);
    }
  }
  expect([bypass.mock.calls, server.connections]).toEqual([[], 0]);
});

test.each([
  [{ tls: alice }, bob],
  [{ tls: { minVersion: 'TLSv1.3' } }, { minVersion: 'TLSv1.2' }],
  [{ tls: { servername: 'a.test' } }, { servername: 'b.test' }],
  [{ tls: { extraCa: ca } }, { secureContext: nodeTls.createSecureContext() }],
  [{ localAddress: '127.0.0.2' }, { localAddress: '127.0.0.3' }],
])('refuses conflict %# with an agent', async (config, options) => {
  const server = await serveMirror();
  for (const adapter of ['http', 'http2']) {
    const call = rezo.get(server.url, { ...config, adapter, httpsAgent: new https.Agent(options) });
    await expect(call).rejects.toThrow('set it in one place');
  }
});

test("lets a program's own tls value through", async () => {
  const server = await serve((_request, response) => response.end());
  const adapter = async (config) => ({ status: 200, headers: {}, config, data: config.tls });
  expect((await rezo.create({ tls: true }).get(server.url)).config.tls).toBe(true);
  expect((await rezo.get(server.url, { tls: 'strict', adapter })).data).toBe('strict');
});

test('shows no secret in a trace', async () => {
  const server = await serveMirror();
  const events = [];
  const note = (event) => events.push(event);
  subscribe('rezo', note);
  onTestFinished(() => void unsubscribe('rezo', note));
  await rezo.get(server.url, { tls: { ca, ...alice, passphrase: 'hunter2' } });
  const shown = JSON.stringify(events) + inspect(events, { depth: 9 });
  expect(shown).toContain(server.url);
  expect(shown).not.toMatch(/hunter2|PRIVATE KEY/);
});

test('serves streams, fetch and a guarded client', async () => {
  const server = await serveMirror();
  const api = rezo.create({ tls: { ca, ...alice }, features: [guard({ allow: ['127.0.0.1'] })] });
  expect(await (await api.fetch(server.url)).json()).toMatchObject({ client: 'alice' });
  const { data } = await api.get(server.url, { responseType: 'stream' });
  expect(JSON.parse((await data.toArray()).join(''))).toMatchObject({ client: 'alice' });
});

test('the browser build refuses both options', async () => {
  const server = await serveMirror();
  const browser = createRequire(import.meta.url)('../../../dist/browser/index.cjs');
  for (const option of [{ tls: { ca } }, { localAddress: '127.0.0.2' }]) {
    const error = await failureOf(browser.get(server.url, { ...option, adapter: 'fetch' }));
    expect(error.message).toBe(`${Object.keys(option)[0]} is not supported by this runtime's fetch`);
  }
  expect(server.connections).toBe(0);
});
