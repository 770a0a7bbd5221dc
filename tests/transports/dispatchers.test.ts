import http2 from 'node:http2';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { certificates } from '../support/certificates';
import { failureOf } from '../support/failure';
import { serveStreams } from '../support/http2';
import { outputOf, runProgram } from '../support/program';
import { listen, serve, serveRaw } from '../support/server';

// The integration tests run this file again on the newest Node, with undici 8.

const { Agent, getGlobalDispatcher, interceptors, Pool, RetryAgent, setGlobalDispatcher } = createRequire(
  import.meta.url,
)('undici');
const { ca, key, cert } = certificates;
const MEGABYTE = 2 ** 20;

/** A server that prefers HTTP/2. Over it, `/reset/<code>` is reset in mid-body. */
function serveBoth() {
  const server = http2.createSecureServer({ key, cert, allowHTTP1: true }, (request, response) => {
    const code = /^\/reset\/(\d+)/.exec(request.url)?.[1];
    if (!code) return void response.end(`HTTP/${request.httpVersion}`);
    const { stream } = request;
    stream.on('error', () => {});
    stream.respond(request.url.endsWith('?sized') ? { 'content-length': 8 } : {}, { waitForTrailers: true });
    // Without this listener, Node would end the stream properly before it resets it.
    stream.removeAllListeners('wantTrailers').on('wantTrailers', () => {});
    stream.write('half', () => setTimeout(() => stream.close(Number(code)), 20));
  });
  return listen(server, 'https');
}

