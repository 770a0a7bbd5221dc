import { getEventListeners, once } from 'node:events';
import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { closedPort, serve } from '../../support/server';

describe.each(adapters)('client.fetch over %s', (adapter) => {
  test('goes through defaults, jar and retry, and resolves for any status', async () => {
    const server = await serve(({ url, headers }, response) => {
      if (url === '/a') return response.writeHead(302, { location: '/b', 'set-cookie': 'a=1' }).end();
      response.writeHead(503, 'Busy', { 'set-cookie': ['b=1', 'c=1'] }).end(headers.cookie);
    });
    const { fetch } = rezo.create({ adapter, baseURL: server.url, jar: true, retry: { limit: 1, delay: 1 } });
    const response = (await fetch('/a')).clone();
    expect([response.status, response.statusText, response.url, response.redirected]).toEqual([
      503,
      'Busy',
      `${server.url}/b`,
      true,
    ]);
    expect(response.headers.getSetCookie()).toEqual(['b=1', 'c=1']);
    expect(await response.text()).toBe('a=1; b=1; c=1');
    expect((await fetch('/a', { redirect: 'manual' })).status).toBe(302);
    await expect(fetch('/a', { redirect: 'error' })).rejects.toThrow(TypeError);
  });

  test('sends bodies as fetch does', async () => {
    const server = await serve((_, response) => response.writeHead(204).end());
    const form = new FormData();
    form.set('a', 'b');
    const inits: RequestInit[] = [
      {},
      { body: 'é' },
      { body: new Uint8Array([1]) },
      { body: new URLSearchParams('a=1') },
      { body: new Blob(['a']) },
      { body: ' x', headers: { 'content-type': 'application/json' } },
    ];
    for (const init of inits) {
      for (const send of [fetch, rezo.create({ adapter }).fetch])
        expect((await send(server.url, { method: 'POST', ...init })).body).toBeNull();
      const [theirs, ours] = server.requests
        .splice(0)
        .map(({ headers, body }) => [headers['content-type'], headers.accept, body]);
      expect(ours).toEqual(theirs);
    }
    await rezo.create({ adapter }).fetch(server.url, { method: 'POST', body: form });
    expect(server.requests[0].headers['content-type']).toMatch(/^multipart\/form-data; boundary=/);
  });

  test('fails, aborts and cancels as fetch does', async () => {
    const { fetch } = rezo.create({ adapter });
    await expect(fetch(`http://127.0.0.1:${await closedPort()}`)).rejects.toThrow(TypeError);
    let closed;
    const server = await serve((_, response) => {
      closed = once(response, 'close');
      response.write('a');
    });
    await (await fetch(server.url)).body!.cancel();
    await closed;
    const controller = new AbortController();
    const text = (await fetch(server.url, { signal: controller.signal })).text();
    controller.abort();
    await expect(text).rejects.toMatchObject({ name: 'AbortError' });
  });
});

describe("client.fetch with the client's signal and its own", () => {
  const forms = {
    'a Request': (url, signal) => [new Request(url, { signal })],
    init: (url, signal) => [url, { signal }],
  };

  test.each(adapters)('either one cancels, before the answer or in its body, over %s', async (adapter) => {
    let onRequest = () => {};
    const server = await serve(({ url }, response) => (url === '/body' ? response.write('a') : onRequest()));
    for (const form of Object.values(forms)) {
      for (const which of [0, 1]) {
        for (const path of ['/wait', '/body']) {
          const controllers = [new AbortController(), new AbortController()];
          const reason = new Error('stop');
          onRequest = () => controllers[which].abort(reason);
          const { fetch } = rezo.create({ adapter, signal: controllers[0].signal });
          const reading = fetch(...(form(server.url + path, controllers[1].signal) as [string])).then(
            (response) => {
              setImmediate(onRequest);
              return response.text();
            },
          );
          await expect(reading).rejects.toBe(reason);
        }
      }
    }
  });

  test('no listener stays on either, however the call ends', async () => {
    const server = await serve(({ url }, response) => response[url === '/open' ? 'write' : 'end']('a'));
    const [shared, own] = [new AbortController().signal, new AbortController().signal];
    const { fetch } = rezo.create({ signal: shared });
    await (await fetch(server.url, { signal: own })).text();
    await fetch(server.url, { signal: own, method: 'HEAD' });
    await (await fetch(`${server.url}/open`, { signal: own })).body!.cancel();
    await expect(fetch(`http://127.0.0.1:${await closedPort()}`, { signal: own })).rejects.toThrow(TypeError);
    expect([shared, own].flatMap((signal) => getEventListeners(signal, 'abort'))).toEqual([]);
  });
});

test("what a Request has only by default leaves the client's fetchOptions alone", async () => {
  const { url } = await serve((_, response) => response.end());
  const fetchOptions = { cache: 'no-store', keepalive: true, mode: 'same-origin' } as const;
  const client = rezo.create({ fetchOptions });
  const seen: unknown[] = [];
  client.interceptors.request.use((config) => (seen.push(config.fetchOptions), config));
  await client.fetch(new Request(url));
  await client.fetch(new Request(url, { cache: 'reload' }));
  expect(seen).toMatchObject([fetchOptions, { ...fetchOptions, cache: 'reload' }]);
});
