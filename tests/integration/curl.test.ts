import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { Readable } from 'node:stream';
import rezo from 'rezo';
import curl, { executeRequest } from 'rezo/adapters/curl';
import { defineFeature } from 'rezo/features';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { applies, runCase } from '../conformance/case';
import { topics } from '../conformance/cases/index';
import { codeBlocks } from '../docs/markdown';
import { runExample } from '../docs/run-example';
import { cases as node } from '../conformance/cases/node';
import { createRoutes } from '../conformance/routes';
import { certificates } from '../support/certificates';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { END_STREAM, FRAME, frame, headersFrame, resetFrame, serveFrames } from '../support/http2';
import { projectRoot } from '../support/program';
import { serveProxy, serveSilence, serveSocks } from '../support/proxies';
import { closedPort, listen, serve, serveRaw } from '../support/server';

const CAPABILITIES = [
  'node',
  'manualRedirects',
  'jar',
  'rawBody',
  'streamUpload',
  'streamDownload',
  'tlsPhase',
  'http1',
];
const { ca, key, cert } = certificates;
const httpsAgent = new https.Agent({ ca });
const ok = (_, response) => response.end('ok');
const reply = (text) => serveRaw((socket) => socket.once('data', () => socket.end(text, 'latin1')));
const children = () =>
  fs.readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').split(' ').filter(Boolean);

afterEach(async () => {
  vi.unstubAllEnvs();
  await expect.poll(children, { timeout: 5000, interval: 5 }).toEqual([]);
});

