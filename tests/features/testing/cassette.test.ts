import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, deflateRawSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import rezo, { Rezo } from 'rezo';
import { digest, oauth2 } from 'rezo/auth';
import core from 'rezo/core';
import { cassette } from 'rezo/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { type Handler, serve } from '../../support/server';

const JSON_TYPE = { 'content-type': 'application/json' };
const entriesOf = (path: string) => JSON.parse(readFileSync(path, 'utf8')).log.entries;

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

async function setUp(handler: Handler, options: any = {}) {
  const server = await serve(handler);
  const path = join(temporaryFolder(), 'new/api.har');
  const open = (mode?) =>
    new Rezo({
      baseURL: server.url,
      ...options,
      features: [cassette(path, { mode }), ...(options.features?.(server) ?? [])],
    });
  /** Runs a program twice, and gives both results. The second run must send nothing. */
  const twice = async (program: (api: any) => Promise<any>) => {
    const recorded = await program(open());
    const sent = server.requests.length;
    const replayed = await program(open());
    expect(server.requests).toHaveLength(sent);
    return [recorded, replayed];
  };
  const same = async (program: (api: any) => Promise<any>) => {
    const [recorded, replayed] = await twice(program);
    expect(replayed).toEqual(recorded);
    return replayed;
  };
  return { server, path, open, twice, same, text: () => readFileSync(path, 'utf8') };
}

describe.each(['http', 'fetch', 'undici'])('on the %s adapter', (adapter) => {
  test('a login, a redirect and retries replay, one of them after a lost connection', async () => {
    let count = 0;
    const { same } = await setUp(
      ({ url, headers, socket }, response) => {
        response.setHeader('connection', 'close');
        if (url === '/login') response.writeHead(302, { 'set-cookie': 'id=7', location: '/me' }).end('Found');
        else if (url === '/me') response.end(headers.cookie && 'Ada');
        else if (++count === 1) socket.destroy();
        else response.writeHead(count === 2 ? 503 : 200).end(`try ${count}`);
      },
      { adapter, retry: { limit: 2, delay: 0 } },
    );

    const result = await same(async (api) => {
      const [me, flaky] = [await api.post('/login'), await api.get('/flaky')];
      return [me.data, Object.keys(me.cookies).length > 0, flaky.data, flaky.attempts];
    });

    expect(result.slice(0, 3)).toEqual(['Ada', true, 'try 3']);
  });

  test('each kind of request body is sent as it is, and tells requests apart', async () => {
    const { open, server } = await setUp((_request, response) => response.end(`n${server.requests.length}`), {
      adapter,
    });
    const form = (byte: number) => {
      const data = new FormData();
      data.append('file', new Blob([Uint8Array.of(255, byte)]), 'a.bin');
      return data;
    };
    const bodies = () => [
      Buffer.of(255, 0),
      Buffer.of(254, 0),
      Readable.from(['a', 'b']),
      { id: 1 },
      '{"id":9007199254740993}',
      '{"id":9007199254740992}',
      form(1),
      form(2),
      undefined,
    ];
    const recording = open();
    for (const body of bodies()) await recording.post('/', body);

    const replaying = open();
    for (const [index, body] of [...bodies().entries()].reverse())
      expect((await replaying.post('/', body)).data).toBe(`n${index + 1}`);
    expect(server.requests.slice(0, 3).map(({ body }) => body.toString('hex'))).toEqual([
      'ff00',
      'fe00',
      '6162',
    ]);
  });

  test.each([
    ['identity', (bytes) => bytes],
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
  ])('binary and text bodies survive %s', async (coding, encode) => {
    const bodies = [randomBytes(100_000), Buffer.from('\ufeffcafé\r\n\u2028'), Buffer.from('café', 'latin1')];
    const { same } = await setUp(
      ({ url }, response) =>
        response
          .writeHead(200, { 'content-encoding': coding, 'content-type': 'text/plain' })
          .end(encode(bodies[url.slice(1)])),
      { adapter, responseType: 'arraybuffer' },
    );

    const result = await same((api) =>
      Promise.all(
        bodies.map(async (_, index) => Buffer.from((await api.get(`/${index}`)).data).toString('hex')),
      ),
    );

    expect(result).toEqual(bodies.map((body) => body.toString('hex')));
  });
});

test('binary data that is labelled as text stays as it is, even where it looks like a secret', async () => {
  const bytes = Buffer.from(Array.from({ length: 512 }, (_, index) => index % 256));
  const body = Buffer.concat([bytes, Buffer.from(' a://b:c@d '), bytes]);
  const { same } = await setUp(
    (_, response) => response.writeHead(200, { 'content-type': 'text/plain' }).end(body),
    {
      responseType: 'arraybuffer',
    },
  );

  expect(await same(async (api) => (await api.get('/')).data)).toEqual(body);
});

