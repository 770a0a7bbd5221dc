import { text } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe } from 'vitest';
import { failureOf } from '../support/failure';
import { closedPort } from '../support/server';
import { reply, same, withEach } from './compare';

const refused = `http://127.0.0.1:${await closedPort()}`;
const gzip = { 'content-encoding': 'gzip' };
const strict = { responseType: 'json', transitional: { silentJSONParsing: false } };

describe.each(['http', 'fetch'])('over %s', (adapter) => {
  const cases = {
    'a number': [reply('123', { 'content-type': 'text/plain' })],
    'broken JSON': [reply('{a')],
    'broken JSON, strictly': [reply('{a'), strict],
    'no forced parsing': [reply('{}'), { transitional: { forcedJSONParsing: false } }],
    'a reviver': [reply('{"a":1}'), { parseReviver: (key, value) => (key ? value + 1 : value) }],
    'a transform': [
      reply('a'),
      { transformResponse: (data, headers, status) => [data, headers.get('content-length'), status] },
    ],
    empty: [reply('', {}, 204)],
    'a BOM': [reply('\ufeff{"a":1}')],
    'repeated headers': [reply('', { 'Set-Cookie': ['a=1', 'b=2'], 'X-A': ['1', '2'] })],
    404: [reply('{"a":1}', {}, 404)],
    500: [reply('no', {}, 500)],
    304: [reply('', {}, 304)],
    'validateStatus: null': [reply('', {}, 500), { validateStatus: null }],
    'validateStatus: undefined': [reply('', {}, 500), { validateStatus: undefined }],
    'past maxContentLength': [reply('abc'), { maxContentLength: 2 }],
    'a post': ['/', { method: 'post', data: { a: 1 }, params: { a: [1] } }],
    'no User-Agent': ['/', { headers: { 'User-Agent': false } }],
    'a reset': ['/reset', { method: 'post' }],
    'an aborted signal': ['/', { signal: AbortSignal.abort() }],
    gzip: [reply(gzipSync('{}'), gzip)],
    ...Object.fromEntries(
      ['text', 'json', 'arraybuffer', ...(adapter === 'fetch' ? ['blob'] : []), 'document'].map(
        (responseType) => [responseType, [reply('{"a":1}'), { responseType }]],
      ),
    ),
  };
  same(
    withEach(
      'response',
      cases,
      ([path, config]) =>
        ($, url) =>
          $(url + path, { adapter, ...config }),
    ),
  );
  same({
    stream: async ($, url) =>
      ((response) => Promise.all([response, text(response.data)]))(
        await $.get(url, { adapter, responseType: 'stream' }),
      ),
    'a refused connection': ($) => $.get(refused, { adapter }),
    'a signal in flight': async ($, url) => {
      const controller = new AbortController();
      const { data } = await $.get(`${url}/stall`, {
        adapter,
        signal: controller.signal,
        responseType: 'stream',
      });
      const reading = failureOf(text(data));
      controller.abort();
      return (await reading).code;
    },
    duration: async ($, url) => Number.isInteger((await $.get(url, { adapter })).duration),
  });
});

describe('over http alone', () => {
  const cases = {
    deflate: [reply(deflateSync('a'), { 'content-encoding': 'deflate' })],
    br: [reply(brotliCompressSync('a'), { 'content-encoding': 'br' })],
    'gzip without its trailer': [reply(gzipSync('abc').subarray(0, -8), gzip)],
    'corrupt gzip': [reply('not gzip at all', gzip)],
    'decompress: false': [reply(gzipSync('a'), gzip), { decompress: false, responseType: 'arraybuffer' }],
    'maxContentLength after decoding': [reply(gzipSync('a'.repeat(999)), gzip), { maxContentLength: 99 }],
    'a cut body': ['/cut'],
    'a dripping body': ['/drip', { timeout: 900 }],
    'a timeout': ['/silent', { timeout: 500 }],
    'a clarified timeout': [
      '/silent',
      { timeout: 500, timeoutErrorMessage: 'slow', transitional: { clarifyTimeoutError: true } },
    ],
  };
  for (const responseEncoding of 'utf8 UTF-8 latin1 binary ascii base64 base64url hex ucs2 ucs-2 utf16le UTF-16LE'.split(
    ' ',
  ))
    cases[responseEncoding] = [reply('é\u0080ab'), { responseEncoding }];
  same(
    withEach(
      'response',
      cases,
      ([path, config]) =>
        ($, url) =>
          $(url + path, config),
    ),
  );
  same({
    'error.request before a response': async ($) => {
      const { request, cause } = await failureOf($.get(`${refused}/a`));
      return [
        request._currentUrl,
        request._options.path,
        request._options.method,
        request._currentRequest.path,
        cause.code,
      ];
    },
    'a cancelled token': ($, url) =>
      $.get(url, { cancelToken: new $.CancelToken((cancel) => cancel('why')) }),
    'a relative URL': ($) => $.get('/a'),
    'no URL': ($) => $.get(),
    'no slashes': ($) => $.get('https:localhost'),
    'another protocol': ($) => $.get('ftp://127.0.0.1/'),
    'an unknown transitional flag': async ($, url) =>
      ((error) => [error.code, error.message])(await failureOf($.get(url, { transitional: { nope: true } }))),
  });
});

describe('over fetch alone', () => {
  const adapter = 'fetch';
  const auth = { username: 'ü', password: 'ä' };
  const spy =
    (env: object, config = {}) =>
    async ($, url) => {
      let seen;
      const fetch = async (input, init) => {
        seen = [
          input.constructor.name,
          input.url ?? input,
          input.method ?? init.method,
          input.credentials,
          input.cache,
          init?.next,
        ];
        return new Response('{"a":1}');
      };
      return [(await $.put(`${url}/a`, 'a', { adapter, env: { fetch, ...env }, ...config })).data, seen];
    };
  same({
    'env.fetch and fetchOptions': spy(
      {},
      { withCredentials: true, fetchOptions: { cache: 'no-store', next: { revalidate: 1 } } },
    ),
    'env.Request': spy({ Request: class OwnRequest extends Request {} }),
    'env.Request: null': spy({ Request: null }),
    'env.Response: null': spy({ Response: null }),
    'a Latin-1 user name': ($, url) => $.get(url, { adapter, auth }),
    encodeBasicAuthUsername: ($, url) =>
      $.get(url, { adapter, auth, transitional: { encodeBasicAuthUsername: true } }),
    formdata: async ($, url) => [
      ...(
        await $.get(url + reply('a=1', { 'content-type': 'application/x-www-form-urlencoded' }), {
          adapter,
          responseType: 'formdata',
        })
      ).data,
    ],
  });
});
