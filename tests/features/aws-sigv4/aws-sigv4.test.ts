import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import aws4 from 'aws4';
import rezo from 'rezo';
import { awsSigV4 } from 'rezo/auth';
import core from 'rezo/core';
import { defineFeature } from 'rezo/features';
import { describe, expect, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serveRecording } from '../../support/recording';
import { shownOf, watchTrace } from '../../support/shown';
import { wires } from '../../support/wires';

const KEYS = {
  accessKeyId: 'AKIDTEST',
  secretAccessKey: 'very/secret+key',
  sessionToken: 'session/of+today=',
};
const region = 'eu-west-1';
const sha256 = (data) => createHash('sha256').update(data).digest('hex');

/** Signs what arrived again, with another signer than the one under test. */
function isSigned({ method, url, headers, body }, service) {
  const names = /SignedHeaders=([^,]+)/.exec(headers.authorization)?.[1].split(';') ?? [];
  const required = Object.keys(headers).filter((name) => /^(host$|x-amz-)/.test(name));
  if (!required.every((name) => names.includes(name))) return false;
  if (![sha256(body), service === 's3' && 'UNSIGNED-PAYLOAD'].includes(headers['x-amz-content-sha256']))
    return false;
  const signed = Object.fromEntries(names.map((name) => [name, headers[name]]));
  const request = { method, path: url, headers: signed, body, service, region, doNotModifyHeaders: true };
  const signer = new aws4.RequestSigner(request, KEYS);
  signer.datetime = headers['x-amz-date'];
  return signer.sign().headers.Authorization === headers.authorization;
}

async function setUp(
  adapter,
  service,
  config = {},
  respond = (_request, response) => response.end('[1]'),
  base: any = rezo,
) {
  const server = await serveRecording(adapter, (request, response) =>
    isSigned(request, service) ? respond(request, response) : response.writeHead(403).end(),
  );
  const features = [awsSigV4({ region, service, credentials: KEYS })];
  return {
    server,
    api: base.create({ baseURL: server.url, adapter: rezo.getAdapter(adapter), features, ...config }),
  };
}

describe.each(wires)('on %s', (adapter) => {
  test.each(['s3', 'execute-api'])('paths, params and headers are signed for %s', async (service) => {
    const { api, server } = await setUp(adapter, service, {}, undefined, core);
    const paths = [
      '/',
      '/a b/é+ü.txt',
      "/it's(1)*!$&=@:,;~",
      '/a//b/',
      '/a%2Fb%7e',
      '/100%',
      '/b?acl',
      '/b?p=5%&&q=a=b',
    ];
    for (const path of paths) await api.get(path);
    await api.get('/', { params: { z: "a b+c'*", é: '[1]', empty: '', A: '$,:' } });
    await api.delete('/', {
      headers: { 'X-Amz-Meta-A': ['1', '2'], 'x-amz-meta-b': 'c   d', 'X-Amz-Date': 'old' },
    });
    expect(server.requests[1].url).toBe(
      service === 's3' ? '/a%20b/%C3%A9%2B%C3%BC.txt' : '/a%20b/%C3%A9+%C3%BC.txt',
    );
    expect(server.requests[0].headers['x-amz-security-token']).toBe(KEYS.sessionToken);
  });

  test('an S3 key that a URL parser would rewrite is refused, unless it is escaped', async () => {
    const { api, server } = await setUp(adapter, 's3');
    const keys = [
      'logs/../a',
      './a',
      'logs/%2E%2e/a',
      'a/.',
      'a/..?acl',
      'logs\\a',
      'a\tb',
      'a\n',
      'a ',
      'a#1',
      'a\ud800',
    ];
    for (const key of keys) {
      for (const call of [
        () => api.put(`/bucket/${key}`, 'x'),
        () => api.put('', 'x', { baseURL: `${server.url}/bucket/${key}` }),
        () => api.download(`/bucket/${key}`, join(temporaryFolder(), 'a')),
        () => api.fetch(`/bucket/${key}`, { method: 'DELETE' }).catch(({ cause }) => Promise.reject(cause)),
      ])
        expect((await failureOf(call())).message).toContain('would name another object');
    }
    await failureOf(api.put('/bucket/logs/{key}/a', 'x', { pathParams: { key: '..' } }));
    expect(server.requests).toEqual([]);

    await api.put('/bucket/{key}', 'x', { pathParams: { key: 'logs/../a\\\t#' } });
    await api.get('/bucket/..a/.../b.?prefix=/../\\');
    expect(server.requests.map(({ url }) => url)).toEqual([
      '/bucket/logs%2F..%2Fa%5C%09%23',
      '/bucket/..a/.../b.?prefix=/../\\',
    ]);
  });

  test.each(['s3', 'sqs'])('each kind of body is signed for %s', async (service) => {
    const { api, server } = await setUp(adapter, service, { onUploadProgress() {}, maxBodyLength: 1e6 });
    const form = new FormData();
    form.append('file', new Blob(['é']), 'a.txt');
    const bodies = [
      { a: 'é' },
      Buffer.from([0, 255]),
      new URLSearchParams({ a: 'b c' }),
      new Blob(['b']),
      form,
    ];
    for (const body of [...bodies, undefined, Readable.from(['one ', 'two'])]) await api.post('/', body);
    const hashes = server.requests.map(({ headers }) => headers['x-amz-content-sha256']);
    expect(hashes.pop()).toBe(service === 's3' ? 'UNSIGNED-PAYLOAD' : sha256('one two'));
    expect(hashes).not.toContain('UNSIGNED-PAYLOAD');
  });

  test('retries and redirects are signed afresh, and another origin gets nothing', async () => {
    const other = await serveRecording(adapter, (_request, response) => response.end('there'));
    const replies = [[503], [307, '/b?x=1'], [303, '/c'], [302, other.url]];
    const credentials = vi.fn(async () => ({ ...KEYS, expiration: new Date() }));
    const features = [awsSigV4({ region, service: 'sqs', credentials })];
    const { api, server } = await setUp(
      adapter,
      'sqs',
      { features, retry: { delay: 1 } },
      (_request, response) => {
        const [status, location = ''] = replies.shift();
        return response.writeHead(status, { location }).end();
      },
    );
    expect((await api.put('/a', { n: 1 })).data).toBe('there');
    expect(server.requests.map(({ method, url }) => method + url)).toEqual([
      'PUT/a',
      'PUT/a',
      'PUT/b?x=1',
      'GET/c',
    ]);
    expect(credentials).toHaveBeenCalledTimes(4);
    expect(Object.keys(other.requests[0].headers).join()).not.toMatch(/authorization|x-amz/);
  });

  test('every method is signed', async () => {
    const { api, server } = await setUp(adapter, 's3', {}, ({ url }, response) =>
      url === '/events'
        ? response.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: 1\n\n')
        : response.end('[1]'),
    );
    const file = join(await temporaryFolder(), 'file');
    await api.download('/a', file);
    expect(await readFile(file, 'utf8')).toBe('[1]');
    await api.upload('/a', Buffer.from('up'));
    expect((await api.fetch('/a', { method: 'POST', body: 'x' })).status).toBe(200);
    for (const items of [api.stream('/a'), api.jsonLines('/a'), api.paginate('/a'), api.events('/events')])
      for await (const _ of items) break;
    expect(server.requests.map((request) => isSigned(request, 's3'))).toEqual(Array(7).fill(true));
  });
});

