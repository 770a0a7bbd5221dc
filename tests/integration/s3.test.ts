import { createHash, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { awsSigV4 } from 'rezo/auth';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { outputOf, runCommand } from '../support/program';
import { startSeaweedFs } from '../support/programs/seaweedfs.mjs';

const KEYS = { accessKeyId: 'AKIDDUMMY', secretAccessKey: 'dummy/secret+key' };
let server;

function bucketOn(adapter, credentials = KEYS) {
  const features = [awsSigV4({ region: 'us-east-1', service: 's3', credentials })];
  return rezo.create({ baseURL: `${server.url}/bucket`, adapter, features, proxy: false });
}

beforeAll(async () => {
  server = await startSeaweedFs(KEYS);
  const s3 = bucketOn('http').create({ timeout: 30_000 });
  const deadline = Date.now() + 180_000;
  for (;;) {
    try {
      await s3.put('', undefined, { validateStatus: (status) => status === 200 || status === 409 });
      return void (await s3.put('/ready', 'x'));
    } catch (cause) {
      if (server.hasEnded() || Date.now() > deadline)
        throw new Error(`SeaweedFS did not start:\n${server.log()}`, { cause });
      await sleep(250);
    }
  }
});
afterAll(() => server?.stop());
afterEach(() => void vi.useRealTimers());

const digestOf = (bytes) => createHash('sha256').update(Buffer.from(bytes)).digest('hex');
const stored = async (s3, path) => digestOf((await s3.get(path, { responseType: 'arraybuffer' })).data);

describe.each(['http', 'fetch', 'undici', 'curl'])('awsSigV4 against SeaweedFS, on %s', (adapter) => {
  test('awkward keys are stored under their own names', async () => {
    const s3 = bucketOn(adapter);
    const folder = `${adapter}-keys/`;
    const written = ['a b+c.txt', 'é/日本 😀', "it's(1)*!$&=@:,;~", '[a]^|`"<b>'];
    const escaped = ['100%', '%41', 'what?#1', 'end ', '{c}/d'];
    for (const key of written) await s3.put(folder + key, key);
    for (const key of escaped) await s3.put(`${folder}{key}`, key, { pathParams: { key } });
    for (const key of [...written, ...escaped])
      expect((await s3.get(folder + encodeURIComponent(key))).data).toBe(key);

    const list = async (url, params) => {
      const { data } = await s3.get(url, { params: { 'list-type': 2, 'encoding-type': 'url', ...params } });
      const names = [...data.matchAll(/<Key>(.*?)<\/Key>/g)].map(([, name]) => name.replaceAll('+', ' '));
      return names.map((name) => decodeURIComponent(name).slice(folder.length)).toSorted();
    };
    expect(await list('', { prefix: folder })).toEqual([...written, ...escaped].toSorted());
    for (const key of written) expect(await list('', { prefix: folder + key })).toEqual([key]);
    expect(await list(`?prefix=${folder}it's(1)*!$%26=@:,;`, {})).toEqual([written[2]]);
  });

  test('metadata comes back as it was given', async () => {
    const s3 = bucketOn(adapter);
    const meta = { plain: 'a  "b",\tc', list: ['1', '2'], empty: '', latin: 'Zoë', wide: '報告 😀' };
    const headers = Object.fromEntries(
      Object.entries(meta).map(([name, value]) => [`X-Amz-Meta-${name}`, value]),
    );
    await s3.put(`${adapter}-meta`, 'x', { headers });
    const response = await s3.head(`${adapter}-meta`);
    const read = (name) =>
      response.headers[`x-amz-meta-${name}`]?.replace(/^=\?UTF-8\?B\?(.*)\?=$/, (_word, text) =>
        Buffer.from(text, 'base64'),
      );
    expect(['plain', 'list', 'latin', 'wide'].map(read)).toEqual([meta.plain, '1,2', meta.latin, meta.wide]);
  });

  test('bytes and a streamed body are stored whole, as bytes', async () => {
    const s3 = bucketOn(adapter);
    const bytes = randomBytes(200_000);
    const stream = Readable.from([bytes.subarray(0, 70_000), bytes.subarray(70_000)]);
    await s3.put(`${adapter}-bytes`, bytes);
    await s3.put(`${adapter}-stream`, stream, { headers: { 'Content-Length': bytes.length } });
    for (const path of [`${adapter}-bytes`, `${adapter}-stream`]) {
      expect(await stored(s3, path)).toBe(digestOf(bytes));
      expect((await s3.head(path)).headers['content-type']).toBe('application/octet-stream');
    }
  });

  test('a multipart upload', async () => {
    const s3 = bucketOn(adapter);
    const path = `${adapter} parts+é`;
    const parts = [Buffer.alloc(5 * 2 ** 20, adapter), Buffer.from('the end')];
    const [, uploadId] = /<UploadId>(.*?)</.exec((await s3.post(`${path}?uploads`)).data);
    const entries = await Promise.all(
      parts.map(async (part, index) => {
        const { headers } = await s3.put(path, part, { params: { uploadId, partNumber: index + 1 } });
        return `<Part><PartNumber>${index + 1}</PartNumber><ETag>${headers.etag}</ETag></Part>`;
      }),
    );
    const xml = `<CompleteMultipartUpload>${entries.join('')}</CompleteMultipartUpload>`;
    await s3.post(path, xml, { params: { uploadId } });
    expect(await stored(s3, path)).toBe(digestOf(Buffer.concat(parts)));
    expect((await s3.head(path)).headers['content-type']).toBe('application/octet-stream');
  });

  test('a wrong secret is refused', async () => {
    const error = await failureOf(
      bucketOn(adapter, { ...KEYS, secretAccessKey: 'wrong' }).put('refused', 'x'),
    );
    expect([error.status, error.response.data]).toEqual([
      403,
      expect.stringContaining('SignatureDoesNotMatch'),
    ]);
    expect((await failureOf(bucketOn(adapter).head('refused'))).status).toBe(404);
  });

  test('a clock that is an hour off is corrected', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 3_600_000 });
    const s3 = bucketOn(adapter);
    await s3.put(`${adapter}-clock`, 'on time');
    expect((await s3.get(`${adapter}-clock`)).data).toBe('on time');
  });
});

test.each([0, 20_000_000])('the multipart recipe stores a file of %i bytes', async (size) => {
  const bytes = randomBytes(size);
  const file = join(temporaryFolder(), 'backup.bin');
  writeFileSync(file, bytes);
  const key = `recipe/${size} é+?.bin`;
  const env = {
    AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
    AWS_SESSION_TOKEN: undefined,
    AWS_REGION: undefined,
    no_proxy: '127.0.0.1',
  };
  const args = ['docs/examples/s3-upload.mjs', `${server.url}/bucket`, file, key];
  await outputOf(runCommand(process.execPath, args, { env, timeout: 60_000 }));

  expect(await stored(bucketOn('http'), encodeURIComponent(key))).toBe(digestOf(bytes));
});
