import { getEventListeners, once } from 'node:events';
import http from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { serve, serveRaw } from '../support/server';
import { AXIOS_VERSION, REZO_VERSION } from '../support/versions';
import { differs, redirect, reply } from './compare';

// The differences that docs/start/migrating-from-axios.md lists, pinned on both sides.

const itself = (result) => result;
const data = (result) => result.code ?? result.data;
const code = (result) => result.code ?? result.status;
const header =
  (name: string) =>
  (_result, [request]) =>
    request.headers[name];
const body = (_result, [request]) => request.body.toString();
const auth = { username: 'u', password: 'hunter2' };

differs('User-Agent', ($, url) => $.get(url), header('user-agent'), {
  axios: `axios/${AXIOS_VERSION}`,
  rezo: `rezo/${REZO_VERSION}`,
});
differs('Accept-Encoding', ($, url) => $.get(url), header('accept-encoding'), {
  axios: 'gzip, compress, deflate, br',
  rezo: 'gzip, deflate, br',
});

differs(
  'a Content-Type beside a Blob, over fetch',
  ($, url) =>
    $.post(url, new Blob(['a'], { type: 'text/x' }), {
      adapter: 'fetch',
      headers: { 'Content-Type': 'text/y' },
    }),
  header('content-type'),
  { axios: 'text/y', rezo: 'text/x' },
);
differs(
  'a short boundary beside a FormData, over fetch',
  ($, url) =>
    $.post(url, new FormData(), {
      adapter: 'fetch',
      headers: { 'Content-Type': 'multipart/form-data; boundary=abc' },
    }),
  (_result, [request]) => request.headers['content-type'].endsWith('=abc'),
  { axios: true, rezo: false },
);

differs(
  'a pooled socket that dies before any reply',
  async ($) => {
    const used = new WeakSet();
    const { url } = await serve(({ socket }, response) =>
      used.has(socket) ? socket.destroy() : used.add(socket) && response.end(),
    );
    await $.get(url);
    await new Promise(setImmediate);
    return $.get(url);
  },
  code,
  { axios: 'ECONNRESET', rezo: 200 },
);
differs(
  'secrets in the response of a serialised error',
  ($, url) =>
    $.get(url + reply('{"access_token":"abc","echo":"not hunter2"}', { 'set-cookie': 'id=1' }, 401), {
      auth,
      serializeErrorResponse: true,
    }),
  (error) => {
    const { headers, data } = JSON.parse(JSON.stringify(error)).response;
    return [headers['set-cookie'], data.access_token, data.echo];
  },
  {
    axios: ['id=1', 'abc', 'not hunter2'],
    rezo: ['[REDACTED ****]', '[REDACTED ****]', 'not [REDACTED ****]'],
  },
);
differs(
  'a key such as constructor in the response of a serialised error',
  ($, url) => $.get(url + reply('{"constructor":"Lotus"}', {}, 400), { serializeErrorResponse: true }),
  (error) => JSON.stringify(error.toJSON().response.data),
  { axios: '{}', rezo: '{"constructor":"Lotus"}' },
);
differs(
  'the phase of a timeout',
  ($, url) => $.get(`${url}/silent`, { timeout: 500 }),
  (error) => error.phase,
  { axios: undefined, rezo: 'response' },
);
differs(
  'the code of a timeout over fetch',
  ($, url) => $.get(`${url}/silent`, { adapter: 'fetch', timeout: 100 }),
  code,
  { axios: 'ETIMEDOUT', rezo: 'ECONNABORTED' },
);
differs(
  'a dripping body over fetch',
  ($, url) => $.get(`${url}/drip`, { adapter: 'fetch', timeout: 900 }),
  code,
  { axios: 'ETIMEDOUT', rezo: 200 },
);
differs(
  'the reason of an abort',
  ($, url) => $.get(url, { signal: AbortSignal.abort('why') }),
  (error) => error.cause,
  { axios: undefined, rezo: 'why' },
);
differs(
  'listeners on a shared signal',
  async ($, url) => {
    const { signal } = new AbortController();
    const calls = [1, 2, 3].map(() => $.get(url, { signal }));
    await Promise.resolve();
    const { length } = getEventListeners(signal, 'abort');
    await Promise.all(calls);
    return length;
  },
  itself,
  { axios: 3, rezo: 1 },
);

