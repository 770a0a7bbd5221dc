import { createHash } from 'node:crypto';
import fs, { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { expect, onTestFinished, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serve, type TestServer } from '../../support/server';

const FILE = 'abcdefghij';
const checksum = { expected: createHash('sha256').update(FILE).digest('hex') };

/** Cuts the first answer short. The answer to a range does not repeat the name. */
function serveInTwo(): Promise<TestServer> {
  return serve(({ headers }, response) => {
    if (headers.range)
      return response.writeHead(206, { etag: '"1"', 'content-range': 'bytes 4-9/10' }).end(FILE.slice(4));
    const head = { etag: '"1"', 'content-length': 10, 'content-disposition': 'attachment; filename=a.txt' };
    response.writeHead(200, head).write(FILE.slice(0, 4), () => response.socket!.end());
  });
}

test.each([
  ['attachment; filename="a; b.txt"; size=1', 'a; b.txt'],
  ['inline; FILENAME = plain.txt', 'plain.txt'],
  [`attachment; filename="old.txt"; filename*=UTF-8'en'%E2%82%AC%20rates.txt`, '€ rates.txt'],
  [`attachment; filename*=iso-8859-1''%A3.txt`, '£.txt'],
  [`attachment; filename*=other''a.txt; filename=b.txt`, 'b.txt'],
  [`attachment; filename*=UTF-8''caf%E9.txt; filename=cafe.txt`, 'cafe.txt'],
  ['attachment; filename*="my%20notes.txt"', 'my notes.txt'],
  [`attachment; filename="${Buffer.from('é.txt').toString('latin1')}"`, 'é.txt'],
  ['attachment; filename="%E5%A0%B1.pdf"', '報.pdf'],
  ['attachment; filename="50%ad 100%.txt"', '50%ad 100%.txt'],
  ['attachment; filename="..%2F..%2Fup%0A.txt"', 'up.txt'],
  ['attachment; filename="=?UTF-8?B?5aCx?= =?iso-8859-1?Q?caf=E9_1?=.pdf"', '報café 1.pdf'],
  [`attachment; filename*=Shift_JIS''%95%F1.pdf`, '報.pdf'],
  [`attachment; filename*="utf8''%2541.pdf"`, '%41.pdf'],
  ['attachment; filename*1="b.txt"; filename*0="a"; filename*3=c', 'ab.txt'],
  [`attachment; filename=x; filename*0*=UTF-8''%E5%A0; filename*1*=%B1; filename*2="%41.pdf"`, '報%41.pdf'],
  ['attachment; filename="-rf $(id) `id`.txt"', '_rf _(id) _id_.txt'],
  ['attachment; filename="~root"', '_root'],
  ['attachment; filename=a, b.txt, attachment; filename=a, b.txt', 'a, b.txt'],
  ['attachment; note="; filename=no.txt"', 'from url.bin'],
  ['attachment; filename="../../up.txt"', 'up.txt'],
  ['attachment; filename="C:\\Users\\up.txt"', 'up.txt'],
  [`attachment; filename*=UTF-8''..%2F..%5Cup%00%0A%E2%80%AE.txt`, 'up.txt'],
  ['attachment; filename=".."', 'from url.bin'],
  ['attachment; filename=" .npmrc. "', 'npmrc'],
  ['attachment; filename="NUL.tar.gz"', '_NUL.tar.gz'],
  ['attachment; filename="a:b\\"?.txt"', 'a_b__.txt'],
  ['attachment; filename="a.0123456789ab.idle.part"', 'a.0123456789ab.idle.part_'],
  [`attachment; filename*=UTF-8''${'%E2%82%AC'.repeat(200)}.tar.gz`, `${'€'.repeat(64)}.tar.gz`],
])('Content-Disposition: %s', async (header, name) => {
  const server = await serve((_, response) =>
    response.setHeader('content-disposition', header).end(Buffer.from(FILE)),
  );
  const folder = join(temporaryFolder(), 'new');
  const { path, size } = await rezo.download(`${server.url}/from%20url.bin?a=b/c`, `${folder}/`);

  expect([path, size, readdirSync(folder)]).toEqual([join(folder, name), 10, [name]]);
});

test.each(adapters)('the name comes from the URL that answered, on %s', async (adapter) => {
  const server = await serve(({ url }, response) =>
    url === '/latest' ? response.writeHead(302, { location: '/v2/..%2F.app.zip' }).end() : response.end(FILE),
  );
  const folder = pathToFileURL(`${temporaryFolder()}/`);

  expect(basename((await rezo.download(`${server.url}/latest`, folder, { adapter })).path)).toBe('app.zip');
  expect(basename((await rezo.download(`${server.url}/v2/`, folder, { adapter })).path)).toBe('download');
});

test.each([true, false])(
  'nothing is replaced, by downloads at once either (hard links: %s)',
  async (hasLinks) => {
    if (!hasLinks) {
      const link = vi
        .spyOn(fs.promises, 'link')
        .mockRejectedValue(Object.assign(new Error(), { code: 'EPERM' }));
      onTestFinished(() => link.mockRestore());
    }
    let count = 0;
    const server = await serve((_, response) => response.end(String(count++)));
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'a.txt'), 'mine');
    symlinkSync(join(folder, 'elsewhere'), join(folder, 'a (1).txt'));
    const results = await Promise.all(
      Array.from({ length: 8 }, () => rezo.download(`${server.url}/a.txt`, `${folder}/`, { resume: true })),
    );

    expect(results.map(({ path }) => readFileSync(path, 'utf8')).toSorted()).toEqual([...'01234567']);
    expect(readdirSync(folder).toSorted()).toEqual([...[...'123456789'].map((n) => `a (${n}).txt`), 'a.txt']);
    expect(readFileSync(join(folder, 'a.txt'), 'utf8')).toBe('mine');
  },
);