test('with decompress: false the bytes stay compressed, and are still masked', async () => {
  const plain = gzipSync('hello', { level: 0 });
  const { twice, path } = await setUp(
    ({ url }, response) =>
      response
        .writeHead(200, { 'content-encoding': 'gzip', ...JSON_TYPE })
        .end(url === '/' ? plain : gzipSync('{"token":"hunter2"}')),
    { decompress: false, responseType: 'arraybuffer' },
  );

  const [, replayed] = await twice(async (api) => [(await api.get('/')).data, (await api.get('/t')).data]);

  expect(replayed[0]).toEqual(plain);
  expect(String(gunzipSync(replayed[1]))).toBe('{"token":"REDACTED-1"}');
  expect(entriesOf(path)[0].response.content.text).toBe('hello');
});

test('every method of the client replays', async () => {
  const { same, server } = await setUp(({ url, body }, response) => {
    const page = Number(/page_token=(\d)/.exec(url)?.[1] ?? 0);
    if (url === '/events')
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: a\n\n');
    else if (url === '/lines') response.end('{"a":1}\n{"a":2}\n');
    else if (url.startsWith('/pages'))
      response
        .writeHead(200, page < 3 ? { link: `</pages?page_token=${page + 1}>; rel="next"` } : {})
        .end(`[${page}]`);
    else response.end(`file${body}`);
  });

  const result = await same(async (api) => {
    const target = join(temporaryFolder(), 'file');
    await api.download('/file', target);
    let event;
    for await (event of api.events('/events')) break;
    return [
      readFileSync(target, 'utf8'),
      event.data,
      String(await buffer(api.stream('/file'))),
      String(await buffer((await api.get('/file', { responseType: 'stream' })).data)),
      (await api.upload('/file', Buffer.from('!'))).data,
      await (await api.fetch(`${server.url}/file`)).text(),
      (await api.head('/file')).status,
      await collect(api.jsonLines('/lines')),
      await collect(api.paginate('/pages')),
    ];
  });

  expect(result).toEqual([
    'file',
    'a',
    'file',
    'file',
    'file!',
    'file',
    200,
    [{ a: 1 }, { a: 2 }],
    [0, 1, 2, 3],
  ]);
});

test('failures replay: a status, a timeout, a cut body and damaged gzip', async () => {
  const { same } = await setUp(({ url, socket }, response) => {
    if (url === '/status') response.writeHead(404).end('gone');
    if (url === '/cut') response.writeHead(200, { 'content-length': 9 }).write('part', () => socket.end());
    if (url === '/gzip')
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('text').subarray(0, 14));
  });

  const result = await same(async (api) => {
    const calls = [api.get('/status'), api.get('/slow', { timeout: 200 }), api.get('/cut'), api.get('/gzip')];
    const errors = await Promise.all(calls.map(failureOf));
    return errors.map(({ code, message, isNetworkError, isTimeout }) => [
      code,
      message,
      isNetworkError,
      isTimeout,
    ]);
  });

  expect(result.map(([code]) => code)).toEqual([
    'ERR_BAD_REQUEST',
    'ECONNABORTED',
    'ERR_BAD_RESPONSE',
    'Z_BUF_ERROR',
  ]);
});

test('a download that was cut off resumes in the replay too', async () => {
  const { same } = await setUp(
    ({ headers, socket }, response) => {
      const common = { etag: '"1"', 'accept-ranges': 'bytes' };
      const from = Number(/\d+/.exec(headers.range ?? '')?.[0] ?? -1);
      if (from < 0)
        response.writeHead(200, { ...common, 'content-length': 8 }).write('abcd', () => socket.end());
      else
        response
          .writeHead(206, { ...common, 'content-range': `bytes ${from}-7/8` })
          .end('abcdefgh'.slice(from));
    },
    { retry: { limit: 1, delay: 0 } },
  );

  const text = await same(async (api) => {
    const target = join(temporaryFolder(), 'file');
    await api.download('/', target);
    return readFileSync(target, 'utf8');
  });

  expect(text).toBe('abcdefgh');
});

test('reading past the end of an unfinished recording is an error', async () => {
  const { open } = await setUp((_request, response) => response.write('{"a":1}\n'));
  for await (const _ of open().jsonLines('/')) break;
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());

  const failure = failureOf(open().get('/'));
  await vi.advanceTimersByTimeAsync(3000);

  expect(await failure).toMatchObject({
    code: 'ERR_CASSETTE_FILE',
    message: expect.stringContaining('no more'),
  });
});

