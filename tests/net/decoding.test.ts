import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import zlib from 'node:zlib';
import rezo from 'rezo';
import { describe, expect, it } from 'vitest';
import { adapters } from '../support/adapters';
import { seededRandom } from '../support/random';
import { serve } from '../support/server';

const text = 'The quick brown fox jumps over the lazy dog. '.repeat(20);
const gzipped = zlib.gzipSync(text);
const { zstdCompressSync } = zlib as any;

const join = (...parts: (Uint8Array | string)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const gzipTimes = (times: number, data) => (times === 0 ? data : gzipTimes(times - 1, zlib.gzipSync(data)));

function serveCoded(coding: string, body: Uint8Array, status = 200) {
  return serve((_request, response) => response.writeHead(status, { 'content-encoding': coding }).end(body));
}

const codings: [label: string, coding: string, encode: (data: any) => Buffer][] = [
  ['gzip', 'gzip', zlib.gzipSync],
  ['zlib deflate', 'deflate', zlib.deflateSync],
  ['raw deflate', 'deflate', zlib.deflateRawSync],
  [
    'brotli',
    'br',
    (data) => zlib.brotliCompressSync(data, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 2 } }),
  ],
];

describe.each(adapters)('decoding on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it.each<(typeof codings)[0]>([
    ...codings,
    ['upper case', 'GZIP', zlib.gzipSync],
    ['x-gzip', 'x-gzip', zlib.gzipSync],
    ['identity', 'identity', Buffer.from],
    [
      'a stack, last first',
      'deflate, BR,gzip',
      (data) => zlib.gzipSync(zlib.brotliCompressSync(zlib.deflateSync(data))),
    ],
    ['five codings', Array(5).fill('gzip').join(), (data) => gzipTimes(5, data)],
    [
      'several members',
      'gzip',
      (data) => join(zlib.gzipSync(data.slice(0, 9)), zlib.gzipSync(data.slice(9))),
    ],
    ['gzip without its trailer', 'gzip', (data) => zlib.gzipSync(data).subarray(0, -8)],
    ['gzip with half its trailer', 'gzip', (data) => zlib.gzipSync(data).subarray(0, -3)],
  ])('reads %s', async (_label, coding, encode) => {
    const server = await serveCoded(coding, encode(text));
    expect((await client.get(server.url)).data).toBe(text);
  });

  it.each([
    ['head', 200],
    ['get', 204],
    ['get', 304],
    ['get', 200],
  ])('gives empty data for a bodiless %s answered %i', async (method, status) => {
    const server = await serveCoded('gzip', Buffer.alloc(0), status);
    expect((await client({ url: server.url, method, validateStatus: null })).data).toBe('');
  });

  it('leaves a body alone when one of its codings is unknown', async () => {
    const server = await serveCoded('gzip, rot13', gzipped);
    const response = await client.get(server.url, { responseType: 'arraybuffer' });
    expect(Buffer.from(response.data)).toEqual(gzipped);
    expect(response.headers['content-encoding']).toBe('gzip, rot13');
  });
});