test("what a program's hop changes is signed", async () => {
  const hop = (request, next) => next({ ...request, url: `${request.url}?b=2&b=1` });
  const features = [
    awsSigV4({ region, service: 'sqs', credentials: KEYS }),
    defineFeature({ name: 'z', hop }),
  ];
  const { api, server } = await setUp('http', 'sqs', { features });
  await api.get('/');
  expect(server.requests[0].url).toBe('/?b=2&b=1');
});

test('a long stream needs its hash, except for S3', async () => {
  const { api, server } = await setUp('http', 'lambda');
  const chunks = Array.from({ length: 17 }, () => Buffer.alloc(2 ** 20));
  const error = await failureOf(api.post('/', Readable.from(chunks)));
  expect([error.code, server.requests]).toEqual(['ERR_BODY_NOT_REPLAYABLE', []]);
  const headers = { 'X-Amz-Content-Sha256': sha256(Buffer.concat(chunks)) };
  expect((await api.post('/', Readable.from(chunks), { headers })).status).toBe(200);
});

test('a stream that stalls while it is hashed times out, and is closed', async () => {
  const { api } = await setUp('http', 'lambda', { timeout: 30 });
  const stream = new PassThrough();
  expect((await failureOf(api.post('/', stream))).code).toBe('ECONNABORTED');
  await vi.waitFor(() => expect(stream.destroyed).toBe(true));
});

test('a presigned URL is left alone', async () => {
  const { api, server } = await setUp('http', 's3', { validateStatus: null });
  await api.get('/a?X-Amz-Signature=1');
  expect(server.requests[0].headers.authorization).toBeUndefined();
});

test('no secret shows, even where the refusal quotes the request', async () => {
  const trace = watchTrace();
  const { api, server } = await setUp('http', 's3', {}, ({ headers }, response) => {
    const token = headers['x-amz-security-token'];
    const bytes = Buffer.from(token).toString('hex').match(/../g).join(' ');
    return response
      .writeHead(403)
      .end(`<Error>${headers.authorization.slice(-64)} ${token} ${bytes}</Error>`);
  });
  const error = await failureOf(api.get('/'));
  expect(error.response.data).toMatch(/^<Error>\*+ \*+ \*+<\/Error>$/);
  expect(trace.join()).toContain('x-amz-date');
  for (const secret of [
    KEYS.secretAccessKey,
    KEYS.sessionToken,
    server.requests[0].headers.authorization.slice(-64),
  ])
    expect(shownOf(error) + trace).not.toContain(secret);
});

