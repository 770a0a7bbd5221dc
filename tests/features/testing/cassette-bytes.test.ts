import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { Rezo, toFormData } from 'rezo';
import { cassette } from 'rezo/testing';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { type Handler, serve } from '../../support/server';

const [ADA, BOB, DUMMY] = [
  'Zk3v9QxT7mB2wLp8Rd5Hn1Ys',
  'Pq8n4WcX2jD6tVb1Gm7Ks3Lf',
  'dummy-dummy-dummy-dummy-',
];
const JSON_TYPE = { 'content-type': 'application/json' };

const latin1 = (text: string) => Buffer.from(text, 'latin1');
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

async function setUp(handler?: Handler) {
  const server = await serve(handler ?? ((_request, response) => response.end(`n${server.requests.length}`)));
  const path = join(temporaryFolder(), 'api.har');
  const open = () => new Rezo({ baseURL: server.url, features: [cassette(path)] });
  /** All that someone could read from the file, with its base64, gzip and UTF-16 undone. */
  const readable = (): string => {
    const text = readFileSync(path, 'utf8');
    const bodies = [...text.matchAll(/"(?:text|_encoded)": "([\w+/=]+)"/g)].map(([, each]) => {
      const bytes = Buffer.from(each, 'base64');
      return (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).toString('latin1').replaceAll('\0', '');
    });
    return [text, ...bodies].join('\n');
  };
  return { open, path, readable, server };
}

describe('a compressed request body', () => {
  const login = (user: string, password: string) => JSON.stringify({ user, password });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('in %s is sent as it is, stored masked, and matched by its text', async (coding, compress: any) => {
    const { open, readable, server } = await setUp();
    const post = (api: Rezo, text: string, options?: object) =>
      api.post('/', compress(text, options), { headers: { ...JSON_TYPE, 'content-encoding': coding } });
    await post(open(), login('ada', 'hunter2'));

    expect(server.requests[0].body).toEqual(compress(login('ada', 'hunter2')));
    expect(readable()).toContain(String.raw`{\"user\":\"ada\",\"password\":\"REDACTED-1\"}`);
    expect((await post(open(), login('ada', 'dummy'), { level: 0 })).data).toBe('n1');
    expect((await failureOf(post(open(), login('bob', 'dummy')))).code).toBe('ERR_MOCK_UNMATCHED');
  });

  test('is decoded once, even if it holds compressed data', async () => {
    const { open } = await setUp();
    const post = () => open().post('/', gzipSync(gzipSync('a')), { headers: { 'content-encoding': 'gzip' } });
    expect([(await post()).data, (await post()).data]).toEqual(['n1', 'n1']);
  });

  test('that an earlier release stored as its bytes still matches', async () => {
    const tape = cassette(join(import.meta.dirname, 'fixtures/compressed-request.har'), { mode: 'replay' });
    const api = new Rezo({ baseURL: 'http://127.0.0.1', features: [tape] });
    const headers = { ...JSON_TYPE, 'content-encoding': 'gzip' };
    for (const [user, password] of [
      ['bob', 'letmein'],
      ['ada', 'dummy'],
    ])
      expect((await api.post('/login', gzipSync(login(user, password)), { headers })).data).toBe(user);
    expect((await api.post('/bytes', latin1('\0\xff\x01'))).data).toBe('bytes');
  });
});

