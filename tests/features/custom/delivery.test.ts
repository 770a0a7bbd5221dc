import { text } from 'node:stream/consumers';
import rezo from 'rezo';
import { defineFeature } from 'rezo/features';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { serveSilence } from '../../support/proxies';
import { closedPort, serve, serveRaw } from '../../support/server';
import { http1Wires, serveFor, wires } from '../../support/wires';

const nowhere = async () => `http://127.0.0.1:${await closedPort()}`;
const proxyAt = ({ port }) => ({ protocol: 'http', host: '127.0.0.1', port });

/** Makes a call that may be retried once, and gives the delivery of each attempt. */
async function deliveriesOf(url: string, config: object, definition = {}) {
  let attempts;
  const layer = (sent, next, call) => ((attempts = call.attempts), next(sent));
  const client = rezo.create({ features: [defineFeature({ name: 'own', layer, ...definition })] });
  const retry = { limit: 1, delay: 0, condition: () => true };
  await client({ url, method: 'post', data: 'order', retry, ...config }).catch(() => {});
  return attempts.map(({ delivery }) => delivery).join(' ');
}

describe.each(wires)('the delivery of a POST on %s', (adapter) => {
  test('is unsent, and so retried, when the connection is refused', async () => {
    expect(await deliveriesOf(await nowhere(), { adapter })).toBe('unsent unsent');
  });

  test('is unsent when the lookup fails', async () => {
    const lookup = () => Promise.reject(Object.assign(new Error('No such host'), { code: 'ENOTFOUND' }));
    const url = `http://localhost:${await closedPort()}`;
    expect(await deliveriesOf(url, { adapter, lookup: async () => lookup() })).toBe('unsent unsent');
  });

  test('is unsent when the certificate is refused', async () => {
    const { url } = await serveFor(adapter, (_request, response) => response.end(), { tls: true });
    expect(await deliveriesOf(url, { adapter })).toBe('unsent unsent');
  });

  test('is unsent when a proxy refuses the tunnel, or the connection', async () => {
    const refusing = await serveRaw((socket) =>
      socket.once('data', () => socket.end('HTTP/1.1 503 Busy\r\n\r\n')),
    );
    const url = `https://127.0.0.1:${await closedPort()}`;
    for (const proxy of [refusing, { port: await closedPort() }].map(proxyAt))
      expect(await deliveriesOf(url, { adapter, proxy })).toBe('unsent unsent');
  });

  test('is unsent after a timeout while connecting, where that can be known', async () => {
    const { port } = await serveSilence();
    // curl reports its phases late.
    const expected = adapter === 'curl' ? 'unanswered' : 'unsent unsent';
    expect(await deliveriesOf(`https://127.0.0.1:${port}`, { adapter, timeouts: { connect: 150 } })).toBe(
      expected,
    );
  });

  test.each(['reset', 'silence'])('is unanswered, and so not retried, after a %s', async (fault) => {
    const bodies = [];
    const server = await serveFor(adapter, async (request) => {
      bodies.push(await text(request));
      if (fault === 'reset') server.dropConnections();
    });
    const timeout = fault === 'reset' ? 0 : 700;
    expect(await deliveriesOf(server.url, { adapter, timeout })).toBe('unanswered');
    expect(bodies).toEqual(['order']);
  });

  test.each([303, 307])('is unanswered when a %i leads to a refusal', async (status) => {
    const location = await nowhere();
    const { url } = await serveFor(adapter, (_request, response) =>
      response.writeHead(status, { location }).end(),
    );
    expect(await deliveriesOf(url, { adapter })).toBe('unanswered');
  });

  test('is unanswered when a wire step sends it a second time, and that is refused', async () => {
    const { url } = await serveFor(adapter, (_request, response) => response.writeHead(503).end());
    const other = await nowhere();
    async function wire(request, next) {
      await (await next(request)).discard();
      return next({ ...request, url: other });
    }
    expect(await deliveriesOf(url, { adapter }, { wire })).toBe('unanswered');
  });

  test('is unanswered when a wire step swaps a reset for an error of its own', async () => {
    const server = await serveFor(adapter, () => server.dropConnections());
    const refused = Object.assign(new Error('The fallback is down'), { code: 'ECONNREFUSED' });
    const wire = (request, next) => next(request).catch(() => Promise.reject(refused));
    expect(await deliveriesOf(server.url, { adapter }, { wire })).toBe('unanswered');
  });

  test('is answered with any status, and cached where a hook or a step answers', async () => {
    const { url } = await serveFor(adapter, (_request, response) => response.writeHead(503).end());
    const answer = () => ({ status: 200 });
    expect(await deliveriesOf(url, { adapter })).toBe('answered');
    expect(await deliveriesOf(url, { adapter, hooks: { beforeRequest: [answer] } })).toBe('cached');
    for (const step of ['hop', 'wire'])
      expect(await deliveriesOf(url, { adapter }, { [step]: answer })).toBe('cached');
  });

  test('is told by the built-in adapter that a wrapper calls', async () => {
    const wrapper = (config) => rezo.getAdapter(adapter)(config);
    expect(await deliveriesOf(await nowhere(), { adapter: wrapper })).toBe('unsent unsent');
  });
});

test.each(http1Wires)(
  'a POST that a proxy got is not repeated when the proxy breaks off, on %s',
  async (adapter) => {
    const proxy = await serve((request) => request.socket.destroy());
    expect(await deliveriesOf(await nowhere(), { adapter, proxy: proxyAt(proxy) })).toBe('unanswered');
    expect(proxy.requests).toHaveLength(1);
  },
);

test("a POST is not repeated when the program's fetch follows a redirect to a refusal", async () => {
  const location = await nowhere();
  const server = await serve((_request, response) => response.writeHead(303, { location }).end());
  const env = { fetch: (input, init) => fetch(input, { ...init, redirect: 'follow' }) };
  expect(await deliveriesOf(server.url, { adapter: 'fetch', env })).toBe('unanswered');
  expect(server.requests).toHaveLength(1);
});

test("a program's own adapter may always have sent the request", async () => {
  const server = await serve((request) => request.socket.destroy());
  const post = (url) => fetch(url, { method: 'POST' });
  const fallingBack = (config) =>
    rezo
      .getAdapter('http')(config)
      .catch(() => post(server.url));
  expect(await deliveriesOf(await nowhere(), { adapter: ({ url }) => post(url) })).toBe('unanswered');
  expect(await deliveriesOf(await nowhere(), { adapter: fallingBack })).toBe('unanswered');
  expect(server.requests).toHaveLength(1);
});

test('a PUT that died on a reused connection was sent, even if the next connection is refused', async () => {
  const server = await serve(({ method }, response) => (method === 'GET' ? response.end() : server.close()));
  const endings = [];
  const wire = (request, next, call) => (call.onEnd(({ delivery }) => endings.push(delivery)), next(request));
  const client = rezo.create({ features: [defineFeature({ name: 'own', wire })] });
  await client.get(server.url);
  await failureOf(client.put(server.url, 'order'));
  expect(endings).toEqual(['answered', 'unanswered']);
});