test('the cache and cookies treat an old recording as they treated the new one', async () => {
  const expires = new Date(Date.now() + 60_000).toUTCString();
  const { open, server } = await setUp(
    (_request, response) =>
      response
        .writeHead(200, {
          'cache-control': 'max-age=60',
          'set-cookie': `a=1; Path=/other; Expires=${expires}`,
        })
        .end(`n${server.requests.length}`),
    { cache: true },
  );
  const recording = open();
  for (const _ of [1, 2]) await recording.get('/', { cache: false });
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 86_400_000 });
  onTestFinished(() => void vi.useRealTimers());
  const api = open();

  const { headers, data } = await api.get('/');

  expect([data, (await api.get('/')).data]).toEqual(['n1', 'n1']);
  expect(Date.parse(headers['set-cookie'][0].split('Expires=')[1])).toBeGreaterThan(Date.now());
  expect(Math.abs(Date.parse(headers.date) - Date.now())).toBeLessThan(30_000);
});

test('each exchange is on disk when its call settles, and equal requests replay in turn', async () => {
  const { open, path } = await setUp(({ headers }, response) => {
    setTimeout(() => response.end(`n${headers.turn}`), 20 - Number(headers.turn));
  });
  const turns = [...Array(20).keys()];
  const recording = open();

  await Promise.all(
    turns.map(async (turn) => {
      await recording.get('/', { headers: { turn } });
      expect(entriesOf(path).map(({ response }) => response.content.text)).toContain(`n${turn}`);
    }),
  );

  const replaying = open();
  const replies = await Promise.all([...turns, 20].map(() => replaying.get('/')));
  expect(replies.map(({ data }) => data)).toEqual([...turns, 19].map((turn) => `n${turn}`));
  expect(readdirSync(join(path, '..'))).toEqual(['api.har']);
});