describe('an archive', () => {
  const file = (token: string) => gzipSync(`user,token\n${`ada,${token}\n`.repeat(3)}the last line`);
  const refusal = {
    code: 'ERR_CASSETTE_FILE',
    message: expect.stringMatching(/a\.gz: an archive there holds a secret/),
  };
  const urlsIn = (path: string) =>
    JSON.parse(readFileSync(path, 'utf8')).log.entries.map(({ request }) => new URL(request.url).pathname);

  test.each([
    ['whole', (bytes) => bytes],
    ['cut', (bytes) => bytes.subarray(0, -10)],
    ['damaged', (bytes) => Buffer.concat([bytes.subarray(0, -10), Buffer.alloc(9), Buffer.alloc(99, 0xff)])],
    ['among other bytes', (bytes) => Buffer.concat([latin1('start'), bytes, latin1('end')])],
    ['in another', (bytes) => gzipSync(Buffer.concat([Buffer.alloc(512), bytes, bytes]))],
  ])('with a secret is refused in a response, a body and a form: %s', async (_name, wrap) => {
    const bytes = wrap(file(ADA));
    const { open, path } = await setUp(({ method }, response) => response.end(method === 'GET' ? bytes : ''));
    const [api, headers] = [open(), bearer(ADA)];
    expect(await failureOf(api.get('/a.gz', { headers }))).toMatchObject(refusal);
    for (const body of [bytes, toFormData({ file: new Blob([bytes]) }, new FormData())])
      expect(await failureOf(api.post('/a.gz', body, { headers }))).toMatchObject(refusal);
    await api.post('/next');

    expect(urlsIn(path)).toEqual(['/next']);
  });

  test('is taken out when a later request shows its secret to be one', async () => {
    const { open, path } = await setUp(({ url }, response) => response.end(url === '/me' ? '' : file(ADA)));
    const api = open();
    await api.get('/a.gz');
    expect(urlsIn(path)).toEqual(['/a.gz']);

    expect(await failureOf(api.get('/me', { headers: bearer(ADA) }))).toMatchObject(refusal);
    expect(urlsIn(path)).toEqual(['/me']);
  });

  test('keeps its bytes if it holds no secret of the recording, or one that is kept', async () => {
    const bytes = gzipSync(JSON.stringify({ password: 'example', id: BOB }));
    const { server, path } = await setUp((_request, response) => response.end(bytes));
    const headers = { ...bearer(ADA), 'x-api-key': BOB };
    for (const mode of ['record', 'replay'] as const) {
      const api = new Rezo({ features: [cassette(path, { mode, keep: ['x-api-key'] })] });
      expect((await api.get(server.url, { headers, responseType: 'arraybuffer' })).data).toEqual(bytes);
    }
  });

  test('may hold a word of many megabytes', async () => {
    const bytes = gzipSync(Buffer.alloc(10_000_000, 'ab'));
    const { open } = await setUp((_request, response) => response.end(bytes));
    expect((await open().get('/', { responseType: 'arraybuffer' })).data).toEqual(bytes);
  });

  test('that is too large to search is not saved', async () => {
    const bomb = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(2 ** 20))));
    const { open, path } = await setUp((_request, response) => response.end(bomb));
    const error = await failureOf(open().get('/', { responseType: 'arraybuffer' }));

    expect([error.code, error.message]).toEqual([
      'ERR_CASSETTE_FILE',
      expect.stringContaining('unpacks to more'),
    ]);
    expect(existsSync(path) ? readFileSync(path, 'utf8') : '').not.toContain('H4sI');
  });
});

const BODIES: [string, string, (token: string) => Buffer][] = [
  ['bytes', 'application/octet-stream', (token) => latin1(`\0\xff\x18${token}\x01\xfe`)],
  ['bytes with a digit next', 'image/png', (token) => latin1(`\x89\0${token}2\x01${token}`)],
  ['bytes labelled as text', 'text/plain', (token) => latin1(`${'\x01\xff'.repeat(40)}${token}\x02`)],
  ['protobuf that is valid UTF-8', 'application/x-protobuf', (token) => latin1(`\n\x18${token}`)],
  ['MessagePack', 'application/msgpack', (token) => latin1(`\x81\xa1t\xb8${token}`)],
  ['UTF-16 among bytes', 'application/pdf', (token) => Buffer.concat([latin1('\x01\xff\x02'), utf16(token)])],
];

