import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

const FILE = randomBytes(400_000);
const PACKED = gzipSync(FILE);
const target = (name = 'file') => join(temporaryFolder(), name);
const startOf = ({ headers }) => Number(/\d+/.exec(headers.range ?? '0'));

/** Sends the file from `start`, and hangs up after `length` bytes. */
function piece(response, start: number, length: number, etag = '"a"') {
  const range = start ? { 'content-range': `bytes ${start}-${FILE.length - 1}/${FILE.length}` } : {};
  response.writeHead(start ? 206 : 200, { etag, 'content-length': FILE.length - start, ...range });
  if (start + length >= FILE.length) return response.end(FILE.subarray(start));
  response.write(FILE.subarray(start, start + length), () => response.socket.end());
}

describe.each(adapters)('download over %s', (adapter) => {
  test('an answer that is not the file rejects, and the file stays', async () => {
    const server = await serve(({ url }, response) => {
      const range = url === '/200' ? { 'content-range': 'bytes 0-18/100' } : {};
      response.writeHead(Number(url!.slice(1)), range).end(url === '/205' ? '' : '{"state":"pending"}');
    });
    const path = target();
    writeFileSync(path, 'good');
    for (const hooks of [undefined, { afterResponse: [() => {}] }]) {
      const client = rezo.create({ adapter, baseURL: server.url, hooks });
      for (const status of [200, 201, 202, 204, 205, 207, 226])
        await expect(client.download(`/${status}`, path)).rejects.toMatchObject({ response: { status } });
      await expect(client.download('/203', path, { method: 'head' })).rejects.toThrow('not with the file');
      await expect(client.download('/202', path)).rejects.toHaveProperty('response.data.state', 'pending');
    }
    expect([readFileSync(path, 'utf8'), readdirSync(dirname(path))]).toEqual(['good', ['file']]);
    expect((await rezo.download(`${server.url}/201`, path, { adapter, method: 'post' })).size).toBe(19);
    expect((await rezo.download(`${server.url}/204`, target(), { adapter })).size).toBe(0);
  });

  test.each([
    ['its type', 'file', 'application/gzip', 'gzip', PACKED, PACKED],
    ['its name', 'a.tar.gz', 'application/x-tar', 'x-gzip', PACKED, PACKED],
    ['a second compression', 'a.tgz', 'application/gzip', 'gzip', gzipSync(PACKED), PACKED],
    ['another coding', 'a.gz', 'application/gzip', 'br', brotliCompressSync(gzipSync('a')), gzipSync('a')],
    ['a wrong label', 'a.gz', 'application/gzip', 'gzip', FILE, FILE],
    ['neither', 'a.tar', 'application/x-tar', 'gzip', PACKED, FILE],
  ])('a compressed file is saved as it is stored: %s', async (_name, name, type, coding, sent, saved) => {
    const { url } = await serve((_, response) =>
      response.setHeader('content-type', type).setHeader('content-encoding', coding).end(sent),
    );
    const { path } = await rezo.download(url, target(name), { adapter });
    expect(readFileSync(path).equals(saved)).toBe(true);
  });

  test.each([100, 30_000])(
    'cuts after %i new bytes renew the retry budget and the backoff',
    async (length) => {
      const server = await serve((request, response) =>
        piece(response, startOf(request), server.requests.length > 6 ? FILE.length : length),
      );
      const steps = new Set();
      const retry = { limit: 1, backoff: (step) => (steps.add(step), 0) };
      const { path, attempts } = await rezo.download(server.url, target(), { adapter, retry });
      expect([readFileSync(path).equals(FILE), attempts, [...steps]]).toEqual([true, 7, [1]]);
    },
  );
});

test.each([
  ['bring nothing new', (request, response) => piece(response, startOf(request), startOf(request) ? 0 : 9)],
  ['start over', (_request, response, count) => piece(response, 0, count * 1000, `"${count}"`)],
])('attempts that %s use up the retry budget', async (_name, answer) => {
  const server = await serve((request, response) => answer(request, response, server.requests.length));
  await expect(rezo.download(server.url, target(), { retry: { limit: 2, delay: 0 } })).rejects.toThrow(
    'aborted',
  );
  expect(server.requests).toHaveLength(3);
});

test('retry can wait out a 202, which keeps what has arrived', async () => {
  const server = await serve((request, response) =>
    server.requests.length === 2 ? response.writeHead(202).end() : piece(response, startOf(request), 300_000),
  );
  const { path, status } = await rezo.download(server.url, target(), { retry: { retryOn: [202], delay: 0 } });
  expect([status, readFileSync(path).equals(FILE)]).toEqual([206, true]);
});

