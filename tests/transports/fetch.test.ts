import { createHash } from 'node:crypto';
import http from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { outputOf, runProgram } from '../support/program';
import { closedPort, serve } from '../support/server';

const client = rezo.create({ adapter: 'fetch' });
const hello = () => serve((_request, response) => response.end('hello'));
const gzipped = (bytes) =>
  serve((_request, response) => response.setHeader('Content-Encoding', 'gzip').end(bytes));

afterEach(() => void vi.unstubAllGlobals());

it('reads the global fetch on each call, and takes what a mock gives as decoded', async () => {
  const { url } = await hello();
  vi.stubGlobal('fetch', async () => new Response('mocked', { headers: { 'Content-Encoding': 'gzip' } }));
  expect((await client.get(url)).data).toBe('mocked');
});

it('gives env.fetch a Request with fetchOptions and withCredentials', async () => {
  const fetch = vi.fn(async () => new Response('mocked'));
  const fetchOptions = { cache: 'no-store', next: { revalidate: 1 } };
  const response = await client.get((await hello()).url, {
    env: { fetch },
    fetchOptions,
    withCredentials: true,
  });
  const [request, init] = fetch.mock.calls[0];
  expect(response.request).toBe(request);
  expect([request.cache, request.credentials, request.redirect]).toEqual(['no-store', 'include', 'manual']);
  expect(init).toEqual(fetchOptions);
});

it.each(['proxy', 'httpAgent', 'lookup'])('refuses %s where it could not take effect', async (name) => {
  const server = await hello();
  const config = {
    [name]: { proxy: server.url, httpAgent: new http.Agent(), lookup: async () => '127.0.0.1' }[name],
  };
  for (const own of [{ env: { fetch: (input) => fetch(input) } }, { fetchOptions: { dispatcher: {} } }]) {
    await expect(client.get(server.url, { ...config, ...own })).rejects.toMatchObject({
      code: 'ERR_NOT_SUPPORT',
    });
  }
  expect(server.connections).toBe(0);
});

it('applies a connection option without calling a global fetch that could drop it', async () => {
  const server = await hello();
  vi.stubGlobal('fetch', vi.fn());
  const response = await client.get(`http://api.test:${server.port}`, {
    lookup: async () => '127.0.0.1',
    responseType: 'stream',
  });
  expect(await new Response(response.data).text()).toBe('hello');
  expect(response.request).toBeInstanceOf(Request);
  expect(fetch).not.toHaveBeenCalled();
});

it('refuses fetchOptions.integrity beside a connection option, since only fetch would check it', async () => {
  const server = await hello();
  const config = { httpAgent: new http.Agent(), fetchOptions: { integrity: 'sha256-a' } };
  expect(await failureOf(client.get(server.url, config))).toMatchObject({
    code: 'ERR_NOT_SUPPORT',
    message: 'httpAgent is not supported with fetchOptions.integrity',
  });
  expect(server.connections).toBe(0);
});

describe('a call with no signal or timeout, which close() cancels,', () => {
  const real = fetch;

  it.for([
    ['the global fetch', real],
    ['a wrapper that drops the dispatcher', (request) => real(request.url, { signal: request.signal })],
  ])('frees its connection through %s', async ([, fetcher]) => {
    const { url, requests } = await serve((request, response) => {
      if (request.url === '/stalled') response.on('close', () => (isClosed = true));
      else response.end();
    });
    let isClosed = false;
    vi.stubGlobal('fetch', fetcher);
    const api = client.create();
    await api.get(url);
    const failure = failureOf(api.get(`${url}/stalled`));
    await vi.waitFor(() => expect(requests).toHaveLength(2));
    await api.close({ timeout: 0 });
    expect((await failure).code).toBe('ERR_CANCELED');
    await vi.waitFor(() => expect(isClosed).toBe(true));
  });

  it('is not sent by a wrapper that calls fetch only later', async () => {
    const { url, requests } = await hello();
    let beforeSending = async () => {};
    let sent;
    vi.stubGlobal('fetch', (input, init) => (sent = beforeSending().then(() => real(input, init))));
    const api = client.create();
    await api.get(url);
    beforeSending = () => sleep(5).then(() => api.close({ timeout: 0 }));
    expect((await failureOf(api.get(url))).code).toBe('ERR_CANCELED');
    await expect(sent).rejects.toThrow('fetch failed');
    expect(requests).toHaveLength(1);
  });
});