describe.each(BODIES)('a known secret in %s', (_name, type, bodyWith) => {
  test('is overwritten in a request, which a dummy then matches', async () => {
    const { open, readable } = await setUp();
    const post = (token: string, body = bodyWith(token)) =>
      open().post('/', body, { headers: { ...bearer(token), 'content-type': type } });
    await post(ADA);

    expect(readable()).not.toContain(ADA);
    for (const token of [ADA, DUMMY, 'short']) expect((await post(token)).data).toBe('n1');
    const longer = Buffer.concat([latin1('\x03'), bodyWith(DUMMY)]);
    expect((await failureOf(post(DUMMY, longer))).code).toBe('ERR_MOCK_UNMATCHED');
  });

  test.each([true, false])('keeps its length in a response, with decompress: %s', async (decompress) => {
    const { open, readable } = await setUp((_request, response) =>
      response
        .writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' })
        .end(gzipSync(bodyWith(ADA))),
    );
    const get = async (token: string) => {
      const { data } = await open().get('/', {
        headers: bearer(token),
        responseType: 'arraybuffer',
        decompress,
      });
      return decompress ? data : gunzipSync(data);
    };

    expect(await get(ADA)).toEqual(bodyWith(ADA));
    expect(readable()).not.toContain(ADA);
    expect(await get(DUMMY)).toEqual(bodyWith('REDACTED-000000000000001'));
  });

  test('is overwritten when a later request shows it to be one', async () => {
    const { open, readable } = await setUp(({ body }, response) =>
      response.setHeader('content-type', type).end(body),
    );
    const api = open();
    await api.post('/', bodyWith(ADA), { headers: { 'content-type': type } });
    expect(readable()).toContain(ADA);
    await api.get('/', { headers: bearer(ADA) });

    expect(readable()).not.toContain(ADA);
  });
});

test('two users whose binary bodies differ only in their tokens each get their own entry', async () => {
  const { open } = await setUp();
  const post = async (api: Rezo, token: string) =>
    (await api.post('/', latin1(`\0\xff${token}\x01`), { headers: bearer(token) })).data;
  const recording = open();
  for (const token of [ADA, BOB]) await post(recording, token);

  const replay = open();
  expect([await post(replay, BOB), await post(replay, ADA)]).toEqual(['n2', 'n1']);
});

test('a token that the program reads from a binary response can be sent back in a replay', async () => {
  const { open, readable } = await setUp(({ url }, response) =>
    response.end(url === '/' ? latin1(`\0${ADA}`) : 'me'),
  );
  const run = async (api: Rezo) => {
    const token = String((await api.get('/', { responseType: 'arraybuffer' })).data.subarray(1));
    return (await api.get('/me', { params: { token } })).data;
  };

  expect([await run(open()), await run(open())]).toEqual(['me', 'me']);
  expect(readable()).not.toContain(ADA);
});

test('a known secret in an uploaded file is overwritten with as many bytes', async () => {
  const { open, readable } = await setUp();
  const post = (token: string) => {
    const form = new FormData();
    form.append('file', new Blob([latin1(`\0\xff${token}\x01`), utf16(token)]), 'a.bin');
    return open().post('/', form, { headers: bearer(token) });
  };
  await post(ADA);

  expect(readable()).toContain('\xffREDACTED-000000000000001\x01REDACTED-000000000000001');
  expect((await post(DUMMY)).data).toBe('n1');
});

test.each([
  ['Latin-1', 'application/json; charset=iso-8859-1', latin1],
  ['Latin-1 without a type', 'application/octet-stream', latin1],
  ['UTF-16', 'application/json; charset=utf-16le', utf16],
  ['UTF-16 with a byte order mark', 'text/plain', (text: string) => utf16(`\ufeff${text}`)],
  ['big-endian UTF-16', 'application/json', (text: string) => utf16(text).swap16()],
])('a password in %s text is masked by its name', async (_name, type, encode) => {
  const { open, readable } = await setUp(({ body }, response) =>
    response.setHeader('content-type', type).end(body),
  );
  const bodyWith = (password: string) => encode(JSON.stringify({ user: 'Zoë', password }));
  const post = (password: string) =>
    open().post('/', bodyWith(password), { headers: { 'content-type': type }, responseType: 'arraybuffer' });
  await post('hunter2');

  expect(readable()).not.toContain('hunter2');
  expect((await post('dummy')).data).toEqual(bodyWith('REDACTED-1'));
});
