import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Rezo } from 'rezo';
import { cassette } from 'rezo/testing';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { type Handler, serve } from '../../support/server';

const [ADA, BOB, EVE] = ['Zk3v9QxT7mB2wLp8Rd5Hn1Ys', 'Pq8n4WcX2jD6tVb1Gm7Ks3Lf', 'Hy5r1NdF9sK3zQw7Cb2Xv6Tm'];
const UNDECIDED = { code: 'ERR_MOCK_UNMATCHED', message: expect.stringContaining('cannot tell which entry') };

async function setUp(handler?: Handler) {
  const server = await serve(handler ?? ((_request, response) => response.end(`n${server.requests.length}`)));
  const path = join(temporaryFolder(), 'api.har');
  const open = () => new Rezo({ baseURL: server.url, validateStatus: null, features: [cassette(path)] });
  return { open, text: () => readFileSync(path, 'utf8') };
}

test.each([
  ['application/json', '{"authorized_amount":1200,"session":{"title":"Keynote"},"key":"a.png","pass":12}'],
  ['application/json', '{"authorization":{"amount":1200,"merchant":"Acme"},"token":{"symbol":"ETH"}}'],
  ['application/json', '{"errors":{"password":["is too short"]},"password":{"type":"string"}}'],
  ['application/json', `{"next_page_token":"${ADA}","max_tokens":4096,"note":"Set password=yours first"}`],
  ['application/json', '{"password_changed_at":"2024-01-01T09:30:00Z"}'],
  ['application/json', '{"credentials":{"last_used":"2024-01-01T09:30:00.123+01:00"}}'],
  ['application/json', '{"token_address":"0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48"}'],
  ['application/json', '{"secret_arn":"arn:aws:secretsmanager:eu-west-1:123456789012:secret:db"}'],
  ['application/json', '{"logprobs":[{"token":"Hello"},{"token":" world"},{"token":"42"},{"token":"\\n"}]}'],
  ['application/json', '{"input_token":12345,"credential":"PhD","cookie":"chocolate"}'],
  ['application/json', '{"token":"USDC","authorization":"approved","pass":"yes"}'],
  ['application/xml', `<Contents><Key>${ADA}</Key><Code>NoSuchKey</Code></Contents>`],
  [
    'text/html',
    `<code>${ADA}</code><script>e.token=t;get('/a?token='+t)</script><input name="password"> Show`,
  ],
  ['text/javascript', 'a={"token":"x"};b=c?token=1:2'],
  ['text/csv', 'key,token\na,b\n'],
])('%s replays unchanged: %s', async (type, body) => {
  const { open } = await setUp((_request, response) => response.setHeader('content-type', type).end(body));
  await open().get('/');

  expect((await open().get('/', { responseType: 'text' })).data).toBe(body);
});

test.each([
  [{ token: 'letmein' }, 'letmein'],
  [{ data: { token: 'Letmein' } }, 'Letmein'],
  [{ token: 987654321 }, '987654321'],
  [{ users: [{ token: 'letmein' }] }, 'letmein'],
  [{ items: [{ token: 'tok-x9y' }] }, 'tok-x9y'],
  [{ items: [{ password: 'Letmein' }] }, 'Letmein'],
  [{ input_token: 'letmein' }, 'letmein'],
  [{ credential: 'letmein' }, 'letmein'],
  [{ cookie: 'id=letmein' }, 'letmein'],
  [{ credentials: { cookie: 'letmein' } }, 'letmein'],
  [{ cookie: 'letmein' }, 'letmein', ['cookie']],
])('a short secret is masked: %j', async (body, secret, redact?: string[]) => {
  const { open, text } = await setUp((_request, response) => response.end(JSON.stringify(body)));
  await open().get('/', { redact });

  expect(text()).not.toContain(secret);
});

test('a secret is masked in the entries from before it was known', async () => {
  const { open, text } = await setUp((_request, response) => response.end(`{"id":"${ADA}"}`));
  const program = async (api) =>
    (await api.get('/me', { headers: { Authorization: `Bearer ${(await api.post('/login')).data.id}` } }))
      .status;

  expect([await program(open()), await program(open())]).toEqual([200, 200]);
  expect(text()).not.toContain(ADA);
});