describe.each([{}, { timeout: 20_000 }])('with %j, a wrapper around the global fetch', (config) => {
  const real = fetch;
  const text = Array.from({ length: 200_000 }, (_, index) => index).join();

  it('sees the true response, and can read, keep or change it', async () => {
    const { url } = await gzipped(gzipSync(text));
    const seen: unknown[] = [];
    vi.stubGlobal('fetch', async (input, init) => {
      const response = await real(input, init);
      seen.push(response.headers.get('content-encoding'), (await response.clone().text()) === text);
      return seen.length === 2 ? response : new Response((await response.text()).slice(0, 5), response);
    });
    expect((await client.get(url, config)).data === text).toBe(true);
    expect((await client.get(url, config)).data).toBe('0,1,2');
    expect(seen).toEqual(['gzip', true, 'gzip', true]);
  });

  it('can send the request again after the call has ended', async () => {
    const { url, requests } = await hello();
    let again;
    vi.stubGlobal('fetch', (input, init) => {
      again = () => real(input, init);
      return again();
    });
    expect((await client.get(url, config)).data).toBe('hello');
    expect(await (await again()).text()).toBe('hello');
    expect(requests).toHaveLength(2);
  });

  it('can send the request elsewhere', async () => {
    const [first, second] = [
      await hello(),
      await serve(({ url, body }, response) => response.end(url + body)),
    ];
    vi.stubGlobal('fetch', (_input, init) => real(`${second.url}/b`, { ...init, method: 'PUT', body: 'c' }));
    expect((await client.post(first.url, 'longer', config)).data).toBe('/bc');
    expect(first.connections).toBe(0);
  });

  it('checks fetchOptions.integrity against the decoded body', async () => {
    const { url } = await gzipped(gzipSync(text));
    const get = (of: string) =>
      client.get(url, {
        ...config,
        fetchOptions: { integrity: `sha256-${createHash('sha256').update(of).digest('base64')}` },
      });
    expect((await get(text)).data === text).toBe(true);
    expect((await failureOf(get('other'))).code).toBe('ERR_NETWORK');
  });
});

it('fails an upload that env.fetch cuts off after an early 200', async () => {
  const { url } = await serve((request, response) => request.once('data', () => response.end()), {
    readBody: false,
  });
  const endless = new Readable({ read() {} });
  endless.push('start');
  const call = client.post(url, endless, { env: { fetch: (input) => fetch(input) } });
  expect(await failureOf(call)).toMatchObject({
    code: 'ERR_NETWORK',
    message: expect.stringContaining('cut off'),
  });
});

it('sends through fetchOptions.dispatcher', async () => {
  const { url } = await hello();
  const dispatch = vi.fn((...values) =>
    globalThis[Symbol.for('undici.globalDispatcher.1')].dispatch(...values),
  );
  expect((await client.get(url, { fetchOptions: { dispatcher: { dispatch } } })).data).toBe('hello');
  expect(dispatch).toHaveBeenCalledOnce();
});