describe.each([
  ['undici', 'global'],
  ['fetch', 'global'],
  ['fetch', 'given'],
])('on %s, with a %s dispatcher', (adapter, place) => {
  function clientWith(dispatcher) {
    const before = getGlobalDispatcher();
    onTestFinished(() => (setGlobalDispatcher(before), dispatcher.destroy()));
    if (place === 'given') return rezo.create({ adapter, fetchOptions: { dispatcher } });
    setGlobalDispatcher(dispatcher);
    return rezo.create({ adapter });
  }

  async function redirecting() {
    const other = await serve((_request, response) => response.end('other'));
    const { url } = await serve((_request, response) =>
      response.writeHead(302, { Location: other.url }).end(),
    );
    return { url, other };
  }

  test('that follows redirects, we decide each one', async () => {
    const { url, other } = await redirecting();
    const client = clientWith(new Agent().compose(interceptors.redirect({ maxRedirections: 5 })));
    const headers = { 'X-API-Key': 'secret' };
    expect((await failureOf(client.get(url, { headers, maxRedirects: 0 }))).status).toBe(302);
    expect(other.connections).toBe(0);
    expect((await client.get(url, { headers })).data).toBe('other');
    expect(other.requests.map((request) => request.headers['x-api-key'])).toEqual([undefined]);
  });

  test('that insists on following, the next hop is not sent', async () => {
    const { url, other } = await redirecting();
    const insist = (dispatch) => (options, handler) => dispatch({ ...options, maxRedirections: 5 }, handler);
    const client = clientWith(new Agent().compose(interceptors.redirect(), insist));
    expect((await failureOf(client.get(url))).code).toBe('ERR_NOT_SUPPORT');
    await sleep(50);
    expect(other.requests).toEqual([]);
  });

  test('that retries, a used stream is never sent as an empty body', async () => {
    const server = await serve((_request, response) =>
      response.writeHead(server.requests.length % 2 ? 503 : 200).end(),
    );
    const client = clientWith(new RetryAgent(new Agent(), { minTimeout: 1 }));
    expect((await client.get(server.url)).status).toBe(200);
    await client.put(server.url, Readable.from(['one ', 'two'])).catch(() => {});
    expect(new Set(server.requests.slice(2).map(({ body }) => String(body)))).toEqual(new Set(['one two']));
  });

  test('that drops a body, the call fails', async () => {
    const { url } = await serve((_request, response) => response.end('hello'));
    const client = clientWith(new Agent().compose(interceptors.dump()));
    expect((await failureOf(client.get(url))).code).toBe('ERR_BAD_RESPONSE');
  });

  describe.each([
    ['200 OK\r\nContent-Length: 2\r\n\r\nok'],
    ['200 OK\r\nConnection: close\r\nContent-Length: 2\r\n\r\nok'],
    ['200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n'],
    ['204 No Content\r\n\r\n'],
  ])('and a server that answers %j before it reads', (reply) => {
    const size = 24 * MEGABYTE;
    test.each([
      ['a stream', () => Readable.from(Array(24).fill(Buffer.alloc(MEGABYTE)))],
      ['a Buffer', () => Buffer.alloc(size)],
    ])('%s is sent whole, or the call fails', async (_name, body) => {
      let received = 0;
      const { url } = await serveRaw((socket) => {
        socket.on('data', (chunk) => (received += chunk.length));
        socket.once('data', () => {
          socket.pause().write(`HTTP/1.1 ${reply}`);
          setTimeout(() => socket.resume(), 200);
        });
      });
      const outcome = await clientWith(new Agent({ connections: 2 }))
        .put(url, body())
        .catch((error) => error);
      if (outcome instanceof Error)
        expect(outcome).toMatchObject({ code: 'ERR_NETWORK', message: expect.stringContaining('cut off') });
      else await vi.waitFor(() => expect(received).toBeGreaterThan(size), 5000);
    });
  });

  test('an upload that the server has read succeeds, even before its source has ended', async () => {
    const { url } = await serve(({ body }, response) =>
      response.writeHead(204, { 'X-Size': body.length }).end(),
    );
    const client = clientWith(new Agent({ connections: 2 }));
    const open = new Readable({ read() {} });
    open.push('four');
    const responses = [
      await client.put(url, open, { headers: { 'Content-Length': 4 } }),
      await client.put(url, Readable.from(['a', 'b'])),
      await client.put(url, Buffer.alloc(MEGABYTE)),
    ];
    expect(responses.map(({ headers }) => Number(headers['x-size']))).toEqual([4, 2, MEGABYTE]);
  });

  test('a refusal in mid-upload is the answer, though the server hangs up', async () => {
    const refusal = 'HTTP/1.1 413 Too Large\r\nConnection: close\r\nContent-Length: 2\r\n\r\nno';
    const { url } = await serveRaw((socket) =>
      socket.once('data', () => socket.write(refusal, () => socket.destroy())),
    );
    const client = clientWith(new Agent({ connections: 2 }));
    for (let round = 0; round < 5; round++) {
      const body = Readable.from(Array(2000).fill(Buffer.alloc(8192)));
      expect((await failureOf(client.post(url, body))).status).toBe(413);
    }
  });

  test('its timeouts hold, unless the call sets one', async () => {
    const server = await serve(({ url }, response) => {
      if (url === '/body') response.write('a');
      if (url === '/late') setTimeout(() => response.end('late'), 1800);
      if (url === '/') response.end();
    });
    const client = clientWith(new Agent({ headersTimeout: 100, bodyTimeout: 100 }));
    await client.get(server.url);
    await sleep(10);
    const [silent, body, late] = await Promise.all([
      failureOf(client.get(`${server.url}/silent`, { timeouts: { connect: 20_000 } })),
      failureOf(client.get(`${server.url}/body`)),
      client.get(`${server.url}/late`, { timeout: 20_000 }),
    ]);
    expect([silent.isTimeout, body.isTimeout, late.data]).toEqual([true, true, 'late']);
    // A timeout on a reused connection is not taken for a connection that had closed.
    expect(server.requests).toHaveLength(4);
  });

  test('httpVersion: 1 is obeyed or refused', async () => {
    const { url } = await serveBoth();
    const options = { allowH2: true, connect: { ca } };
    const client = clientWith(new Agent(options));
    expect((await client.get(url)).data).toBe('HTTP/2.0');
    const outcome = await client.get(url, { httpVersion: 1 }).then(
      ({ data }) => data,
      ({ code }) => code,
    );
    // Only undici 8 lets a request choose.
    expect(outcome).toBe(process.env.UNDICI === '8' ? 'HTTP/1.1' : 'ERR_NOT_SUPPORT');
    const pooled = clientWith(new Pool(url, options));
    expect((await failureOf(pooled.get(url, { httpVersion: 1 }))).code).toBe('ERR_NOT_SUPPORT');
  });

  test.each([0, 2, 8])('an HTTP/2 body that is reset with code %i fails', async (code) => {
    const { url } = await serveBoth();
    const client = clientWith(new Agent({ allowH2: true, connect: { ca } }));
    for (const path of [`/reset/${code}?sized`, `/reset/${code}`])
      expect((await failureOf(client.get(url + path))).code).toBe('ERR_BAD_RESPONSE');
  });

  test('a whole HTTP/2 body of no stated length is given', async () => {
    const { url } = await serveStreams(
      (stream, { ':path': path }) => {
        stream.respond({}, { endStream: path === '/none' });
        if (path !== '/none') stream.end('a'.repeat(Number(path.slice(1))));
      },
      { tls: true },
    );
    const client = clientWith(new Agent({ allowH2: true, connect: { ca } }));
    for (const size of ['none', 0, 4, MEGABYTE, 'none'])
      expect((await client.get(`${url}/${size}`)).data).toHaveLength(Number(size) || 0);
  });

  test('whose interceptor hides the HTTP/2 stream, half a body is never a success', async () => {
    const { url } = await serveBoth();
    const client = clientWith(
      new Agent({ allowH2: true, connect: { ca } }).compose(interceptors.responseError()),
    );
    expect((await failureOf(client.get(`${url}/reset/0`))).code).toMatch(/^ERR_(NOT_SUPPORT|BAD_RESPONSE)$/);
  });
});