describe('requests that differ only in one value', () => {
  test.each(
    Object.entries({
      'an ordinary key': (value) => ({ params: { key: value[0] } }),
      'a random key': (value) => ({ params: { key: value } }),
      'a short token': (value) => ({ params: { token: value.slice(0, 3) } }),
      'a path value': (token) => ({ url: '/{token}', pathParams: { token } }),
      'a JSON field': (value) => ({ data: { api_key: `${value}+/=` } }),
      'a form field': (value) => ({ form: { api_key: `${value}+ /=` } }),
      Authorization: (value) => ({ headers: { Authorization: `Bearer ${value}` } }),
      'a Basic key': (username) => ({ auth: { username, password: '' } }),
      'a cookie': (value) => ({ headers: { Cookie: `a=1; id=${value}` } }),
      'an ordinary header': (value) => ({ headers: { 'X-Tenant': value[0] } }),
    }),
  )('%s: each gets its own answer, and a third gets none', async (_, configOf: (value: string) => object) => {
    const { open, text } = await setUp();
    const ask = (api, value) => api.request({ url: '/', method: 'post', ...configOf(value) });
    const recording = open();
    for (const value of [ADA, BOB]) await ask(recording, value);
    const api = open();

    expect((await failureOf(ask(api, EVE))).code).toBe('ERR_MOCK_UNMATCHED');
    for (const [value, answer] of [
      [BOB, 'n2'],
      [BOB, 'n2'],
      [ADA, 'n1'],
    ])
      expect((await ask(api, value)).data).toBe(answer);
    expect(text()).not.toMatch(new RegExp(`${ADA}|${BOB}`));
  });

  test.each([
    ['hunter1', 'hunter2'],
    [111111, 222222],
  ])('the passwords %s and %s leave no fingerprint, so the replay refuses', async (...passwords) => {
    const { open, text } = await setUp();
    const recording = open();
    for (const password of passwords) await recording.post('/', { password });

    expect(JSON.parse(text()).log._rezo.fingerprints).toEqual({});
    expect(await failureOf(open().post('/', { password: passwords[1] }))).toMatchObject(UNDECIDED);
    expect((await open().post('/', { password: 'REDACTED-2' })).data).toBe('n2');
  });

  test('a refused password is told from the right one', async () => {
    const { open, text } = await setUp(({ body }, response) =>
      response.writeHead(body.includes('wrong') ? 401 : 200).end(),
    );
    const recording = open();
    for (const password of ['wrong', 'hunter2']) await recording.post('/', { password });
    const api = open();

    expect((await api.post('/', { password: 'dummy' })).status).toBe(200);
    expect((await api.post('/', { password: 'wrong' })).status).toBe(401);
    expect(Object.keys(JSON.parse(text()).log._rezo.fingerprints)).toEqual(['REDACTED-1']);
  });

  test('one entry answers one dummy, and not a second', async () => {
    const { open } = await setUp();
    await open().get(`/?token=${ADA}`);
    const api = open();

    expect((await api.get('/?token=a')).data).toBe('n1');
    expect(await failureOf(api.get('/?token=b'))).toMatchObject(UNDECIDED);
  });

  test('signatures, which are new in each run, come in turn', async () => {
    const { open } = await setUp();
    const recording = open();
    for (const signature of [ADA, BOB]) await recording.get('/', { params: { signature } });
    const api = open();

    for (const answer of ['n1', 'n2'])
      expect((await api.get(`/?signature=${EVE}${answer}`)).data).toBe(answer);
  });

  test('a range does not get the bytes of another', async () => {
    const { open } = await setUp((_request, response) => response.writeHead(206).end('ab'));
    await open().get('/', { headers: { Range: 'bytes=0-1' } });

    expect(await failureOf(open().get('/', { headers: { Range: 'bytes=2-3' } }))).toMatchObject(UNDECIDED);
  });
});

test('a file with the broader masks of the last release replays', async () => {
  const path = new URL('fixtures/broad-masks.har', import.meta.url);
  const baseURL = new URL(JSON.parse(readFileSync(path, 'utf8')).log.entries[0].request.url).origin;
  const api = new Rezo({ baseURL, validateStatus: null, features: [cassette(path, { mode: 'replay' })] });
  const charge = { authorized_amount: 1200, session: { title: 'Keynote' }, note: 'a' };

  expect((await api.post('/charge?session=spring', charge)).data.ok).toBe(true);
  expect((await failureOf(api.post('/charge?session=spring', { ...charge, note: 'b' }))).code).toBe(
    'ERR_MOCK_UNMATCHED',
  );
  for (const [token, status] of [
    ['old', 401],
    ['new', 200],
  ])
    expect((await api.get('/me', { headers: { Authorization: `Bearer ${token}` } })).status).toBe(status);
  const items = [];
  let page_token;
  do {
    const { data } = await api.get('/pages', { params: { page_token } });
    items.push(data.item);
    page_token = data.next_page_token;
  } while (page_token);
  expect(items).toEqual(['first', 'p2', 'p3']);
  expect(await failureOf(api.get('/files?key=b'))).toMatchObject(UNDECIDED);
});

describe("another tool's body", () => {
  const packed = gzipSync('{"a":1}');
  const chunks = (encoding) =>
    JSON.stringify([packed.subarray(0, 9), packed.subarray(9)].map((each) => each.toString(encoding)));
  function replaying(content, coding?: string, entry = {}) {
    const path = join(temporaryFolder(), 'api.har');
    const headers = [
      { name: 'set-cookie', value: ['a=1', 'b=2'] },
      ...(coding ? [{ name: 'content-encoding', value: coding }] : []),
    ];
    const request = { method: 'GET', url: 'http://a.test/' };
    writeFileSync(
      path,
      JSON.stringify({
        log: { entries: [{ ...entry, request, response: { status: 200, headers, content } }] },
      }),
    );
    return new Rezo({ features: [cassette(path)] });
  }

  test.each([
    ['hex chunks', { text: chunks('hex') }, 'gzip'],
    ['marked hex chunks', { text: chunks('hex'), _isBinary: true }, 'gzip'],
    ['base64 chunks', { text: chunks('base64'), encoding: 'base64' }, 'gzip'],
    ['hex', { text: Buffer.from('{"a":1}').toString('hex'), _isBinary: true }, undefined],
    ['compressed bytes', { text: packed.toString('base64'), encoding: 'base64' }, 'gzip'],
    ['decoded bytes', { text: btoa('{"a":1}'), encoding: 'base64' }, 'gzip'],
  ])('is read from %s', async (_, content, coding) => {
    expect(await replaying(content, coding).get('http://a.test/')).toMatchObject({
      data: { a: 1 },
      headers: { 'set-cookie': ['a=1', 'b=2'] },
    });
  });

  test("a server's own list of hex is data, and Polly's damaged one is refused", async () => {
    expect((await replaying({ text: '["ab"]' }, 'gzip').get('http://a.test/')).data).toEqual(['ab']);
    expect(() => replaying({ text: '["ab"]' }, 'gzip', { _order: 0 })).toThrow('as Polly writes it');
  });
});