describe.each([
  ["fetch's own connections", {}],
  ['the connections of a request with a timeout', { timeout: 20_000 }],
  ['an agent', { httpAgent: new http.Agent({ keepAlive: true }) }],
])('over %s', (_name, config) => {
  it("reports a network failure as axios's fetch adapter does", async () => {
    await expect(client.get(`http://127.0.0.1:${await closedPort()}`, config)).rejects.toMatchObject({
      message: 'Network Error',
      code: 'ERR_NETWORK',
      cause: { code: 'ECONNREFUSED' },
      request: expect.any(Request),
    });
  });

  it('decodes a body by our rules', async () => {
    const bytes = gzipSync(Array.from({ length: 2000 }, (_, index) => index).join());
    const { url } = await gzipped(bytes);
    expect((await client.get(url, config)).data).toMatch(/^0,1,.*,1999$/);
    const raw = await client.get(url, { ...config, decompress: false, responseType: 'arraybuffer' });
    expect(Buffer.from(raw.data)).toEqual(bytes);
    await expect(client.get((await gzipped(bytes.subarray(0, 500))).url, config)).rejects.toThrow();
  });

  it.each([
    ['GET', 'hello'],
    ['POST', 'ERR_NETWORK'],
  ])('ends a %s on a pool of dead connections with %s', async (method, outcome) => {
    const used = new WeakSet();
    const { url } = await serve(({ socket }, response) => {
      if (used.has(socket)) return socket.destroy();
      used.add(socket);
      setTimeout(() => response.end('hello'), 50);
    });
    await Promise.all([1, 2, 3, 4].map(() => client.get(url, config)));
    await sleep(20);
    const call = client(url, { ...config, method });
    expect(
      await call.then(
        ({ data }) => data,
        ({ code }) => code,
      ),
    ).toBe(outcome);
  });

  it('follows a 307 with a streamed body', async () => {
    const { url } = await serve((request, response) =>
      request.url === '/' ? response.writeHead(307, { Location: '/next' }).end() : response.end(request.body),
    );
    expect((await client.post(url, Readable.from(['one ', 'two']), config)).data).toBe('one two');
  });

  it('follows a redirect whose body is compressed, and gives a 407 as a response', async () => {
    const { url } = await serve((request, response) =>
      response
        .writeHead(request.url === '/' ? 302 : 407, { Location: '/next', 'Content-Encoding': 'gzip' })
        .end(gzipSync(request.url)),
    );
    expect((await failureOf(client.get(url, config))).response).toMatchObject({ status: 407, data: '/next' });
  });

  it("obeys fetchOptions.redirect, and applies our rules for credentials to 'follow'", async () => {
    const other = await hello();
    const { url } = await serve((_request, response) =>
      response.writeHead(302, { Location: other.url }).end(),
    );
    const get = (redirect) =>
      client.get(url, { ...config, headers: { 'X-API-Key': 'k' }, fetchOptions: { redirect } });
    expect((await failureOf(get('manual'))).status).toBe(302);
    expect((await failureOf(get('error'))).code).toBe('ERR_NETWORK');
    expect((await get('follow')).data).toBe('hello');
    expect(other.requests.map(({ headers }) => headers['x-api-key'])).toEqual([undefined]);
  });

  it('sends the body of a GET', async () => {
    const { url } = await serve((request, response) => response.end(request.body));
    expect((await client.get(url, { ...config, data: 'query' })).data).toBe('query');
  });

  it('reads an upload no faster than the server does', async () => {
    const { url } = await serve(() => {}, { readBody: false });
    let chunks = 0;
    const source = Readable.from(
      (function* () {
        while (chunks++ < 4096) yield Buffer.alloc(65536);
      })(),
    );
    const call = client.post(url, source, { ...config, signal: AbortSignal.timeout(700) });
    await expect(call).rejects.toMatchObject({ code: 'ERR_CANCELED' });
    expect(chunks).toBeLessThan(2048);
    await vi.waitFor(() => expect(source.destroyed).toBe(true));
  });
});

it('lets go of the chunks of a long upload', async () => {
  const { url } = await serve((request, response) => request.resume().on('end', () => response.end()), {
    readBody: false,
  });
  const program = `
    import rezo from 'rezo';
    async function* source() {
      const first = new WeakRef(new ArrayBuffer(1 << 20));
      yield new Uint8Array(first.deref());
      for (let count = 0; count < 40; count++) yield new Uint8Array(1 << 20);
      gc();
      console.log(first.deref() ? 'kept' : 'released');
    }
    await rezo.post('${url}', ReadableStream.from(source()), { adapter: 'fetch' });`;
  expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('released');
});
