import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Rezo } from 'rezo';
import { cassette } from 'rezo/testing';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';

const FIXTURE = new URL('fixtures/version-1.har', import.meta.url);
const fixture = readFileSync(FIXTURE, 'utf8');
const baseURL = JSON.parse(fixture).log.entries[0].request.url.replace('/login', '');

const replaying = (path) => new Rezo({ baseURL, features: [cassette(path, { mode: 'replay' })] });

function fileWith(contents): string {
  const path = join(temporaryFolder(), 'api.har');
  writeFileSync(path, contents);
  return path;
}

function edited(change: (log) => unknown): string {
  const har = JSON.parse(fixture);
  change(har.log);
  return JSON.stringify(har);
}

test.each([
  ['as it was written', () => FIXTURE],
  ['with a byte order mark and CRLF', () => fileWith(`\ufeff${fixture.replaceAll('\n', '\r\n')}`)],
  ['as UTF-16', () => fileWith(Buffer.from(`\ufeff${fixture}`, 'utf16le'))],
])('a version 1 file replays %s', async (_name, path) => {
  const api = replaying(path());
  const bytes = { responseType: 'arraybuffer' } as const;

  expect((await api.post('/login', { user: 'ada', password: 'any' })).data).toEqual({ name: 'Zoë' });
  expect((await api.put('/bytes', Buffer.of(255, 0), bytes)).data).toEqual(Buffer.of(255, 0));
  expect((await api.get('/me', { ...bytes, decompress: false })).data.toString('hex', 0, 2)).toBe('1f8b');
  expect((await failureOf(api.post('/reset'))).code).toBe('ECONNRESET');
});

test.each([
  ['is empty', '', 'it is empty'],
  ['is cut short', fixture.slice(0, 500), 'it is not valid JSON'],
  ['has a comment', fixture.replace('\n', '\n\n// A note\n'), 'a mistake at line 3'],
  ['has NaN', '{\n"log": NaN }', 'a mistake at line 2'],
  ['holds other JSON', '{"name":"app"}', 'it is not a HAR file'],
  ['is a zip archive', 'PK\x03\x04', 'zip archive'],
  ['is Latin-1', Buffer.from(fixture, 'latin1'), 'not valid UTF-8'],
  ['is newer', edited((log) => (log._rezo.version = 2)), 'format version 2, and this rezo reads up to 1'],
  ['has no entries', edited((log) => delete log.entries), 'log.entries must be a list'],
  ['has a bad URL', edited((log) => (log.entries[1].request.url = '/me')), 'log.entries[1].request.url'],
  ['has a bad status', edited((log) => (log.entries[1].response.status = 'OK')), 'response.status'],
  ['has bad base64', edited((log) => (log.entries[2].response.content.text = '/w*=')), 'must be base64'],
  [
    'names a body outside its folder',
    edited((log) => (log.entries[1].response.content._file = '../body')),
    'a file beside the cassette',
  ],
])('a file that %s is refused in every mode, and left as it is', (_name, contents, message) => {
  const path = fileWith(contents);

  for (const mode of ['record', 'replay', 'auto'] as const) {
    expect(() => cassette(path, { mode })).toThrow(
      expect.objectContaining({ code: 'ERR_CASSETTE_FILE', message: expect.stringContaining(message) }),
    );
  }
  expect(readFileSync(path)).toEqual(Buffer.from(contents));
});

test('a folder is refused', () => {
  expect(() => cassette(temporaryFolder())).toThrow('it is not a regular file');
});

