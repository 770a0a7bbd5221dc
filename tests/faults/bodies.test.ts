import { createReadStream, readFileSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import zlib from 'node:zlib';
import rezo, { RezoFormData } from 'rezo';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { serve, serveRaw } from '../support/server';
import { wires } from '../support/wires';
import { serveFor } from './body-support';

const TEXT = 'The same words, many times over. '.repeat(300);
const MIB = 1024 ** 2;

describe.each(wires)('bodies on %s', (adapter) => {
  const client = rezo.create({ adapter });
  const replying = async (headers, body, status = 200) =>
    (await serveFor(adapter, (_, response) => response.writeHead(status, headers).end(body))).url;
  const echoing = async () =>
    (
      await serveFor(adapter, ({ url, headers, body }, response) => {
        if (url !== '/') return response.writeHead(Number(url.slice(1)), { location: '/' }).end();
        response.end(JSON.stringify({ headers, body: body.toString('latin1') }));
      })
    ).url;

  test.each(['gzip', 'br', 'deflate', 'gzip, br'])(
    '%s on HEAD, 204, 304 or an empty 200 gives empty data',
    async (coding) => {
      for (const [method, status] of [
        ['head', 200],
        ['get', 204],
        ['get', 304],
        ['get', 200],
      ]) {
        const url = await replying({ 'content-encoding': coding }, undefined, status);
        expect((await client(url, { method, validateStatus: null })).data).toBe('');
        expect(
          (await client(url, { method, validateStatus: null, responseType: 'buffer' })).data,
        ).toHaveLength(0);
      }
    },
  );

  test.each([
    ['deflate', zlib.deflateRawSync(TEXT)],
    ['GZIP', zlib.gzipSync(TEXT)],
    ['x-gzip', zlib.gzipSync(TEXT)],
    ['deflate, identity,BR , gzip', zlib.gzipSync(zlib.brotliCompressSync(zlib.deflateSync(TEXT)))],
  ])('the coding "%s" is decoded, and rejects when it ends early', async (coding, body) => {
    const headers = { 'content-encoding': coding };
    expect((await client(await replying(headers, body))).data).toBe(TEXT);
    await failureOf(client(await replying(headers, body.subarray(0, body.length >> 1))));
  });

  test('a missing gzip trailer alone is tolerated', async () => {
    const url = await replying({ 'content-encoding': 'gzip' }, zlib.gzipSync(TEXT).subarray(0, -8));
    expect((await client(url)).data).toBe(TEXT);
  });

  test.each([
    ['c3a9', 'utf-8', { responseEncoding: 'latin1' }, 'Ã©'],
    ['feff00e9', 'shift_jis', {}, 'é'],
    ['c3a9', 'iso-8859-1', {}, 'é'],
    ['8093', 'iso-8859-1', {}, '€“'],
    ['aaa4ff', 'ISO-8859-16', {}, 'Ș€ÿ'],
    ['93fa967b', '"Shift_JIS"', {}, '日本'],
  ])('text that is not UTF-8: %s as %s', async (hex, charset, config, text) => {
    const url = await replying({ 'content-type': `text/plain; charset=${charset}` }, Buffer.from(hex, 'hex'));
    expect((await client(url, config)).data).toBe(text);
  });

  test('a download whose range is answered with 204 starts over', async () => {
    const folder = temporaryFolder();
    const ranges = [];
    const { url } = await serveFor(adapter, (request, response) => {
      const visit = ranges.push(request.headers.range);
      if (request.headers.range) return response.writeHead(204).end();
      response.writeHead(200, { etag: '"a"', 'content-length': 10 }).write('01234');
      if (visit > 1) response.end('56789');
      else setTimeout(() => (request.stream?.session ?? request.socket).destroy(), 300);
    });
    const { path } = await client.download(url, join(folder, 'file'), { retry: { delay: 1 } });
    expect([readFileSync(path, 'utf8'), ranges[1]]).toEqual(['0123456789', 'bytes=5-']);
  });

  test('a typed-array or DataView slice sends exactly its bytes', async () => {
    const url = await echoing();
    const { buffer } = new TextEncoder().encode('abcdefgh');
    for (const view of [new Uint16Array(buffer, 4, 2), new Float32Array(buffer, 4), new DataView(buffer, 4)])
      expect((await client.post(url, view)).data.body).toBe('efgh');
  });

  test('JSON with keys such as constructor is sent whole', async () => {
    const json = '{"constructor":{"prototype":{"a":1}},"__proto__":{"polluted":1},"prototype":2}';
    const url = await echoing();
    for (const option of ['data', 'json'])
      expect((await client(url, { method: 'post', [option]: JSON.parse(json) })).data.body).toBe(json);
    expect({}.polluted).toBeUndefined();
  });

  test('a Headers object is merged over the defaults', async () => {
    const own = rezo.create({ adapter, headers: { 'X-Kept': '1', 'X-Changed': '1' } });
    const { data } = await own(await echoing(), { headers: new Headers({ 'x-changed': '2' }) });
    expect(data.headers).toMatchObject({ 'x-kept': '1', 'x-changed': '2' });
  });

  test.each([FormData, RezoFormData])('multipart names are escaped as browsers do', async (Form) => {
    const form = new Form();
    form.append('a"\r\nX-Extra: 日本', new Blob(['hi']), 'b"\r\nX-Extra: 語');
    const { headers, body } = (await client.post(await echoing(), form)).data;
    const text = Buffer.from(body, 'latin1').toString();
    expect(text).toContain('name="a%22%0D%0AX-Extra: 日本"; filename="b%22%0D%0AX-Extra: 語"');
    expect(Number(headers['content-length'])).toBe(body.length);
  });

  test('a form of thousands of fields keeps their order', async () => {
    const names = Array.from({ length: 4000 }, (_, index) => `f${index}`);
    const { data } = await client.postForm(
      await echoing(),
      Object.fromEntries(names.map((name) => [name, 1])),
    );
    const form = await new Response(data.body, {
      headers: { 'content-type': data.headers['content-type'] },
    }).formData();
    expect([...form.keys()]).toEqual(names);
  });

  test('a stream is replayed as it was sent, though its source reuses one buffer', async () => {
    const sizes = [2, 2, 0, 70_000, 9000, 9000, 20_000, 20_000, 1];
    async function* digits() {
      const buffer = Buffer.alloc(70_000);
      for (const [digit, size] of sizes.entries()) yield buffer.fill(String(digit)).subarray(0, size);
    }
    const { data } = await client.post(`${await echoing()}/307`, digits());
    expect(data.body).toBe(sizes.map((size, digit) => String(digit).repeat(size)).join(''));
  });

  test('a file stream is replayed as it was sent, though the file is gone', async () => {
    const path = join(temporaryFolder(), 'file');
    writeFileSync(path, TEXT.repeat(20));
    const file = createReadStream(path).on('open', () => rmSync(path));
    expect((await client.post(`${await echoing()}/307`, file)).data.body).toBe(TEXT.repeat(20));
  });

  test.each([
    [307, {}],
    [503, { retry: { limit: 1, delay: 1 } }],
    [401, { bearer: { token: 'old', refresh: () => 'new' } }],
  ])('a body that cannot be replayed meets a %i', async (status, config) => {
    async function* large() {
      for (let count = 0; count < 17; count++) yield Buffer.alloc(MIB);
    }
    const error = await failureOf(client.put(`${await echoing()}/${status}`, large(), config));
    expect([error.code, error.response.status]).toEqual(['ERR_BODY_NOT_REPLAYABLE', status]);
  });
});

test('a message that has fully arrived is forwarded whole, even while another listener makes it flow', async () => {
  const target = await serve((request, response) => response.end(request.body));
  const reply =
    'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n1\r\nb\r\n1\r\nc\r\n0\r\n\r\n';
  const source = await serveRaw((socket) => socket.once('data', () => socket.write(reply)));
  expect((await rezo.get(source.url)).data).toBe('abc');
  const message = await new Promise((resolve) => http.get(source.url, { agent: false }, resolve));
  message.on('data', () => {});
  expect((await rezo.post(target.url, message)).data).toBe('abc');
});

test('among hundreds of headers, a name still counts once in any case', async () => {
  const many = (spell, value) =>
    Object.fromEntries(Array.from({ length: 300 }, (_, index) => [spell(`X-${index}`), value]));
  const lower = (name) => name.toLowerCase();
  const server = await serve((_request, response) => response.end());
  const client = rezo.create({ headers: many(String, 'parent') }).create({ headers: many(lower, 'child') });
  client.interceptors.request.use((config) => {
    config.headers.set(many(lower, 'late'), false);
    config.headers['x-0'] = 'assigned';
    return config;
  });
  await client(server.url, { headers: { 'x-299': 'own' } });
  expect(server.requests[0].headers).toMatchObject({
    ...many(lower, 'child'),
    'x-0': 'assigned',
    'x-299': 'own',
  });
});