describe('credentials', () => {
  test('are masked in both directions, and a replay with other ones matches', async () => {
    const { open, text, server } = await setUp(({ url, headers }, response) => {
      if (url.startsWith('/go'))
        return response.writeHead(302, { location: '/next?access_token=leak-location' }).end();
      const body = {
        access_token: 'leak-access',
        credentials: { list: ['leak-nested'] },
        link: 'https://u:leak-link@example.com/?a=1&api_key=leak-link-key',
        inner: '{"password":"leak-inner"}',
        echo: headers.authorization,
        author_name: 'Ada',
        total_tokens: 42,
      };
      response
        .writeHead(200, {
          ...JSON_TYPE,
          'content-encoding': 'gzip',
          'set-cookie': ['a=leak-set; Path=/; HttpOnly', 'b=leak-set2'],
          'x-auth-token': 'leak-header',
        })
        .end(gzipSync(JSON.stringify(body)));
    });
    const program = async (api, word) => {
      const form = new FormData();
      form.append('password', `${word}-part`);
      const headers = { Authorization: `Bearer ${word}-bearer-12345`, Cookie: `c=${word}`, 'X-Own': word };
      const config = { headers, sensitiveHeaders: ['x-own'], redact: ['pin'] };
      await api.get(`${server.url.replace('//', `//me:${word}@`)}/go?api_key=${word}&page=1`);
      await api.post('/form', new URLSearchParams({ 'user[password]': `${word} !`, pin: word }), config);
      await api.post('/parts', form, config);
      await api.get(`/by/${word}-bearer-12345`, config);
      return api.post('/json', { client_secret: word, nested: { passphrase: word.length * 1111 } }, config);
    };

    const recorded = await program(open(), 'leak');
    const replayed = await program(open(), 'other');

    expect(recorded.data.access_token).toBe('leak-access');
    expect(text()).not.toMatch(new RegExp(`leak|: ?4444|${btoa('me:leak')}`));
    expect(replayed.data).toMatchObject({
      access_token: expect.stringMatching(/^REDACTED-\d+$/),
      author_name: 'Ada',
      total_tokens: 42,
    });
    expect(replayed.headers['set-cookie'][0]).toMatch(/^a=REDACTED-\d+; Path=\/; HttpOnly$/);
    expect(server.requests).toHaveLength(6);
  });

  test.each([
    ['application/x-www-form-urlencoded', 'a=1&access_token=leak', 'a=1&access_token=REDACTED-1'],
    ['text/plain', 'oauth_token=leak&a=1', 'oauth_token=REDACTED-1&a=1'],
    ['text/event-stream', 'data: {"token":"leak"}\n\n', 'data: {"token":"REDACTED-1"}\n\n'],
    ['text/html', '<a href="/x?a=1&amp;token=leak">', '<a href="/x?a=1&amp;token=REDACTED-1">'],
    [
      'application/json',
      '{ "id": 9007199254740993, "t\\u006fken": "le\\"ak" }',
      '{ "id": 9007199254740993, "t\\u006fken": "REDACTED-1" }',
    ],
    [
      'application/json',
      '[{"key":"APP-1"},{"key":"leak9leak8leak7x"}]',
      '[{"key":"APP-1"},{"key":"REDACTED-1"}]',
    ],
    ['application/x-ndjson', '{"jwt":"leak"}\n{"a":"b"}\n', '{"jwt":"REDACTED-1"}\n{"a":"b"}\n'],
  ])('in %s, only the secret changes', async (type, body, masked) => {
    const { twice } = await setUp((_request, response) => response.setHeader('content-type', type).end(body));

    const [, replayed] = await twice((api) => api.get('/', { responseType: 'text' }));

    expect(replayed).toMatchObject({ data: masked, headers: { 'content-length': String(masked.length) } });
  });

  test('oauth2 gets its token from the cassette', async () => {
    const { same, text } = await setUp(
      ({ url }, response) =>
        response
          .writeHead(200, JSON_TYPE)
          .end(url === '/token' ? '{"access_token":"leak","token_type":"Bearer","expires_in":60}' : '"ok"'),
      { features: ({ url }) => [oauth2({ tokenUrl: `${url}/token`, clientId: 'a', clientSecret: 'leak' })] },
    );

    expect(await same(async (api) => (await api.get('/')).data)).toBe('ok');
    expect(text()).not.toContain('leak');
  });

  test('digest answers the recorded challenge', async () => {
    const challenge = { 'www-authenticate': 'Digest realm="r", nonce="n", qop="auth"' };
    const { same } = await setUp(
      ({ headers }, response) =>
        (headers.authorization ? response : response.writeHead(401, challenge)).end('ok'),
      { features: () => [digest({ username: 'a', password: 'b' })] },
    );

    expect(await same(async (api) => (await api.get('/')).status)).toBe(200);
  });
});

test('an unmatched request names the nearest entry, and is neither sent nor retried', async () => {
  const { open, server, text } = await setUp((_request, response) => response.end('ok'), { retry: 2 });
  await open().post('/users?b=2&a=1&token=x', { a: 1, b: 2 });
  const before = text();
  const api = open();

  expect((await api.post('/users?a=1&token=y&b=2', { b: 2, a: 1 })).data).toBe('ok');
  const otherUrl = await failureOf(api.post('/users?a=1&b=2&token=hunter2&z=1', { a: 1, b: 2 }));
  const otherBody = await failureOf(api.post('/users?a=1&b=2&token=x', { a: 2, b: 2 }));

  expect(otherUrl.code).toBe('ERR_MOCK_UNMATCHED');
  expect(otherUrl.message).toContain(`The nearest is POST ${server.url}/users?b=2&a=1`);
  expect(otherUrl.message).not.toContain('hunter2');
  expect(otherBody.message).toContain('with another body');
  expect(server.requests).toHaveLength(1);
  expect(text()).toBe(before);
});

test('record replaces the file, replay needs it, and auto chooses', async () => {
  const { open, path } = await setUp((_request, response) => response.end());

  expect(() => open('replay')).toThrow('does not exist');
  expect(cassette(path).mode).toBe('record');
  await open('auto').get('/old');
  expect(cassette(path).mode).toBe('replay');
  await open('record').get('/new');
  expect(entriesOf(path)).toMatchObject([{ request: { url: expect.stringContaining('/new') } }]);
  expect(() => open('play')).toThrow("cassette.mode must be 'record', 'replay' or 'auto'");
  expect(() => cassette(undefined)).toThrow('The path of a cassette must be');
});

test('a file that something else changes during a recording is not overwritten', async () => {
  const { open, path, text, server } = await setUp((_request, response) => response.end('ok'), { retry: 2 });
  const api = open();
  await api.get('/');
  writeFileSync(path, 'mine');

  expect(await failureOf(api.get('/'))).toMatchObject({ code: 'ERR_CASSETTE_FILE' });
  expect(text()).toBe('mine');
  expect(server.requests).toHaveLength(2);
  expect(readdirSync(join(path, '..'))).toEqual(['api.har']);
});

test('a body that decodes to more than the limit is refused', async () => {
  const packed = gzipSync(Buffer.alloc(64 * 1024 * 1024 + 1), { level: 1 });
  const { open } = await setUp((_request, response) =>
    response.setHeader('content-encoding', 'gzip').end(packed),
  );

  expect((await failureOf(open().get('/', { decompress: false }))).message).toContain('larger than 64 MiB');
});

test.each([
  ['the default import', rezo],
  ['rezo/core', core],
])('attach records and replays on %s', async (_name, client) => {
  const { path, server } = await setUp((_request, response) => response.end(`n${server.requests.length}`));

  for (const _ of ['record', 'replay']) {
    const remove = cassette(path).attach(client);
    onTestFinished(remove);
    expect((await client.get(server.url)).data).toBe('n1');
    remove();
  }
  expect((await client.get(server.url)).data).toBe('n2');
});
