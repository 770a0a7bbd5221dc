import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Rezo } from 'rezo';
import { cassette } from 'rezo/testing';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, runCommand } from '../support/program';
import { serve } from '../support/server';

const TOKEN = 'Zk3v9QxT7mB2wLp8Rd5Hn1Ys';

const python = (program: string, ...args: string[]) =>
  outputOf(runCommand('python3', ['-c', `import gzip, io, sys, zipfile as z\n${program}`, ...args]));

/** A writer that cannot seek puts each file's size after its data. */
const WRITE = `
path, token, method, way = sys.argv[1:]
class Pipe(io.RawIOBase):
    def write(self, data): return out.write(data)
with open(path, 'wb') as out, z.ZipFile(Pipe() if way == 'piped' else out, 'w', int(method)) as archive:
    for name, data in [('é/', b''), ('é/a.txt', b'key ' + token.encode()), ('b.gz', gzip.compress(token.encode())), ('c', b'plain')]:
        with archive.open(name, 'w', force_zip64=way == 'zip64') as file: file.write(data)`;

const READ = `
archive = z.ZipFile(sys.argv[1])
print(archive.testzip(), *archive.namelist(), archive.read('é/a.txt'), gzip.decompress(archive.read('b.gz')), archive.read('c'))`;

async function setUp(token: string, method: string, way: string) {
  const folder = temporaryFolder();
  const [given, got, path] = ['given.zip', 'got.zip', 'api.har'].map((name) => join(folder, name));
  await python(WRITE, given, token, method, way);
  const zip = readFileSync(given);
  const server = await serve(({ url }, response) =>
    response.end(url === '/cut' ? zip.subarray(0, 200) : zip),
  );
  const headers = { Authorization: `Bearer ${TOKEN}` };
  return { zip, got, open: () => new Rezo({ baseURL: server.url, headers, features: [cassette(path)] }) };
}

test.each(['0', '8'].flatMap((method) => ['whole', 'piped', 'zip64'].map((way) => [method, way])))(
  'a ZIP of method %s, written %s, replays masked and valid',
  async (method, way) => {
    const { zip, got, open } = await setUp(TOKEN, method, way);
    for (const expected of [true, false]) {
      await open().download('/a.zip', got);
      expect(readFileSync(got).equals(zip)).toBe(expected);
    }
    expect(await python(READ, got)).toBe("None é/ é/a.txt b.gz c b'key REDACTED-1' b'REDACTED-1' b'plain'");
  },
);

test('a ZIP without a secret keeps its bytes', async () => {
  const { zip, got, open } = await setUp('ordinary', '8', 'piped');
  await open().download('/a.zip', got);
  await open().download('/a.zip', got);
  expect(readFileSync(got)).toEqual(zip);
});

test('the start of a ZIP is masked too', async () => {
  const { got, open } = await setUp(TOKEN, '8', 'whole');
  const get = async () => (await open().get('/cut', { responseType: 'arraybuffer' })).data;
  await get();
  writeFileSync(got, await get());
  expect(await python("print(z.ZipFile(sys.argv[1]).read('é/a.txt'))", got)).toBe("b'key REDACTED-1'");
});