describe.each(adapters)('loose, damaged and streamed codings on %s', (adapter) => {
  const client = rezo.create({ adapter });
  const everyCoding: typeof codings = zstdCompressSync
    ? [...codings, ['zstd', 'zstd', zstdCompressSync]]
    : codings;

  it('asks only for what it decodes', async () => {
    const server = await serve((_request, response) => response.end());
    await client.get(server.url);
    await client.get(server.url, { transitional: { advertiseZstdAcceptEncoding: true } });
    const asked = server.requests.map(({ headers }) => headers['accept-encoding']);
    expect(asked).toEqual(['gzip, deflate, br', `gzip, deflate, br${zstdCompressSync ? ', zstd' : ''}`]);
  });

  it.each([
    ['compress', gzipped],
    ['identity, gzip', gzipped],
    ['gzip', zlib.deflateSync(text)],
    ['deflate', gzipped],
  ])('reads a body loosely labelled %s', async (coding, body) => {
    expect((await client.get((await serveCoded(coding, body)).url)).data).toBe(text);
  });

  it('reads past the optional fields of a gzip header', async () => {
    const header = join(Buffer.of(0x1f, 0x8b, 8, 30, 0, 0, 0, 0, 0, 3, 2, 0), '\0\0', 'name\0', 'comment\0');
    const checksum = Buffer.alloc(2);
    checksum.writeUInt16LE(zlib.crc32(header) & 0xffff);
    const server = await serveCoded('gzip', join(header, checksum, gzipped.subarray(10)));
    expect((await client.get(server.url)).data).toBe(text);
  });

  it.each(everyCoding)('reads %s however it is split', async (_label, coding, encode) => {
    const random = seededRandom(7);
    for (const size of [1, 300, 400_000]) {
      const data = random.string(size, 'abc ');
      const body = encode(data);
      const server = await serve(async (_request, response) => {
        response.setHeader('content-encoding', coding);
        for (let start = 0; start < body.length; await nextTurn()) {
          response.write(body.subarray(start, (start += random.integer(1, 2 + body.length / 20))));
        }
        response.end();
      });
      expect((await client.get(server.url)).data).toBe(data);
    }
  });

  it.each(everyCoding)(
    'ignores garbage after %s, and reuses the connection',
    async (_label, coding, encode) => {
      const server = await serveCoded(coding, join(encode(text), 'garbage'.repeat(50_000)));
      expect((await client.get(server.url)).data).toBe(text);
      // fetch returns a connection to its pool a turn later.
      await nextTurn();
      expect((await client.get(server.url)).data).toBe(text);
      expect(server.connections).toBe(1);
    },
  );

  it.each(everyCoding)('rejects %s that ends early, wherever it is cut', async (_label, coding, encode) => {
    const body = encode(text);
    const server = await serve((request, response) => {
      response.setHeader('content-encoding', coding).end(body.subarray(0, Number(request.url!.slice(1))));
    });
    for (let length = 1; length < body.length - (coding === 'gzip' ? 8 : 0); length++) {
      await expect(client.get(`${server.url}/${length}`)).rejects.toMatchObject({
        response: { status: 200 },
      });
    }
  });

  it.each([8, 1])('rejects gzip whose trailer is wrong %i bytes from the end', async (offset) => {
    const body = Buffer.from(gzipped);
    body[body.length - offset] ^= 1;
    await expect(client.get((await serveCoded('gzip', body)).url)).rejects.toThrow('incorrect data check');
  });

  it('refuses six codings, naming the limit', async () => {
    const server = await serveCoded(Array(6).fill('gzip').join(), gzipTimes(6, text));
    const message = expect.stringContaining('limit is 5');
    await expect(client.get(server.url)).rejects.toMatchObject({ code: 'ERR_BAD_RESPONSE', message });
  });

  it('refuses a stack whose inner coding is mostly padding', async () => {
    const server = await serveCoded('gzip, gzip', zlib.gzipSync(join(gzipped, Buffer.alloc(2 ** 23))));
    await expect(client.get(server.url)).rejects.toThrow('mostly padding');
  });

  it('stops a bomb at maxContentLength, and hangs up', async () => {
    const bomb = join(...Array(200).fill(zlib.gzipSync(Buffer.alloc(2 ** 24))));
    let closed;
    const server = await serve((_request, response) => {
      closed = once(response, 'close');
      response.setHeader('content-encoding', 'gzip').write(bomb);
    });
    await expect(client.get(server.url, { maxContentLength: 1e6 })).rejects.toThrow('maxContentLength');
    await closed;
  });

  it.each([
    ['gzip', zlib.createGzip],
    ['deflate', zlib.createDeflate],
    ['br', zlib.createBrotliCompress],
  ])('delivers %s data before the body ends', async (coding, create) => {
    const encoder = create();
    const server = await serve((_request, response) => {
      encoder.pipe(response.setHeader('content-encoding', coding));
      encoder.write('first');
      encoder.flush();
    });
    const seen: string[] = [];
    for await (const chunk of (await client.get(server.url, { responseType: 'stream' })).data) {
      if (seen.push(String(chunk)) === 1) encoder.end('second');
    }
    expect(seen).toEqual(['first', 'second']);
  });

  it('does not take a dropped connection for a missing trailer', async () => {
    const server = await serve((request, response) => {
      response
        .setHeader('content-encoding', 'gzip')
        .write(gzipped.subarray(0, -8), () => request.socket.end());
    });
    await expect(client.get(server.url)).rejects.toMatchObject({ response: { status: 200 } });
  });
});