test('a range that comes with status 200 is not taken for the file', async () => {
  const server = await serve((request, response) => {
    const start = startOf(request);
    if (!start) return piece(response, 0, server.requests.length === 1 ? 1000 : FILE.length);
    response.setHeader('content-range', `bytes ${start}-399999/400000`).end(FILE.subarray(start));
  });
  const { path } = await rezo.download(server.url, target(), { retry: { delay: 0 } });
  expect(readFileSync(path).equals(FILE)).toBe(true);
});

describe.each(adapters)('a web page in place of a download, over %s', (adapter) => {
  const PAGE = '\n<!-- v2 --><!DOCTYPE html><form>Log in</form>';
  const HTML = { 'content-type': 'text/html; charset=utf-8' };
  /** Redirects every path that starts with `/moved`. */
  const site = (headers: object, body: string | Buffer) =>
    serve(({ url }, response) =>
      url!.startsWith('/moved')
        ? response.writeHead(302, { location: '/login.html' }).end()
        : response.writeHead(200, { ...headers }).end(body),
    );

  test.each<[string, string, object, string | Buffer]>([
    ['/moved', 'backup.zip', HTML, PAGE],
    ['/moved.html', 'backup', HTML, 'Please log in'],
    ['/moved', 'backup.zip', {}, PAGE],
    [
      '/moved',
      'backup.zip',
      { 'content-type': 'application/xhtml+xml' },
      '<?xml version="1.0"?><html></html>',
    ],
    ['/moved', 'backup.tar.gz', { ...HTML, 'content-encoding': 'gzip' }, gzipSync(PAGE)],
    ['/backup', 'backup.csv', HTML, PAGE],
    ['/moved/backup', '', HTML, PAGE],
    ['/backup.zip', '', HTML, PAGE],
  ])('%s to "%s" rejects, and the folder stays as it was: %#', async (route, name, headers, body) => {
    const server = await site(headers, body);
    const old = target(name || 'old');
    writeFileSync(old, 'good');
    const download = rezo.download(server.url + route, `${dirname(old)}/${name}`, { adapter, retry: 2 });
    await expect(download).rejects.toMatchObject({
      code: 'ERR_BAD_RESPONSE',
      message: expect.stringContaining('an HTML page'),
      response: { status: 200, data: expect.any(String) },
    });
    expect([readFileSync(old, 'utf8'), readdirSync(dirname(old)).length]).toEqual(['good', 1]);
    expect(server.requests.filter(({ url }) => url === route)).toHaveLength(1);
  });

  test.each<[string, string, object, string | Buffer, object?]>([
    ['/moved', 'page.HTML', HTML, PAGE],
    ['/moved', 'page.bin', HTML, PAGE, { Accept: 'text/html' }],
    ['/moved', 'report.xls', { ...HTML, 'content-disposition': 'attachment' }, PAGE],
    ['/moved', 'backup.zip', HTML, Buffer.concat([FILE, FILE, FILE, FILE])],
    ['/moved/page.html', '', HTML, PAGE],
    ['/export', 'rows.csv', HTML, 'a,b'],
    ['/export', 'logo.svg', HTML, '<svg><title>a</title></svg>'],
    ['/about', 'snapshot', HTML, PAGE],
    ['/about.html', 'snapshot.1', HTML, PAGE],
  ])('%s to "%s" is saved: %#', async (route, name, sent, body, headers) => {
    const { url } = await site(sent, body);
    const { path } = await rezo.download(url + route, `${temporaryFolder()}/${name}`, { adapter, headers });
    expect(readFileSync(path).equals(Buffer.from(body))).toBe(true);
  });

  test('a part outlives the page, and is continued after a new login', async () => {
    const server = await serve((request, response) => {
      if (server.requests.length === 2) return response.writeHead(200, HTML).end(PAGE);
      piece(response, startOf(request), server.requests.length === 1 ? 100_000 : FILE.length);
    });
    const path = target('backup.zip');
    const download = () => rezo.download(server.url, path, { adapter, resume: true });
    await expect(download()).rejects.toThrow();
    await expect(download()).rejects.toThrow('an HTML page');
    expect((await download()).status).toBe(206);
    expect(readFileSync(path).equals(FILE)).toBe(true);
  });
});
