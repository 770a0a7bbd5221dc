import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { projectRoot } from '../support/program';
import { closedPort, serve } from '../support/server';

async function startProxy(upstream?: string, env = {}) {
  const args = [join(projectRoot, 'docs/examples/reverse-proxy.mjs'), ...(upstream ? [upstream] : [])];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exit = once(child, 'exit');
  const log = text(child.stderr);
  const [, port] = /:(\d+)\//.exec(String(await once(child.stdout, 'data')))!;

  const open = (path: string, options: http.RequestOptions = {}) =>
    http.request({ host: '127.0.0.1', port, path, ...options }).on('error', () => {});
  const send = (path: string, options?: http.RequestOptions, body?: string | Buffer) =>
    answerTo(open(path, options).end(body));
  async function stop() {
    child.kill('SIGTERM');
    await once(child.stdout, 'data');
  }
  return { open, send, stop, exit, log };
}

const answerTo = async (request: http.ClientRequest): Promise<http.IncomingMessage> =>
  (await once(request, 'response'))[0];

test('streams both ways: each piece comes back before the next is sent', async () => {
  const proxy = await startProxy();
  const request = proxy.open('/echo', { method: 'POST' });
  request.write('one');
  const pieces = (await answerTo(request))[Symbol.asyncIterator]();

  expect(String((await pieces.next()).value)).toBe('one');
  request.end('two');
  expect(String((await pieces.next()).value)).toBe('two');
  expect((await pieces.next()).done).toBe(true);
});

test('passes on the headers of the caller, less those of one hop, and adds none of its own', async () => {
  const upstream = await serve((_request, response) => response.end());
  const proxy = await startProxy(`${upstream.url}/app`);
  const hop = { connection: 'X-Hop', 'x-hop': '1', te: 'trailers', 'proxy-authorization': 'Basic eA==' };
  const headers = { ...hop, host: 'shop.test', 'x-forwarded-for': 'forged', authorization: 'Bearer a' };
  await proxy.send('/a%2Fb?q=1+2&q=%7B', { method: 'POST', headers }, 'body');

  const [{ url, body, headers: received }] = upstream.requests;
  expect([url, String(body)]).toEqual(['/app/a%2Fb?q=1+2&q=%7B', 'body']);
  expect(received).toEqual({
    authorization: 'Bearer a',
    connection: 'keep-alive',
    'content-length': '4',
    host: `127.0.0.1:${upstream.port}`,
    'x-forwarded-for': '127.0.0.1',
    'x-forwarded-host': 'shop.test',
    'x-forwarded-proto': 'http',
  });
});

test.each([{ 'transfer-encoding': 'chunked' }, { 'content-length': 4, connection: 'content-length' }])(
  'keeps the body of a GET framed, with %j',
  async (headers) => {
    const upstream = await serve(({ body }, response) => response.end(body));
    const proxy = await startProxy(upstream.url);

    expect(await text(await proxy.send('/', { headers }, 'body'))).toBe('body');
  },
);

test('passes on a redirect, repeated headers and compressed bytes, and keeps no cookie', async () => {
  const packed = gzipSync('Moved');
  const upstream = await serve((_request, response) => {
    response.writeHead(302, {
      location: '/next',
      'set-cookie': ['a=1', 'b=2'],
      link: ['</a>', '</b>'],
      'content-encoding': 'gzip',
      'content-length': packed.length,
      connection: 'x-hop',
      'x-hop': '1',
    });
    response.end(packed);
  });
  const proxy = await startProxy(upstream.url);
  const response = await proxy.send('/');

  expect([response.statusCode, await buffer(response)]).toEqual([302, packed]);
  expect(response.headers).toMatchObject({
    location: '/next',
    'set-cookie': ['a=1', 'b=2'],
    link: '</a>, </b>',
    'content-encoding': 'gzip',
    'content-length': String(packed.length),
  });
  expect(response.headers).not.toHaveProperty('x-hop');
  expect((await proxy.send('/', { method: 'HEAD' })).headers['content-length']).toBe(String(packed.length));
  expect(upstream.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, undefined]);
});