describe('conformance', () => {
  const routes = createRoutes();
  const servers = [http.createServer(routes), http.createServer(routes)];
  beforeAll(() => Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening'))));
  afterAll(() => servers.forEach((server) => server.close().closeAllConnections()));
  for (const each of Object.values({ ...topics, node }).flat()) {
    if (!applies(each, CAPABILITIES)) continue;
    test(each.name, () => {
      const [origin, otherOrigin] = servers.map((server) => `http://127.0.0.1:${server.address().port}`);
      return runCase(each, { rezo, config: { adapter: 'curl' }, executeRequest, origin, otherOrigin });
    });
  }
});

test("a curlrc and curl's own proxy variables are not read", async () => {
  const home = temporaryFolder();
  fs.writeFileSync(`${home}/.curlrc`, 'header = "X-Curlrc: 1"\n');
  for (const name of ['HOME', 'CURL_HOME']) vi.stubEnv(name, home);
  vi.stubEnv('http_proxy', `http://127.0.0.1:${await closedPort()}`);
  const { url, requests } = await serve(ok);
  await curl(url, {
    proxy: false,
    headers: { Accept: false, 'User-Agent': false, 'Accept-Encoding': false },
  });
  expect(Object.keys(requests[0].headers)).toEqual(['host']);
});

test('the child shows no secret, and an abort leaves nothing behind', async () => {
  const proxy = await serveSilence();
  const temporary = temporaryFolder();
  vi.stubEnv('TMPDIR', temporary);
  vi.stubEnv('API_TOKEN', 'hush');
  const controller = new AbortController();
  const options = {
    proxy: proxy.url.replace('//', '//u:hush@'),
    headers: { a: 'hush' },
    signal: controller.signal,
  };
  const call = failureOf(curl.post('http://u:hush@localhost/hush', 'hush', options));
  await proxy.reached;
  const [pid] = children();
  expect(fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8')).toBe('curl\0-q\0--config\0-\0');
  expect(fs.readFileSync(`/proc/${pid}/environ`, 'utf8')).not.toContain('hush');
  controller.abort();
  expect((await call).code).toBe('ERR_CANCELED');
  await proxy.closed;
  expect(fs.readdirSync(temporary)).toEqual([]);
});

test('text stays text', async () => {
  const { url, requests } = await serve(ok);
  const headers = { a: '" \\n header = "b: 1\\', empty: '', twice: ['1', '2'], latin: 'é' };
  await curl.put(`${url}/?q={a,b}[1-2]`, Buffer.from([0, 255]), { headers });
  expect(requests).toMatchObject([
    { url: '/?q={a,b}[1-2]', headers: { ...headers, twice: '1, 2' }, body: Buffer.from([0, 255]) },
  ]);
});

test('a large body goes both ways', async () => {
  const { url } = await serve((request, response) => response.end(request.body));
  const body = Buffer.alloc(8 * 2 ** 20, 'abcdefg');
  const { data } = await curl.post(url, Readable.from([body]), { responseType: 'arraybuffer' });
  expect(body.equals(data)).toBe(true);
});

test('a failing source is not a whole upload', async () => {
  const source = new Readable({ read() {} });
  source.push('a');
  let incoming;
  const { url } = await serve(
    (request) => (incoming = request.once('data', () => source.destroy(new Error('disk')))),
    { readBody: false },
  );
  expect((await failureOf(curl.post(url, source))).message).toContain('disk');
  await expect.poll(() => incoming.destroyed).toBe(true);
  expect(incoming.complete).toBe(false);
});

test.each(['SIGTERM', 'SIGKILL'])('an upload is cut when the process dies of %s', async (signal) => {
  let incoming;
  const { url } = await serve((request) => (incoming = request.once('data', () => child.kill(signal))), {
    readBody: false,
  });
  const program = `
    const source = new (require('node:stream').PassThrough)();
    source.write('a');
    require('rezo').post('${url}', source, { adapter: 'curl' });`;
  const child = spawn(process.execPath, ['-e', program], { cwd: projectRoot, stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child, 'exit');
  await expect.poll(() => incoming.destroyed, { timeout: 10_000 }).toBe(true);
  expect(incoming.complete).toBe(false);
});

test.each(['200 OK\r\nContent-Length: 2', '204 No Content'])(
  'an upload that curl cuts off after %j and Connection: close fails',
  async (head) => {
    const reply = `HTTP/1.1 ${head}\r\nConnection: close\r\n\r\n${head.startsWith('200') ? 'ok' : ''}`;
    const { url } = await serveRaw((socket) => socket.once('data', () => socket.write(reply)));
    const bytes = Buffer.alloc(24 * 2 ** 20);
    for (const body of [bytes, Readable.from([bytes])])
      expect(await failureOf(curl.put(url, body))).toMatchObject({
        code: 'ERR_NETWORK',
        message: expect.stringContaining('cut off'),
      });
  },
);

test('an upload that the server has read succeeds with Connection: close', async () => {
  const { url } = await serve((_request, response) => response.writeHead(204, { Connection: 'close' }).end());
  for (const body of ['a', Buffer.alloc(2 ** 20), Readable.from(['a', 'b'])])
    expect((await curl.put(url, body)).status).toBe(204);
});

test('with httpVersion: 2, a server without HTTP/2 gets no body, and no POST twice', async () => {
  const seen = [];
  const server = https.createServer({ key, cert }, (request, response) => {
    seen.push(request.url);
    request.on('data', () => seen.push('body')).on('error', () => {});
    response.end();
  });
  const { url } = await listen(server, 'https');
  const deliveries = [];
  const attempt = (config, next, call) => (
    call.onEnd(({ delivery }) => deliveries.push(delivery)),
    next(config)
  );
  const features = [defineFeature({ name: 'deliveries', attempt })];
  const client = rezo.create({ adapter: 'curl', httpVersion: 2, httpsAgent, retry: { delay: 1 }, features });
  for (let count = 0; count < 10; count++) {
    const error = await failureOf(client.post(`${url}/${count}`, count % 2 ? 'a' : undefined));
    expect(error.code).toBe('ERR_NOT_SUPPORT');
    if (seen.includes(`/${count}`)) expect(deliveries.at(-1)).toBe('unanswered');
  }
  expect(seen).not.toContain('body');
  expect(seen).toEqual([...new Set(seen)]);
});

describe('an HTTP/2 body of no stated length', () => {
  const logsFrames = String(execFileSync('curl', ['--help', 'all'])).includes('--trace-config');
  const get = async (last, fields = []) => {
    const { url } = await serveFrames((socket, id) => {
      const head = headersFrame(id, [[':status', '200'], ...fields]);
      socket.write(Buffer.concat([head, frame(FRAME.data, 0, id, Buffer.from('half'))]));
      setTimeout(() => socket.write(last(id)), 200);
    });
    return curl(url, { httpVersion: 2 }).then(
      ({ data }) => data,
      ({ code }) => code,
    );
  };

  test('fails if it is reset with NO_ERROR', async () => {
    expect(await get((id) => resetFrame(id, 0))).toMatch(
      logsFrames ? /^ERR_BAD_RESPONSE$/ : /^ERR_NOT_SUPPORT$/,
    );
  });

  test('is given only if curl shows that it is whole', async () => {
    const end = (id) => frame(FRAME.data, END_STREAM, id);
    const trailers = (id) => headersFrame(id, [['a', '1']], END_STREAM);
    for (const last of [end, trailers]) expect(await get(last)).toBe(logsFrames ? 'half' : 'ERR_NOT_SUPPORT');
    expect(await get(end, [['content-length', '4']])).toBe('half');
  });

  test('is avoided by an older curl where HTTP/2 is only offered', async () => {
    const server = http2.createSecureServer({ key, cert, allowHTTP1: true }, (request, response) =>
      response.end(`HTTP/${request.httpVersion}`),
    );
    const { url } = await listen(server, 'https');
    expect((await curl(url, { http2: true, httpsAgent })).data).toBe(logsFrames ? 'HTTP/2.0' : 'HTTP/1.1');
  });
});

test('interim replies and trailers are no part of the response', async () => {
  const { url } = await reply(
    'HTTP/1.1 103 Hints\r\nA: 1\r\n\r\nHTTP/1.1 200 OK\r\nB: é\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\nC: 1\r\n\r\n',
  );
  const { status, data, headers } = await curl(url);
  expect([status, data, headers.a, headers.b, headers.c]).toEqual([200, 'ok', undefined, 'é', undefined]);
});

test.each([
  '',
  'nonsense\r\n\r\n',
  'HTTP/1.1 200 OK\r\nA: 1',
  'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab',
  'HTTP/1.1 200 OK\r\nContent-Length: x\r\n\r\nab',
  'HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab',
  'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n',
])('%j fails as on the http adapter', async (text) => {
  const { url } = await reply(text);
  const { code, isNetworkError } = await failureOf(rezo(url));
  expect(await failureOf(curl(url))).toMatchObject({ code, isNetworkError });
});

test('certificates are checked, as the options say', async () => {
  const { url } = await serve(ok, { tls: { maxVersion: 'TLSv1.2' } });
  expect(await failureOf(curl(url))).toMatchObject({
    code: (await failureOf(rezo(url))).code,
    isTlsError: true,
  });
  expect((await curl(url, { httpsAgent })).data).toBe('ok');
  expect((await curl(url, { rejectUnauthorized: false })).data).toBe('ok');
  const strict = new https.Agent({ ca, minVersion: 'TLSv1.3' });
  expect((await failureOf(curl(url, { httpsAgent: strict }))).isTlsError).toBe(true);
  expect((await failureOf(curl(url, { httpsAgent: new https.Agent({ key, cert }) }))).code).toBe(
    'ERR_NOT_SUPPORT',
  );
});

test.each([false, true])('proxies carry a request (TLS: %s), and keep their login', async (tls) => {
  const { url, requests } = await serve((_, response) => response.writeHead(201).end(), { tls });
  for (const proxy of [
    await serveProxy(),
    await serveProxy({ tls: true }),
    await serveSocks({ password: 'p@' }),
  ]) {
    const address = proxy.url.replace('//', '//u:p%40@');
    const isSocks = requests.length === 2;
    const options = { httpsAgent, proxy: isSocks ? address.replace('http', 'socks5') : address };
    expect((await curl(url, options)).status).toBe(201);
    expect(proxy.requests).toMatchObject([
      isSocks ? { password: 'p@' } : { headers: { 'proxy-authorization': `Basic ${btoa('u:p@')}` } },
    ]);
    expect(requests.at(-1).headers['proxy-authorization']).toBeUndefined();
  }
});

test("a proxy's failures are the proxy's", async () => {
  const through = (proxy) => failureOf(curl('https://localhost:1', { proxy }));
  const refusing = await reply('HTTP/1.1 403 No\r\nContent-Length: 0\r\n\r\n');
  expect(await through(refusing.url)).toMatchObject({ code: 'ERR_PROXY_TUNNEL', isProxyError: true });
  expect(await through(`http://127.0.0.1:${await closedPort()}`)).toMatchObject({
    code: 'ECONNREFUSED',
    isProxyError: true,
  });
  const { port } = await serveSilence();
  expect(await through({ host: '127.0.0.1', port, timeout: 50 })).toMatchObject({
    phase: 'proxy',
    isTimeout: true,
  });
});

test('lookup, socketPath and httpVersion are honoured', async () => {
  const { port } = await serve(ok);
  const lookup = vi.fn(async () => '127.0.0.1');
  expect((await curl(`http://pinned.localhost:${port}`, { lookup, proxy: false })).data).toBe('ok');
  expect(lookup).toHaveBeenCalledOnce();

  const socketPath = `${temporaryFolder()}/é.sock`;
  const local = http.createServer(ok).listen(socketPath);
  onTestFinished(() => void local.close());
  expect((await curl('http://localhost/', { socketPath })).data).toBe('ok');
  expect((await failureOf(curl('http://localhost/', { socketPath, allowedSocketPaths: [] }))).code).toBe(
    'ERR_BAD_OPTION_VALUE',
  );

  const { url } = await listen(
    http2.createSecureServer({ key, cert }, (request, response) =>
      request.pipe(response.writeHead(200, { 'content-length': 3 })),
    ),
    'https',
  );
  expect((await curl.post(url, Readable.from(['two']), { httpVersion: 2, httpsAgent })).data).toBe('two');
});

test("a lookup's answer of the other family is not replaced by the system's", async () => {
  const { port, requests } = await serve(ok);
  await failureOf(curl(`http://localhost:${port}`, { family: 4, lookup: async () => '::1', proxy: false }));
  expect(requests).toEqual([]);
});

test('a missing curl is named', async () => {
  const path = temporaryFolder();
  const mkfifo = process.env.PATH.split(':')
    .map((each) => `${each}/mkfifo`)
    .find((each) => fs.existsSync(each));
  fs.symlinkSync(mkfifo, `${path}/mkfifo`);
  vi.stubEnv('PATH', path);
  expect(await failureOf(curl((await serve(ok)).url))).toMatchObject({
    code: 'ERR_NOT_SUPPORT',
    message: 'The curl adapter could not find curl on the PATH',
  });
});

const page = fs.readFileSync(new URL('../../docs/guides/curl.md', import.meta.url), 'utf8');

test.for(codeBlocks(page))('the example at docs/guides/curl.md:$line does what it says', ({ source }) =>
  runExample(source),
);