test('credentials that are missing are never taken from elsewhere', async () => {
  const features = [awsSigV4({ region, service: 's3', credentials: async () => undefined })];
  const { api, server } = await setUp('http', 's3', { features });
  expect((await failureOf(api.get('/'))).message).toContain('awsSigV4.credentials() must be');
  expect(server.requests).toEqual([]);
});

test.each([
  [undefined, 'awsSigV4.region'],
  [{ region, service: 's3/x', credentials: KEYS }, 'awsSigV4.service'],
  [{ region, service: 's3' }, 'awsSigV4.credentials'],
  [{ region, service: 's3', credentials: { accessKeyId: 'a' } }, 'awsSigV4.credentials.secretAccessKey'],
  [{ region, service: 's3', credentials: KEYS, profile: 'a' }, 'awsSigV4.profile'],
])('%j is refused at once', (options, key) => {
  expect(() => awsSigV4(options as any)).toThrow(key);
});

test('a cache knows the signer, although each signature differs', async () => {
  const respond = (_request, response) => response.setHeader('cache-control', 'max-age=60').end('[1]');
  const { api } = await setUp('http', 's3', { cache: true }, respond);
  const credentials = { ...KEYS, secretAccessKey: 'another' };
  const other = api.extend({ features: [awsSigV4({ region, service: 's3', credentials })] });
  await api.get('/', { headers: { 'x-amz-request-id': '1' } });

  expect((await api.get('/', { headers: { 'x-amz-request-id': '2' } })).fromCache).toBe(true);
  expect((await failureOf(other.get('/'))).status).toBe(403);
});

describe.each(wires)('on %s', (adapter) => {
  const withClock =
    (offset) =>
    ({ headers }, response) => {
      const now = Date.now() + offset;
      const signedAt = Date.parse(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
      response
        .writeHead(Math.abs(now - signedAt) > 300_000 ? 403 : 200, { date: new Date(now).toUTCString() })
        .end();
    };

  test.each([600_000, -600_000])("a server's clock that is %i ms ahead is learnt once", async (offset) => {
    const { api, server } = await setUp(adapter, 's3', {}, withClock(offset));
    await api.put('/a', Readable.from(['x']));
    await api.get('/a');
    expect(server.requests.map(({ body }) => String(body))).toEqual(['x', 'x', '']);
    const fresh = await setUp(adapter, 'sqs', {}, withClock(offset));
    await Promise.all([1, 2, 3].map(() => fresh.api.post('/', 'x')));
  });

  test('a refusal is sent again only for the clock, and only once', async () => {
    const offsets = [0, 600_000, 1_200_000];
    const { api, server } = await setUp(adapter, 's3', {}, (_request, response) =>
      response.writeHead(403, { date: new Date(Date.now() + offsets.shift()).toUTCString() }).end(),
    );
    for (const requests of [1, 3])
      expect([(await failureOf(api.get('/'))).status, server.requests.length]).toEqual([403, requests]);
  });

  test('metadata beyond ASCII is encoded, and any other such header is refused', async () => {
    const { api, server } = await setUp(adapter, 's3');
    await api.put('/a', 'x', {
      headers: { 'X-Amz-Meta-A': 'é', 'x-amz-meta-b': '日本', 'x-amz-meta-c': '' },
    });
    expect(server.requests[0].headers).toMatchObject({
      'x-amz-meta-a': '=?UTF-8?B?w6k=?=',
      'x-amz-meta-b': '=?UTF-8?B?5pel5pys?=',
    });
    const error = await failureOf(api.put('/a', 'x', { headers: { 'x-amz-copy-source': '/b/日本' } }));
    expect([error.message, server.requests.length]).toEqual([
      expect.stringContaining('x-amz-copy-source'),
      1,
    ]);
  });

  test("the program's own Host is sent as it was signed, or refused before sending", async () => {
    const { api, server } = await setUp(adapter, 's3');
    const outcome = await api
      .get('/a', { headers: { Host: 'bucket.localhost' } })
      .catch(({ code }) => ({ status: code }));
    expect([outcome.status, server.requests.map(({ headers }) => headers.host)]).toEqual(
      adapter === 'fetch' ? ['ERR_NOT_SUPPORT', []] : [200, ['bucket.localhost']],
    );
  });

  test.each([rezo, core])('S3 is told that bytes are a form only if the program says so', async (base) => {
    const { api, server } = await setUp(adapter, 's3', {}, undefined, base);
    const form = 'application/x-www-form-urlencoded';
    const { config } = await api.put('/a', Buffer.from('a=1'));
    await api.request(config);
    await api.put('/a', Buffer.from('a=1'), { headers: { 'Content-Type': form } });
    const types = server.requests.map(({ headers }) => headers['content-type']);
    expect(types).toEqual(['application/octet-stream', 'application/octet-stream', form]);
  });
});