test("on fetch, Node's own undici does not hide the reset of an HTTP/2 body", async () => {
  const { url } = await serveBoth();
  const program = `
    import rezo from './dist/index.mjs';
    await fetch('data:,');
    const [newer, older] = [2, 1].map((version) => globalThis[Symbol.for('undici.globalDispatcher.' + version)]);
    const dispatcher = new (newer ?? older).constructor({ allowH2: true, connect: { ca: ${JSON.stringify(String(ca))} } });
    const client = rezo.create({ adapter: 'fetch', baseURL: '${url}', fetchOptions: { dispatcher } });
    for (const path of ['/', '/reset/0']) console.log(await client.get(path).then(({ data }) => data, ({ code }) => code));
    await dispatcher.destroy();`;
  expect(await outputOf(runProgram(program))).toBe('HTTP/2.0\nERR_BAD_RESPONSE');
});

describe.each(['env.fetch', 'the global fetch'])('where %s leaves our dispatcher out', (place) => {
  function client() {
    const { fetch: real } = globalThis;
    const fetch = ({ url, method, headers, body }) => real(url, { method, headers, body, duplex: 'half' });
    if (place === 'env.fetch') return rezo.create({ adapter: 'fetch', env: { fetch } });
    globalThis.fetch = fetch;
    onTestFinished(() => void (globalThis.fetch = real));
    return rezo.create({ adapter: 'fetch' });
  }
  const bytes = Buffer.alloc(24 * MEGABYTE);

  test.each([
    ['a Buffer', () => bytes],
    ['a Blob', () => new Blob([bytes])],
    ['a stream', () => Readable.from([bytes])],
  ])('%s that is cut off by an early success fails, and by a refusal gives that', async (_name, body) => {
    const headers = { 'Content-Length': bytes.length };
    const api = client();
    for (const [status, expected] of [
      ['200 OK', { code: 'ERR_NETWORK', message: expect.stringContaining('cut off') }],
      ['204 No Content', { code: 'ERR_NETWORK' }],
      ['413 Too Large', { code: 'ERR_BAD_REQUEST', status: 413 }],
    ]) {
      const { url } = await serveRaw((socket) =>
        socket.once('data', () => socket.pause().write(`HTTP/1.1 ${status}\r\nContent-Length: 0\r\n\r\n`)),
      );
      expect(await failureOf(api.put(url, body(), { headers }))).toMatchObject(expected);
    }
  });

  test('uploads that the server has read succeed', async () => {
    const { url } = await serve(({ body }, response) => response.end(String(body.length)));
    const [sizes, api] = [[20_000, 200_000, 8 * MEGABYTE], client()];
    const responses = await Promise.all(sizes.map((size) => api.put(url, Buffer.alloc(size))));
    expect(responses.map(({ data }) => data)).toEqual(sizes);
  });
});