test('a retry continues under the first name, and makes one file', async () => {
  const folder = temporaryFolder();
  const retry = { limit: 1, delay: 0 };
  const { status } = await rezo.download((await serveInTwo()).url, `${folder}/`, { retry, checksum });

  expect([status, readdirSync(folder)]).toEqual([206, ['a.txt']]);
});

test.each([
  ['a.txt', 'a.txt'],
  ['../.edited', 'edited'],
])('resume continues each URL, under the recorded name %s', async (recorded, name) => {
  const { url } = await serveInTwo();
  const folder = temporaryFolder();
  const options = { resume: true, checksum };
  for (const path of ['/one', '/two']) await failureOf(rezo.download(url + path, `${folder}/`, options));
  for (const file of readdirSync(folder).filter((each) => each.endsWith('.json')))
    writeFileSync(join(folder, file), readFileSync(join(folder, file), 'utf8').replace('a.txt', recorded));
  const one = await rezo.download(`${url}/one`, `${folder}/`, options);
  const two = await rezo.download(`${url}/two`, `${folder}/`, options);

  expect([one.status, two.status, one.path]).toEqual([206, 206, join(folder, name)]);
  expect([readFileSync(two.path, 'utf8'), readdirSync(folder).length]).toEqual([FILE, 2]);
});

test('a file whose name says gzip is saved as it was sent', async () => {
  const packed = gzipSync(FILE);
  const server = await serve((_, response) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(packed),
  );
  const save = async (name: string): Promise<Buffer> =>
    readFileSync((await rezo.download(`${server.url}/${name}`, `${temporaryFolder()}/`)).path);

  expect([await save('a.tar.gz'), String(await save('a.txt'))]).toEqual([packed, FILE]);
});

test('a wrong checksum, ifModified and a file in place of the folder fail, and leave nothing', async () => {
  const server = await serve((_, response) => response.end('other'));
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'file'), 'mine');

  await expect(rezo.download(server.url, `${folder}/`, { ifModified: true })).rejects.toThrow(
    'path of a file',
  );
  await expect(rezo.download(server.url, `${folder}/file/`)).rejects.toThrow('it is not a folder');
  expect(server.requests).toEqual([]);
  expect((await failureOf(rezo.download(server.url, `${folder}/`, { checksum }))).code).toBe(
    'ERR_CHECKSUM_MISMATCH',
  );
  expect(readdirSync(folder)).toEqual(['file']);
});
