import http2 from 'node:http2';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { expect, it, onTestFinished, vi } from 'vitest';
import { certificates } from '../support/certificates';
import { failureOf } from '../support/failure';
import {
  answer,
  END_STREAM,
  FRAME,
  frame,
  headersFrame,
  resetFrame,
  serveFrames,
  serveStreams,
} from '../support/http2';
import { outputOf, runProgram } from '../support/program';
import { listen } from '../support/server';
import { soon } from '../support/soon';
import { trustingAgent } from '../support/wires';

const { NGHTTP2_CANCEL, NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_NO_ERROR, NGHTTP2_REFUSED_STREAM } =
  http2.constants;
const client = rezo.create({ httpVersion: 2, http2Options: { sessionTimeout: 20_000 } });
const OK = [':status', '200'];

it('repeated response fields are read as on HTTP/1.1', async () => {
  const fields = [
    ['content-encoding', 'gzip'],
    ['content-encoding', 'br'],
    ['content-language', 'en'],
    ['content-language', 'fr'],
    ['etag', '"first"'],
    ['etag', '"second"'],
  ];
  const { url } = await serveFrames((socket, id) => {
    socket.write(headersFrame(id, [OK, ...fields]));
    socket.write(frame(FRAME.data, END_STREAM, id, brotliCompressSync(gzipSync('text'))));
  });
  expect(await client(url)).toMatchObject({
    data: 'text',
    headers: { 'content-language': 'en, fr', etag: '"first"' },
  });
});

it('a list is sent for a field of which Node allows one line', async () => {
  const { url } = await serveStreams((stream, headers) => answer(stream, JSON.stringify(headers)));
  const headers = { 'If-None-Match': ['"a"', '"b"'], Cookie: ['a=1', 'b=2'], 'X-Many': ['1', '2'] };
  expect((await client(url, { headers })).data).toMatchObject({
    'if-none-match': '"a", "b"',
    cookie: 'a=1; b=2',
    'x-many': '1, 2',
  });
});

it('request headers that are too large to send are named, and spare the connection', async () => {
  const server = await serveStreams((stream) => setTimeout(answer, 100, stream));
  const neighbour = client(server.url);
  const error = await failureOf(client(server.url, { headers: { 'X-Large': 'x'.repeat(70_000) } }));
  expect(`${error.message} ${error.suggestion}`).toMatch(/65536 bytes.*maxSendHeaderBlockLength/);
  expect(error.isNetworkError).toBe(false);
  expect((await neighbour).data).toBe('ok');
  expect(server.connections).toBe(1);
});

it('a server that allows no streams is a stall, not a queue', async () => {
  const { url } = await serveStreams(undefined, { settings: { maxConcurrentStreams: 0 } });
  const error = await failureOf(client(url, { timeout: 300, timeouts: { total: 5000 } }));
  expect(error).toMatchObject({ code: 'ECONNABORTED', phase: 'connect' });
});

it('a wait for a stream counts only toward timeouts.total', async () => {
  const { url } = await serveStreams(
    (stream, headers) => setTimeout(answer, headers[':path'] === '/slow' ? 1500 : 0, stream),
    { settings: { maxConcurrentStreams: 1 } },
  );
  const [, waited, expired] = await Promise.all([
    client(`${url}/slow`),
    client(url, { timeout: 1000 }),
    failureOf(client(url, { timeouts: { total: 200 } })),
  ]);
  expect([waited.data, expired.phase]).toEqual(['ok', 'total']);
});

it('a connection that has gone silent is left after a timeout, though it is never idle', async () => {
  let silent;
  const server = await serveFrames((socket, id) => {
    if (socket !== (silent ??= socket)) socket.write(headersFrame(id, [OK], END_STREAM));
  });
  await failureOf(client(server.url, { timeout: 300 }));
  await soon(() => client(server.url, { timeout: 300 }), 10_000);
  expect(server.connections).toBe(2);
  await soon(() => expect(silent.destroyed).toBe(true), 10_000);
});

it('a connection that is alive outlasts a timeout', async () => {
  const server = await serveStreams((stream, headers) => headers[':path'] === '/' && answer(stream));
  await failureOf(client(`${server.url}/never`, { timeout: 300 }));
  await sleep(1500);
  await client(server.url);
  expect(server.connections).toBe(1);
});

async function serveOnlyHttp1(ask) {
  const { key, cert } = certificates;
  const asked = [];
  const server = http2.createSecureServer({ key, cert, allowHTTP1: true }, (request, response) => {
    if (!request.stream) return request.pipe(response);
    asked.push(request.method);
    ask(request.stream.on('error', () => {}));
  });
  const { url } = await listen(server, 'https');
  return { url, asked, config: { http2: true, httpsAgent: trustingAgent() } };
}

it('a server that asks for HTTP/1.1 gets it, unless the request insists', async () => {
  const { url, asked, config } = await serveOnlyHttp1((stream) => stream.close(NGHTTP2_HTTP_1_1_REQUIRED));
  expect((await rezo.post(url, Readable.from(['one']), config)).data).toBe('one');
  expect((await rezo.post(url, 'two', config)).data).toBe('two');
  expect(asked).toEqual(['POST']);
  expect(await failureOf(rezo(url, { ...config, httpVersion: 2 }))).toMatchObject({
    code: 'ERR_NOT_SUPPORT',
    suggestion: expect.stringMatching(/http2: true/),
  });
});

