import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { gzipSync } from 'node:zlib';
import rezo from 'rezo';
import core from 'rezo/core';
import { mock } from 'rezo/testing';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

const BYTES = Buffer.concat([Buffer.of(0xff, 0, 0x80), randomBytes(100), Buffer.alloc(5000)]);
const PACKED = gzipSync(BYTES);
const sending = (body: Buffer, headers: object) =>
  serve((_request, response) =>
    response
      .writeHead(200, { 'cache-control': 'max-age=60', 'content-length': body.length, ...headers })
      .end(body),
  );
const contentOf = async (blob: Blob) => [blob.type, Buffer.from(await blob.arrayBuffer())];

test('a mock gives a Blob', async () => {
  const server = mock();
  server.get('/', { headers: { 'content-type': 'image/png' }, body: BYTES });
  const { data } = await rezo
    .create({ features: [server] })
    .get('http://localhost/', { responseType: 'blob' });
  expect(await contentOf(data)).toEqual(['image/png', BYTES]);
});

describe.each(adapters)('bytes over %s', (adapter) => {
  test('blob gives a Blob, from the cache too', async () => {
    const { url, requests } = await sending(BYTES, { 'content-type': 'image/png' });
    const cached = rezo.create({ cache: true });
    for (const client of [cached, cached]) {
      const { data } = await client.get(url, { adapter, responseType: 'blob' });
      expect(await contentOf(data)).toEqual(['image/png', BYTES]);
    }
    expect(requests).toHaveLength(1);
  });

  test('formdata keeps the bytes of a file', async () => {
    const form = new FormData();
    form.append('file', new Blob([BYTES], { type: 'image/png' }));
    const encoded = new Response(form);
    const headers = Object.fromEntries(encoded.headers);
    const { url } = await sending(Buffer.from(await encoded.arrayBuffer()), headers);
    const { data } = await rezo.get(url, { adapter, responseType: 'formdata' });
    expect(await contentOf(data.get('file'))).toEqual(['image/png', BYTES]);
  });

  test('the headers of a decoded stream or download describe the bytes that it gives', async () => {
    const { url } = await sending(PACKED, { 'content-encoding': 'gzip' });
    const client = rezo.create({ adapter, cache: true });
    const seen: unknown[] = [];
    const note = ({ headers }) => seen.push(headers['content-encoding'], headers['content-length']);
    expect(await buffer(client.stream(url).on('headers', note))).toEqual(BYTES);
    const hit = client.stream(url).on('headers', note);
    expect([await buffer(hit), (await hit).fromCache]).toEqual([BYTES, true]);
    await client.download(url, join(temporaryFolder(), 'a')).on('headers', note);
    // The second is answered from the cache.
    await (await client.fetch(url)).arrayBuffer();
    note({ headers: Object.fromEntries((await client.fetch(url)).headers) });
    expect(seen).toEqual(Array(8).fill(undefined));
  });

  test('a body that stays encoded keeps its headers, and so does a standard Response', async () => {
    const { url } = await sending(PACKED, { 'content-encoding': 'gzip' });
    const sent = { 'content-encoding': 'gzip', 'content-length': String(PACKED.length) };
    const client = rezo.create({ adapter });
    expect((await client.stream(url, { decompress: false })).headers).toMatchObject(sent);
    expect((await client.download(url, join(temporaryFolder(), 'a.gz'))).headers).toMatchObject(sent);
    expect(Object.fromEntries((await client.fetch(url)).headers)).toMatchObject(sent);
  });

  test('a decoded response stream can be passed on with its headers', async () => {
    const origin = await sending(PACKED, { 'content-encoding': 'gzip' });
    const relay = await serve(async (_request, response) => {
      const { data, headers } = await rezo.get(origin.url, { adapter, responseType: 'stream' });
      await pipeline(data, response.writeHead(200, { ...(data.headers ?? headers) }));
    });
    expect(Buffer.from(await (await fetch(relay.url)).arrayBuffer())).toEqual(BYTES);
  });
});

test.each(['arrayBuffer', 'buffer', 'binary', 'bytes', 'Blob', 'blob'])(
  'the core gives undamaged bytes for responseType %s',
  async (responseType) => {
    const { data } = await core.get((await sending(BYTES, {})).url, { responseType } as never);
    expect(Buffer.from(await new Response(data).arrayBuffer())).toEqual(BYTES);
  },
);

test.each([undefined, 'application/zip; charset=utf-8', 'application/pdf; charset=latin1'])(
  'auto gives bytes or text by the content, for the type %s',
  async (type) => {
    for (const body of [BYTES, 'text']) {
      const { url } = await sending(Buffer.from(body), type ? { 'content-type': type } : {});
      expect((await rezo.get(url, { responseType: 'auto' })).data).toEqual(body);
    }
  },
);

test('error.detail is decoded by the charset, whatever the response type', async () => {
  const { url } = await serve((_request, response) =>
    response
      .writeHead(400, { 'content-type': 'text/plain; charset=utf-16le' })
      .end(Buffer.from('No stock', 'utf16le')),
  );
  for (const responseType of ['text', 'arraybuffer', 'blob'] as const)
    await expect(rezo.get(url, { responseType })).rejects.toHaveProperty('detail', 'No stock');
});
