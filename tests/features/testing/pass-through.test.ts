import { join } from 'node:path';
import { Readable } from 'node:stream';
import { Rezo } from 'rezo';
import { guard } from 'rezo/features';
import { cassette, mock } from 'rezo/testing';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { closedPort, serve } from '../../support/server';

const PASS = { passThrough: true };
const passing = () => mock().any(/./, PASS).get('/fake', { body: 'fake' });

function serveEcho() {
  return serve(({ url, body }, response) => {
    if (url === '/away') response.writeHead(302, { location: '/fake' });
    response.end(`real ${body}`);
  });
}

describe.for(adapters)('on %s', (adapter) => {
  test('bodies reach the server and the history', async () => {
    const { url, requests } = await serveEcho();
    const server = mock().post('/', ({ body }) => (body.isFake ? { body: 'fake' } : PASS));
    const api = new Rezo({ adapter, baseURL: url, features: [server] });
    const form = new FormData();
    form.set('a', 'field');
    expect((await api.post('/', { isFake: true })).data).toBe('fake');
    expect((await api.post('/', { a: 1 })).data).toBe('real {"a":1}');
    expect((await api.post('/', Readable.from(['a', 'b']))).data).toBe('real ab');
    expect((await api.post('/', form)).data).toContain('field');
    expect(server.calls.map(({ body }) => body)).toEqual([
      { isFake: true },
      { a: 1 },
      'ab',
      expect.any(FormData),
    ]);
    expect((await failureOf(api.get('/'))).code).toBe('ERR_MOCK_UNMATCHED');
    expect(requests).toHaveLength(3);
    server.assertDone();
  });

  test('each redirect is routed anew', async () => {
    const { url, requests } = await serveEcho();
    const server = passing().get('/start', { status: 302, headers: { location: '/away' } });
    expect((await new Rezo({ adapter, features: [server] }).get(`${url}/start`)).data).toBe('fake');
    expect([server.calls.length, requests.length]).toEqual([3, 1]);
  });

  test('the proxy carries it, and the guard judges it', async () => {
    const { url, port, requests } = await serveEcho();
    const target = `http://127.0.0.1:${await closedPort()}/`;
    await new Rezo({ adapter, proxy: url, features: [passing()] }).get(target);
    const guarded = new Rezo({ adapter, features: [passing(), guard()] });
    const lookup = async () => ({ address: '127.0.0.1', family: 4 as const });
    for (const each of [url, `http://name.example.com:${port}`])
      expect((await failureOf(guarded.get(each, { lookup }))).code).toBe('ERR_ADDRESS_BLOCKED');
    expect(requests.map((each) => each.url)).toEqual([target]);
  });

  test('a refused POST counts as never sent, and a silent server times out', async () => {
    const server = passing();
    const api = new Rezo({ adapter, features: [server] });
    await failureOf(
      api.post(`http://127.0.0.1:${await closedPort()}`, 'a', { retry: { limit: 1, delay: 0 } }),
    );
    expect(server.calls).toHaveLength(2);
    const { url } = await serve(() => {});
    expect((await failureOf(api.get(url, { timeout: 50 }))).isTimeout).toBe(true);
  });
});

test.for(['listed', 'attached'])('a cassette that was %s before the mock gets what passes', async (way) => {
  const { url, requests } = await serveEcho();
  const path = join(temporaryFolder(), 'tape.har');
  for (const mode of ['record', 'replay'] as const) {
    const both = [cassette(path, { mode }), passing()];
    const api = new Rezo({ baseURL: url, features: way === 'listed' ? both : [] });
    if (way === 'attached') for (const each of both) each.attach(api);
    expect([(await api.get('/fake')).data, (await api.post('/', 'a')).data]).toEqual(['fake', 'real a']);
    if (mode === 'replay') expect((await failureOf(api.get('/new'))).code).toBe('ERR_MOCK_UNMATCHED');
  }
  expect(requests).toHaveLength(1);
});

test('a resend on a dead connection is not another call', async () => {
  const { url, requests } = await serve((request, response) =>
    requests.length === 2 ? request.socket.destroy() : response.end('real'),
  );
  const server = mock().put('/', [PASS, PASS, { status: 500 }]);
  const api = new Rezo({ features: [server] });
  await api.put(url, 'a');
  expect((await api.put(url, 'b')).data).toBe('real');
  expect([server.calls.length, requests.map(({ body }) => String(body))]).toEqual([2, ['a', 'b', 'b']]);
});

test('it cannot come with an answer', () => {
  expect(() => mock().get('/', { ...PASS, status: 200 })).toThrow('both passThrough and an answer');
});
