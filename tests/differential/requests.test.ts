import http from 'node:http';
import { Readable } from 'node:stream';
import { join } from 'node:path';
import { once } from 'node:events';
import FormDataPackage from 'form-data';
import { describe, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { redirect, reply, same, withEach } from './compare';

const typed = (type: string) => ({ headers: { 'Content-Type': type } });
const stream = () => Readable.from([Buffer.from('a'), Buffer.from('b')]);
const circular: any = {};
circular.self = circular;
const named = (url: string) => url.replace('127.0.0.1', 'localhost');

describe('options', () => {
  same(
    withEach(
      'get',
      {
        params: {
          params: {
            a: [1, 2],
            o: { x: 1, y: [2] },
            s: "a b:$,!'()~*",
            n: null,
            d: new Date(0),
            'j{}': { a: 1 },
          },
        },
        'params as URLSearchParams': { params: new URLSearchParams('a=1&a=2') },
        'a params function': { params: { a: 1 }, paramsSerializer: () => 'raw=[1]' },
        'params too deep': { params: { a: { b: { c: 1 } } }, paramsSerializer: { maxDepth: 1 } },
        'header values': {
          headers: { A: 1, B: ['x', 'y'], C: null, D: false, E: undefined, F: 'a\r\nb日', Link: '<a>' },
        },
        'suppressed defaults': { headers: { Accept: null, 'User-Agent': false, 'Accept-Encoding': false } },
        'erased defaults': { headers: { Accept: undefined, 'User-Agent': undefined } },
        'header buckets': { headers: { common: { A: 1, B: 1 }, get: { b: 2 }, post: { C: 3 } } },
        'a Host header': { headers: { Host: 'localhost' } },
        'a numeric string as timeout': { timeout: '9000' },
        'XSRF on Node': { withXSRFToken: true, withCredentials: true },
        'the lenient parser': { insecureHTTPParser: true },
      },
      (config) => ($, url) => $.get(`${url}/p?q=1#h`, config),
    ),
  );

  same({
    'circular params': async ($, url) =>
      ((error) => [error.code, error.message])(await failureOf($.get(url, { params: circular }))),
    baseURL: async ($, url, other) => [
      await $.get('/b', { baseURL: `${url}/a/` }),
      await $.get(other, { baseURL: url }),
      await $.get(other, { baseURL: url, allowAbsoluteUrls: false }),
    ],
    auth: async ($, url) =>
      (
        await $.get(url.replace('//', '//a:b@'), {
          auth: { username: 'ü', password: 'pä:ß' },
          headers: { Authorization: 'x' },
        })
      ).config,
    'credentials in the URL': async ($, url) => (await $.get(url.replace('//', '//a%40:b%3A@'))).config,
    'an agent': ($, url) => $.get(url, { httpAgent: new http.Agent({ keepAlive: false }) }),
    'the global agent': async ($, url) => (await $.get(url)).request.agent === http.globalAgent,
    'a transport': ($, url) =>
      $.get(url + redirect(302, '/'), { transport: http, validateStatus: null }).then(({ status }) => status),
    'a lookup with a callback': ($, url) =>
      $.get(named(url), {
        family: 4,
        httpAgent: new http.Agent(),
        lookup: (_name, _options, done) => done(null, '127.0.0.1', 4),
      }),
    'an async lookup': ($, url) =>
      $.get(named(url), { httpAgent: new http.Agent(), lookup: async () => ['127.0.0.1', 4] }),
    socketPath: async ($) => {
      const folder = temporaryFolder();
      const socketPath = join(folder, 's');
      const server = http.createServer((request, response) =>
        response.end(request.headers.host + request.url!),
      );
      await once(server.listen(socketPath), 'listening');
      try {
        return [
          (await $.get('/a', { socketPath, maxRedirects: 0 })).data,
          (await failureOf($.get('/a', { socketPath, allowedSocketPaths: [] }))).code,
        ];
      } finally {
        server.close();
      }
    },
    'a proxy': async ($, url, other) =>
      (
        await $.get(url, {
          proxy: {
            protocol: 'http',
            host: '127.0.0.1',
            port: new URL(other).port,
            auth: { username: 'u', password: 'p' },
          },
        })
      ).data,
    'a proxy from the environment': async ($, url, other) => {
      vi.stubEnv('http_proxy', other);
      try {
        await $.get(`${url}/off`, { proxy: false });
        for (const exempt of ['', '*', '127.0.0.1', 'localhost', '127.0.0.0/8', '127.0.0.1:1']) {
          vi.stubEnv('no_proxy', exempt);
          await $.get(url, { params: { exempt } });
        }
      } finally {
        vi.unstubAllEnvs();
      }
    },
    'data: URLs': async ($) => {
      const configs = [
        {},
        { responseType: 'text' },
        { responseType: 'blob' },
        { responseType: 'stream' },
        { maxContentLength: 1 },
      ];
      return Promise.all(
        configs.map((config) => $('data:text/plain;base64,aGk=', config).catch((error) => error)),
      );
    },
    'a post to a data: URL': async ($) =>
      ((error) => [error.code, error.status, error.response.statusText])(await failureOf($.post('data:,a'))),
    'progress and maxRate': async ($, url) => {
      const last: any = {};
      const keep = (name) => (event) =>
        (last[name] = [
          Object.keys(event).sort(),
          event.loaded,
          event.total,
          event.progress,
          event.lengthComputable,
        ]);
      await $.post(url, 'a'.repeat(2000), {
        maxRate: [1e5, 1e5],
        onUploadProgress: keep('up'),
        onDownloadProgress: keep('down'),
      });
      await vi.waitUntil(() => last.up && last.down);
      return last;
    },
  });
});

describe('bodies', () => {
  const bodies: Record<string, () => unknown[]> = {
    array: () => [[1, { a: new Date(0) }]],
    'URL-encoded object': () => [{ a: [1], b: { c: 'é ' } }, typed('application/x-www-form-urlencoded')],
    'multipart object': () => [{ a: [1], b: Buffer.from('b') }, typed('multipart/form-data')],
    string: () => ['é'],
    'empty string': () => [''],
    Buffer: () => [Buffer.from('a')],
    ArrayBuffer: () => [new Uint8Array([1, 2]).buffer],
    stream: () => [stream()],
    'stream with a length': () => [stream(), { headers: { 'Content-Length': 2 } }],
    'JSON text': () => [' {"a":1} ', typed('application/json')],
    'other text as JSON': () => ['a', typed('application/json')],
    'null as JSON': () => [null, typed('application/json')],
    URLSearchParams: () => [new URLSearchParams({ a: 'b c' })],
    Blob: () => [new Blob(['a'], { type: 'a/b' }), typed('c/d')],
    'untyped Blob': () => [new Blob(['a'])],
    number: () => [1],
    zero: () => [0],
    true: () => [true],
    'past maxBodyLength': () => ['abc', { maxBodyLength: 2 }],
    transformed: () => [
      { a: 1 },
      {
        transformRequest: [
          function (this: any, data, headers) {
            headers.set('X', this.method);
            return `${data.a}`;
          },
        ],
      },
    ],
  };
  same(withEach('post', bodies, (make) => ($, url) => $.post(url, ...make())));

  const fill = (form) => (form.append('a[b]', 'é'), form);
  const ownHeaders = () =>
    Object.assign(fill(new FormDataPackage()), {
      getHeaders: () => ({ 'content-type': 'a/b', 'x-form': '1' }),
    });
  same({
    'the form verbs': async ($, url) => [
      await $.postForm(url, { a: [1] }),
      await $.putForm(url, { a: { b: 1 } }, { formSerializer: { dots: true } }),
      await $.patchForm(url, {}),
    ],
    FormData: ($, url) => {
      const form = fill(new FormData());
      form.append('f', new Blob(['x'], { type: 'a/b' }), 'f.txt');
      return $.post(url, form);
    },
    'FormData as JSON': ($, url) => $.post(url, fill(new FormData()), typed('application/json')),
    'form-data': ($, url) => $.post(url, fill(new FormDataPackage())),
    formDataHeaderPolicy: async ($, url) => [
      await $.post(url, ownHeaders()),
      await $.post(url, ownHeaders(), { formDataHeaderPolicy: 'content-only' }),
    ],
  });
});

describe('redirects', () => {
  const secrets = {
    headers: { Authorization: 'a', Cookie: 'c=1', 'X-Key': 'k', 'X-Other': 'o' },
    sensitiveHeaders: ['x-key'],
  };
  for (const status of [300, 301, 302, 303, 307, 308]) {
    same(
      withEach(
        `${status}`,
        { post: { method: 'post' }, put: { method: 'put' } },
        (config) => ($, url) => $(url + redirect(status, '/to?a#b'), { ...config, data: { a: 1 } }),
      ),
    );
  }
  same({
    'a stream is replayed': ($, url) => $.post(url + redirect(307, '/'), stream()),
    'same origin': ($, url) => $.get(url + redirect(302, '/'), secrets),
    'another origin': ($, url, other) => $.get(url + redirect(302, other), secrets),
    'auth on both kinds of hop': ($, url, other) =>
      $.get(url + redirect(302, redirect(302, other)), { auth: { username: 'u', password: 'p' } }),
    'maxRedirects: 0': ($, url) => $.get(url + redirect(302, '/'), { maxRedirects: 0 }),
    'no Location': ($, url) => $.get(url + reply('', {}, 302)),
    'a loop': ($, url) => $.get(`${url}/loop`),
    'a hook that throws': ($, url) =>
      $.get(url + redirect(302, '/'), { beforeRedirect: () => JSON.parse('') }),
    beforeRedirect: async ($, url, other) => {
      let seen;
      const beforeRedirect = (options, response, request) => {
        const { href, hostname, port, path, protocol, method } = options;
        seen = [
          href,
          hostname,
          port,
          path,
          protocol,
          method,
          { ...options.headers },
          response.statusCode,
          { ...response.headers },
          request.url,
          request.method,
        ];
        options.headers['X-Added'] = '1';
      };
      await $.get(url + redirect(302, `${other}/a?b`), { ...secrets, beforeRedirect });
      return seen;
    },
  });
});

const echoForm = async (input, init) => Response.json([...(await new Request(input, init).formData())]);
const blobs = { typed: new Blob(['a'], { type: 'text/x' }), untyped: new Blob(['a']), empty: new Blob([]) };
same({
  ...withEach('the type of a Blob', blobs, (blob) => async ($, url) => {
    const adapter = async (config) => ({ status: 200, data: config.headers.getContentType(), config });
    return [(await $.post(url, blob)).config.headers, (await $.put(url, blob, { adapter })).data];
  }),
  'a FormData under another type, over fetch': async ($, url) => {
    const form = new FormData();
    form.append('a', 'b');
    const { data } = await $.post(url, form, {
      adapter: 'fetch',
      ...typed('text/plain'),
      env: { fetch: echoForm },
    });
    return data;
  },
  'a config beside a URL is not written to': ($, url) => $(url, Object.freeze({ url: '/other' })),
  'a stalled body times out': async ($, url) => {
    const { code, message, response } = await failureOf($.get(`${url}/stall`, { timeout: 700 }));
    return [code, message, response];
  },
  'a stalled stream times out': async ($, url) => {
    const { data } = await $.get(`${url}/stall`, { timeout: 700, responseType: 'stream' });
    const { code, message } = await failureOf(data.toArray());
    return [code, message];
  },
});
