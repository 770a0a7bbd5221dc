import { createHash, randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { beforeEach, describe, expect, test } from 'vitest';
import { runProgram } from '../../support/program';
import { serve } from '../../support/server';

const FILE = randomBytes(600_000);
const OTHER = randomBytes(600_000);
const sha = (bytes) => createHash('sha256').update(bytes).digest('hex');
const retry = { delay: 1 };
let folder: string;
let path: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'rezo-download-'));
  path = join(folder, 'file');
  return () => rmSync(folder, { recursive: true });
});

function cut(response, etag = '"a"') {
  response.writeHead(200, { etag, 'content-length': FILE.length });
  response.write(FILE.subarray(0, 300_000), () => response.socket.end());
}
function rest(request, response, headers = {}, file: Buffer = FILE) {
  const start = Number(/\d+/.exec(request.headers.range));
  response.writeHead(206, { etag: '"a"', 'content-range': `bytes ${start}-599999/600000`, ...headers });
  response.end(file.subarray(start));
}
const resuming = () =>
  serve((request, response) => (request.headers.range ? rest(request, response) : cut(response)));

describe.each(['http', 'fetch'] as const)('on %s', (adapter) => {
  test('continues a cut body under retry, with one checksum and one progress', async () => {
    const server = await resuming();
    const seen: number[] = [];
    const result = await rezo
      .download(server.url, join(folder, 'a/b'), {
        adapter,
        retry,
        maxRate: 5e6,
        checksum: { expected: sha(FILE) },
      })
      .on('progress', ({ loaded }) => seen.push(loaded));
    expect(result).toMatchObject({ size: 600_000, attempts: 2, skipped: false });
    expect(sha(readFileSync(result.path))).toBe(sha(FILE));
    expect(seen.at(-1)).toBe(600_000);
    expect(server.requests[0].headers['accept-encoding']).toBe('identity');
    expect(readdirSync(join(folder, 'a'))).toEqual(['b']);
  });
});

test.each([
  ['a plain 200', (_request, response) => response.end(OTHER)],
  ['a 416', (_request, response) => response.writeHead(416).end()],
  ['another ETag', (request, response) => rest(request, response, { etag: '"b"' }, OTHER)],
  [
    'a wrong range',
    (request, response) => rest(request, response, { 'content-range': 'bytes 1-599999/600000' }),
  ],
  ['a compressed range', (request, response) => rest(request, response, { 'content-encoding': 'gzip' })],
])('starts over after %s', async (_name, answer) => {
  const server = await serve((request, response) => {
    if (server.requests.length === 1) cut(response);
    else if (request.headers.range) answer(request, response);
    else response.end(OTHER);
  });
  await rezo.download(server.url, path, { retry, checksum: { expected: sha(OTHER) } });
  expect(server.requests[1].headers['if-range']).toBe('"a"');
  expect(sha(readFileSync(path))).toBe(sha(OTHER));
});

test('asks for no range on a weak ETag, and decodes a compressed body', async () => {
  const server = await serve((_request, response) =>
    server.requests.length === 1
      ? cut(response, 'W/"a"')
      : response.setHeader('content-encoding', 'gzip').end(gzipSync(FILE)),
  );
  await rezo.download(server.url, path, { retry });
  expect(server.requests[1].headers.range).toBeUndefined();
  expect(sha(readFileSync(path))).toBe(sha(FILE));
});

test('cuts and error statuses share one retry budget', async () => {
  const server = await serve((_request, response) =>
    server.requests.length % 2 ? cut(response) : response.writeHead(503).end(),
  );
  await expect(rezo.download(server.url, path, { retry: { limit: 2, delay: 1 } })).rejects.toMatchObject({
    isNetworkError: true,
  });
  expect(server.requests).toHaveLength(3);
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  [
    { url: '/missing', validateStatus: null },
    { status: 404, response: { data: { why: 'gone' } } },
  ],
  [{ url: '/', checksum: { expected: '00' }, resume: true }, { code: 'ERR_CHECKSUM_MISMATCH' }],
  [{ url: '/stall', timeouts: { total: 200 } }, { phase: 'total' }],
])('a failure leaves the file as it was: %j', async ({ url, ...config }, failure) => {
  const server = await serve((request, response) => {
    if (request.url === '/missing') response.writeHead(404).end('{"why":"gone"}');
    else response.setHeader('etag', '"a"')[request.url === '/' ? 'end' : 'write'](FILE);
  });
  writeFileSync(path, 'old');
  await expect(rezo.download(server.url + url, path, config)).rejects.toMatchObject(failure);
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['file'], 'old']);
});