describe("a browser's file", () => {
  const pairs = (fields) => Object.entries(fields).map(([name, value]) => ({ name, value }));
  function exported(response, request = {}) {
    const entry = {
      request: { method: 'GET', url: `${baseURL}/?token=theirs#top`, ...request },
      response: { status: 200, content: {}, ...response, headers: pairs(response.headers ?? {}) },
    };
    return replaying(fileWith(JSON.stringify({ log: { version: '1.2', entries: [entry] } })));
  }

  test('has decoded text under the headers of the encoded bytes', async () => {
    const headers = {
      ':status': '200',
      'Content-Type': 'text/plain; charset=iso-8859-1',
      'Content-Encoding': 'br',
      'Content-Length': '99',
      'Set-Cookie': 'a=1\nb=2',
    };

    const response = await exported({ headers, content: { text: 'café' } }).get('/?token=mine');

    expect(response.data).toBe('café');
    expect({ ...response.headers }).toEqual({
      'content-type': 'text/plain; charset=utf-8',
      'content-length': '5',
      'set-cookie': ['a=1', 'b=2'],
    });
  });

  test('has the cached body with a 304', async () => {
    const api = exported({ status: 304, content: { text: 'kept' } });

    expect(await api.get('/?token=a')).toMatchObject({ status: 200, data: 'kept' });
    expect((await failureOf(api.get('/?token=a', { headers: { 'if-none-match': '"1"' } }))).status).toBe(304);
  });

  test('may have a form as params alone', async () => {
    const postData = { mimeType: 'application/x-www-form-urlencoded', params: pairs({ q: 'a b' }) };
    const api = exported({}, { method: 'POST', postData });

    expect((await api.post('/?token=a', 'q=a%20b')).status).toBe(200);
    expect((await failureOf(api.post('/?token=a', 'q=c'))).code).toBe('ERR_MOCK_UNMATCHED');
  });

  test('may have a multipart form as params alone', async () => {
    const params = [...pairs({ q: 'é' }), { name: 'file', fileName: 'a.png' }];
    const api = exported({}, { method: 'POST', postData: { mimeType: 'multipart/form-data', params } });
    const file = new File(['any'], 'a.png');

    expect((await api.postForm('/?token=a', { q: 'é', file })).status).toBe(200);
    expect((await failureOf(api.postForm('/?token=a', { q: 'b', file }))).code).toBe('ERR_MOCK_UNMATCHED');
  });

  test('may have the query and the cookies in their lists alone', async () => {
    const cookies = [{ name: 'id', value: '1', path: '/', expires: null, httpOnly: true, secure: false }];
    const api = exported({ cookies }, { url: `${baseURL}/`, queryString: pairs({ q: 'a b' }) });

    expect((await api.get('/?q=a+b')).headers['set-cookie']).toEqual(['id=1; Path=/; HttpOnly']);
    expect((await failureOf(api.get('/'))).code).toBe('ERR_MOCK_UNMATCHED');
  });

  test('may give the values of a header as a list', async () => {
    const { headers } = await exported({ headers: { 'set-cookie': ['a=1', 'b=2'] } }).get('/?token=a');

    expect(headers['set-cookie']).toEqual(['a=1', 'b=2']);
  });

  test('may have its entries in any order', async () => {
    const entries = ['2026-01-01T10:00:00Z', '2026-01-01T11:00:00+02:00'].map((startedDateTime) => ({
      startedDateTime,
      request: { method: 'GET', url: `${baseURL}/` },
      response: { status: 200, content: { text: startedDateTime } },
    }));
    const api = replaying(fileWith(JSON.stringify({ log: { version: '', entries } })));

    expect((await api.get('/')).data).toBe('2026-01-01T11:00:00+02:00');
    expect((await api.get('/')).data).toBe('2026-01-01T10:00:00Z');
  });

  test.each([
    [{ content: { size: -1 } }, 'ERR_CASSETTE_FILE', 'lacks the body'],
    [{ content: { size: 12 } }, 'ERR_CASSETTE_FILE', 'lacks the body'],
    [{ status: 0, _error: 'net::ERR_FAILED' }, 'ERR_NETWORK', 'net::ERR_FAILED'],
  ])('fails the request for %j', async (response, code, message) => {
    const error = await failureOf(exported(response).get('/?token=a'));

    expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  });
});

test("an earlier release's default User-Agent still chooses its entry", async () => {
  const path = fileWith(
    edited((log) => {
      log.entries = ['robot/1', 'rezo/1.22.0'].map((value) => ({
        request: { method: 'GET', url: `${baseURL}/page`, headers: [{ name: 'User-Agent', value }] },
        response: { status: 200, headers: [], content: { text: value } },
      }));
    }),
  );
  expect((await replaying(path).get('/page')).data).toBe('rezo/1.22.0');
});