differs(
  'stacked codings',
  ($, url) => $.get(url + reply(gzipSync(gzipSync('a')), { 'content-encoding': 'gzip, gzip' })),
  (response) => response.data === 'a',
  { axios: false, rezo: true },
);
differs(
  'compressed data that ends early',
  ($, url) => $.get(url + reply(gzipSync('abcdefghij').subarray(0, 15), { 'content-encoding': 'gzip' })),
  (result) => result instanceof Error,
  { axios: false, rezo: true },
);
differs(
  'a declared charset',
  ($, url) => $.get(url + reply(Buffer.from([0xe9]), { 'content-type': 'text/plain; charset=latin1' })),
  data,
  { axios: '\ufffd', rezo: 'é' },
);
differs(
  'a Blob on the http adapter',
  ($, url) => $.get(url + reply('a'), { responseType: 'blob' }),
  (response) => response.data instanceof Blob,
  { axios: false, rezo: true },
);
differs(
  'the length of a decompressed stream',
  ($, url) =>
    $.get(url + reply(gzipSync('a'), { 'content-encoding': 'gzip', 'content-length': '21' }), {
      responseType: 'stream',
    }),
  (response) => response.headers['content-length'],
  { axios: '21', rezo: undefined },
);
differs(
  'a slice of a typed array',
  ($, url) => $.post(url, new Uint8Array([97, 98, 99]).subarray(1, 2)),
  body,
  { axios: 'abc', rezo: 'b' },
);
differs('JSON with a key named constructor', ($, url) => $.post(url, { constructor: 1 }), body, {
  axios: '{}',
  rezo: '{"constructor":1}',
});
differs(
  'a Headers object',
  ($, url) => $.create({ headers: { A: '1' } }).get(url, { headers: new Headers({ b: '2' }) }),
  header('a'),
  { axios: undefined, rezo: '1' },
);
differs(
  'a stream shorter than its Content-Length',
  ($, url) =>
    $.post(url, Readable.from([Buffer.from('a')]), { headers: { 'Content-Length': 2 }, timeout: 1000 }),
  code,
  { axios: 'ECONNABORTED', rezo: 'ERR_BAD_REQUEST' },
);
differs(
  'a stream past 16 MiB that meets a 307',
  ($, url) => $.post(url + redirect(307, '/'), Readable.from([Buffer.alloc(17 * 2 ** 20)])),
  code,
  { axios: 200, rezo: 'ERR_BODY_NOT_REPLAYABLE' },
);

differs(
  'raw UTF-8 in Location',
  async ($, url) => {
    const server = await serveRaw((socket) =>
      socket.once('data', () =>
        socket.end(`HTTP/1.1 302 Found\r\nLocation: ${url}/é\r\nContent-Length: 0\r\n\r\n`),
      ),
    );
    return $.get(server.url);
  },
  (_response, [request]) => request.url,
  { axios: '/%C3%83%C2%A9', rezo: '/%C3%A9' },
);
differs(
  'a proxy that refuses CONNECT',
  async ($, url) => {
    const { port } = await serveRaw((socket) =>
      socket.once('data', () => socket.end('HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n')),
    );
    return $.get(url.replace('http', 'https'), { proxy: { protocol: 'http', host: '127.0.0.1', port } });
  },
  (error) => [/proxy.*403/i.test(error.message), error.response?.status],
  { axios: [false, 403], rezo: [true, undefined] },
);
differs(
  "the URL's host over a Unix socket",
  async ($) => {
    const folder = temporaryFolder();
    const socketPath = join(folder, 's');
    const server = http.createServer((request, response) => response.end(request.headers.host));
    onTestFinished(() => {
      server.close();
    });
    await once(server.listen(socketPath), 'listening');
    return $.get('http://localhost/', { socketPath });
  },
  data,
  { axios: '[::1]', rezo: 'localhost' },
);

differs(
  'credentials in a logged error',
  ($, url) => $.get(url + reply('', {}, 401), { auth }),
  (error) =>
    [JSON.stringify(error), inspect(error), error.config.auth.password].map((text) =>
      text.includes('hunter2'),
    ),
  { axios: [true, true, true], rezo: [false, false, true] },
);
differs(
  'credentials in responseUrl',
  ($, url) => $.get(url, { auth }),
  ({ request }) => request.res.responseUrl.includes('hunter2'),
  { axios: true, rezo: false },
);
differs(
  'a mistyped option',
  async ($, url) => (await failureOf($.get(url, { transformRequest: 'no' }))).code,
  itself,
  { axios: undefined, rezo: 'ERR_BAD_OPTION_VALUE', core: undefined },
);
differs(
  'config.retry',
  ($, url) => $.get(url + reply('', { 'retry-after': '0' }, 503), { retry: 1 }),
  (_error, requests) => requests.length,
  { axios: 1, rezo: 2, core: 1 },
);
differs('config.body', ($, url) => $(url, { method: 'post', body: 'a' }), body, {
  axios: '',
  rezo: 'a',
  core: '',
});
differs(
  'false from beforeRedirect',
  ($, url) => $.get(url + redirect(302, '/'), { beforeRedirect: () => false }),
  (result) => result.status,
  { axios: 200, rezo: 302, core: 200 },
);