test('resume continues what an earlier call left, and stores no credential', async () => {
  const server = await resuming();
  const url = `${server.url}/?token=s3cret`;
  await expect(rezo.download(url, path, { resume: true })).rejects.toThrow('aborted');
  const record = readdirSync(folder).find((name) => name.endsWith('.json'))!;
  expect(readFileSync(join(folder, record), 'utf8')).not.toContain('s3cret');
  const result = await rezo.download(url, path, { resume: true, checksum: { expected: sha(FILE) } });
  expect([result.status, readdirSync(folder)]).toEqual([206, ['file']]);
});

test.each([
  [
    'version 1',
    (key) => `{"version":1,"request":"${key}","source":"${key}","validator":"\\"a\\"","length":600000}`,
    206,
  ],
  ['damaged', () => '{"version":1,"requ', 200],
])('opens a %s record', async (_name, record, status) => {
  const server = await serve((request, response) =>
    request.headers.range ? rest(request, response) : response.end(FILE),
  );
  writeFileSync(`${path}.0123456789ab.idle.part`, FILE.subarray(0, 1000));
  writeFileSync(`${path}.0123456789ab.json`, record(sha(`${server.url}/f`)));
  expect((await rezo.download(`${server.url}/f`, path, { resume: true })).status).toBe(status);
  expect([sha(readFileSync(path)), readdirSync(folder)]).toEqual([sha(FILE), ['file']]);
});

test('two downloads to one path leave one whole file', async () => {
  const server = await serve((request, response) =>
    response.setHeader('etag', '"a"').end(request.url === '/a' ? FILE : OTHER),
  );
  await Promise.all(['/a', '/b'].map((url) => rezo.download(server.url + url, path, { resume: true })));
  expect([sha(FILE), sha(OTHER)]).toContain(sha(readFileSync(path)));
  expect(readdirSync(folder)).toEqual(['file']);
});

test('a folder as the target fails before anything is sent, and a cancel leaves nothing', async () => {
  const server = await serve((_request, response) => response.write(FILE));
  await expect(rezo.download(server.url, folder)).rejects.toThrow('it is a folder');
  expect(server.requests).toEqual([]);
  const download = rezo.download(server.url, path).once('data', () => download.cancel());
  await expect(download).rejects.toMatchObject({ code: 'ERR_CANCELED' });
  expect(readdirSync(folder)).toEqual([]);
});

test('resume continues the part of a process that was killed', async () => {
  const server = await serve((request, response) =>
    request.headers.range
      ? rest(request, response)
      : response
          .writeHead(200, { etag: '"a"', 'content-length': FILE.length })
          .write(FILE.subarray(0, 300_000)),
  );
  await runProgram(`
    import rezo from 'rezo';
    rezo.download('${server.url}', ${JSON.stringify(path)}, { resume: true })
      .once('data', () => setTimeout(() => process.kill(process.pid, 'SIGKILL'), 500));
  `);
  const result = await rezo.download(server.url, path, { resume: true, checksum: { expected: sha(FILE) } });
  expect([result.status, readdirSync(folder)]).toEqual([206, ['file']]);
});

test('a failure of the disk names the file and is not retried', async () => {
  const server = await serve((_request, response) => {
    writeFileSync(path, 'in the way');
    response.end(FILE);
  });
  await expect(rezo.download(server.url, join(path, 'inner'), { retry })).rejects.toMatchObject({
    code: 'ERR_DOWNLOAD_FILE',
    message: expect.stringContaining(join(path, 'inner')),
  });
  expect(server.requests).toHaveLength(1);
});

test('maxContentLength counts the whole file, and not each piece of it', async () => {
  const server = await resuming();
  await expect(rezo.download(server.url, path, { resume: true })).rejects.toThrow('aborted');
  const download = rezo.download(server.url, path, { resume: true, maxContentLength: 599_999 });
  await expect(download).rejects.toThrow('maxContentLength');
  expect(readdirSync(folder)).not.toContain('file');
});

test('a range that ends cleanly, but before the byte that it announced, is not saved as the file', async () => {
  const server = await serve((request, response) =>
    request.headers.range ? rest(request, response, {}, FILE.subarray(0, 500_000)) : cut(response),
  );
  await expect(rezo.download(server.url, path, { resume: true })).rejects.toThrow('aborted');
  await expect(rezo.download(server.url, path, { resume: true })).rejects.toThrow(
    'shorter than the server announced',
  );
  expect(readdirSync(folder)).not.toContain('file');
});