it('a GOAWAY that asks for HTTP/1.1 does not repeat a POST that the server has taken', async () => {
  const goAway = (stream) => stream.session.goaway(NGHTTP2_HTTP_1_1_REQUIRED, stream.id);
  const first = await serveOnlyHttp1(goAway);
  expect((await rezo.put(first.url, 'one', first.config)).data).toBe('one');
  const { url, config } = await serveOnlyHttp1(goAway);
  expect((await failureOf(rezo.post(url, 'one', config))).isNetworkError).toBe(true);
  expect((await rezo.post(url, 'two', config)).data).toBe('two');
});

it('a GOAWAY whose code says "refused" does not repeat a POST that the server has taken', async () => {
  const server = await serveStreams((stream) => stream.session.goaway(NGHTTP2_REFUSED_STREAM, stream.id));
  expect((await failureOf(client.post(server.url, 'one'))).isNetworkError).toBe(true);
  expect(server.connections).toBe(1);
});

it('a stream that is cancelled in mid-body is not blamed on the connection', async () => {
  const { url } = await serveFrames((socket, id) => {
    socket.write(headersFrame(id, [OK]));
    setTimeout(() => socket.write(resetFrame(id, NGHTTP2_CANCEL)), 50);
  });
  const error = await failureOf(client(url));
  expect(error).toMatchObject({ code: 'ERR_BAD_RESPONSE', isNetworkError: true });
  expect(error.cause.message).toMatch(/reset the HTTP\/2 stream with code 8/);
});

it('a reset without an error code ends an upload that waits for its window', async () => {
  const { url } = await serveFrames((socket, id) =>
    setTimeout(() => socket.write(resetFrame(id, NGHTTP2_NO_ERROR)), 100),
  );
  const bytes = Buffer.alloc(2 ** 20);
  for (const body of [bytes, Readable.from([bytes])])
    expect((await failureOf(client.post(url, body))).isNetworkError).toBe(true);
});

it('an answer that ends an upload which waits for its window lets the process exit', async () => {
  const { url } = await serveFrames((socket, id) =>
    setTimeout(() => {
      socket.write(headersFrame(id, [OK], END_STREAM));
      socket.write(resetFrame(id, NGHTTP2_NO_ERROR));
    }, 100),
  );
  const program = `
    import rezo from 'rezo/adapters/http2';
    console.log((await rezo.post('${url}', Buffer.alloc(2 ** 20))).status);`;
  expect(await outputOf(runProgram(program))).toBe('200');
});

it.each([
  ['is shorter than its Content-Length', [OK, ['content-length', '9']]],
  ['is longer than its Content-Length', [OK, ['content-length', '2']]],
  ['has no status', [['x-a', 'b']]],
  ['has only an interim status', [[':status', '103']]],
  ['switches protocols', [[':status', '101']]],
])('a response that %s rejects', async (_name, fields) => {
  const { url } = await serveFrames((socket, id) => {
    socket.write(headersFrame(id, fields));
    socket.write(frame(FRAME.data, END_STREAM, id, Buffer.from('part')));
  });
  expect((await failureOf(client(url))).isNetworkError).toBe(true);
});

it('pushed streams, where a program allows them, neither throw nor hold the process', async () => {
  const { url } = await serveStreams((stream) => {
    for (const path of ['/broken', '/endless']) {
      stream.pushStream({ ':path': path }, (_error, pushed) => {
        pushed.on('error', () => {}).respond();
        pushed.write('a', () => path === '/broken' && setImmediate(() => pushed.destroy(new Error('cut'))));
      });
    }
    setTimeout(answer, 200, stream);
  });
  const program = `
    import rezo from 'rezo/adapters/http2';
    console.log((await rezo('${url}', { http2Options: { settings: { enablePush: true } } })).data);`;
  expect(await outputOf(runProgram(program))).toBe('ok');
});

it('a setting that Node refuses is a bad option', async () => {
  const { url } = await serveStreams();
  const error = await failureOf(client(url, { http2Options: { settings: { maxFrameSize: 1 } } }));
  expect(error.code).toBe('ERR_BAD_OPTION_VALUE');
  expect(error.message).toMatch(/http2Options\.settings.*maxFrameSize/);
});

it("a program's own socket that closes while it connects is a rejection", async () => {
  const createConnection = () => {
    const socket = new Socket().connect({ host: 'localhost', port: 1234, lookup() {} });
    setTimeout(() => socket.destroy(), 20);
    return socket;
  };
  const call = client('http://localhost:1234', { http2Options: { createConnection }, timeout: 5000 });
  expect((await failureOf(call)).code).toBe('ECONNRESET');
});

it('a stream is reset under a fake clock', async () => {
  const controller = new AbortController();
  let code;
  const { url } = await serveStreams((stream) => {
    stream.on('close', () => (code = stream.rstCode));
    controller.abort();
  });
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  await failureOf(client(url, { signal: controller.signal }));
  vi.useRealTimers();
  await soon(() => expect(code).toBe(NGHTTP2_CANCEL), 10_000);
});