test('passes on an error status with its whole body', async () => {
  const page = 'x'.repeat(3_000_000);
  const upstream = await serve((_request, response) => response.writeHead(503).end(page));
  const response = await (await startProxy(upstream.url)).send('/');

  expect([response.statusCode, (await text(response)).length]).toEqual([503, page.length]);
});

test('no path leaves the base URL', async () => {
  const other = await serve((_request, response) => response.end());
  const upstream = await serve((_request, response) => response.end());
  const proxy = await startProxy(`${upstream.url}/app`);

  for (const path of ['/../a', '/%2e%2E/a', '/..%2fa', '/..\\a', '/..;/a', '/..#a', '/..?a', other.url])
    expect([path, (await proxy.send(path)).statusCode]).toEqual([path, 400]);
  await proxy.send(`//127.0.0.1:${other.port}/a?b=/../`);

  expect(upstream.requests.map(({ url }) => url)).toEqual([expect.stringMatching(/^\/app\/+127/)]);
  expect(other.connections).toBe(0);
});

test.each(['before the headers', 'in the body', 'in its upload'])(
  'a caller that leaves %s ends the upstream call',
  async (when) => {
    const closed = vi.fn();
    const upstream = await serve(
      (_request, response) => response.on('close', closed) && when === 'in the body' && response.write('a'),
      { readBody: false },
    );
    const proxy = await startProxy(upstream.url);
    const request = proxy.open('/', { method: 'POST' });
    request[when === 'in its upload' ? 'write' : 'end']('a');
    if (when === 'in the body') await answerTo(request);
    await expect.poll(() => upstream.requests, { timeout: 10_000 }).toHaveLength(1);
    request.destroy();

    await expect.poll(() => closed, { timeout: 10_000 }).toHaveBeenCalled();
    await proxy.stop();
    expect(await proxy.log).toBe('');
  },
);

test('answers 502 if the upstream is down, even during an upload', async () => {
  const proxy = await startProxy(`http://127.0.0.1:${await closedPort()}`);
  const upload = proxy.open('/', { method: 'POST' });
  upload.write('a');

  expect((await answerTo(upload)).statusCode).toBe(502);
  expect(await text(await proxy.send('/'))).toBe('Bad Gateway');
});

test('answers 504 if the upstream is silent', async () => {
  const proxy = await startProxy((await serve(() => {})).url, { UPSTREAM_TIMEOUT: 100 });

  expect((await proxy.send('/')).statusCode).toBe(504);
});

test('cuts the caller off if the body is cut, and logs it', async () => {
  const upstream = await serve((_request, response) => response.write('half'));
  const proxy = await startProxy(upstream.url);
  const response = await proxy.send('/a?token=secret');
  upstream.dropConnections();

  await expect(text(response)).rejects.toThrow('aborted');
  await proxy.stop();
  expect(await proxy.log).toMatch(/^GET \/a failed/);
});

test('on SIGTERM it takes no new request, and finishes the running one', async () => {
  let finish!: () => void;
  const upstream = await serve((_request, response) => {
    response.write('a');
    finish = () => response.end('b');
  });
  const proxy = await startProxy(upstream.url);
  const response = await proxy.send('/');
  await proxy.stop();

  await expect(proxy.send('/')).rejects.toThrow('ECONNREFUSED');
  finish();
  expect(await text(response)).toBe('ab');
  expect(await proxy.exit).toEqual([0, null]);
});

test('on SIGTERM it cuts a request that outlasts the deadline', async () => {
  const upstream = await serve((_request, response) => response.write('a'));
  const proxy = await startProxy(upstream.url, { SHUTDOWN_TIMEOUT: 100 });
  const cut = expect(text(await proxy.send('/'))).rejects.toThrow('aborted');
  await proxy.stop();

  await cut;
  expect(await proxy.exit).toEqual([0, null]);
});
