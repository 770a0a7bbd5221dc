import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import rezo from 'rezo';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../support/folder';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';

const SIZE = 3_000_000;
const site = () => serve((_, response) => response.end(Buffer.alloc(SIZE)));

test.each([
  ['a file', 'file', 'rename'],
  ['a folder', '', 'link'],
])(
  'a download to %s is on disk before it gets its name, and the name before it resolves',
  async (_kind, name, move) => {
    const { url } = await site();
    const output = await outputOf(
      runProgram(`
      import fs from 'node:fs';
      import rezo from 'rezo';
      const { fsync } = fs;
      fs.fsync = (descriptor, done) => {
        const stats = fs.fstatSync(descriptor);
        // Late, so that a caller who does not wait for it is caught.
        const report = (error) => (console.log('synced', stats.isFile() ? stats.size : 'folder'), done(error));
        setTimeout(fsync, 20, descriptor, report);
      };
      for (const name of ['rename', 'link']) {
        const real = fs.promises[name];
        fs.promises[name] = (...paths) => (console.log(name), real(...paths));
      }
      await rezo.download('${url}/file', ${JSON.stringify(`${temporaryFolder()}/${name}`)});
      console.log('resolved');
    `),
    );
    expect(output.split('\n')).toEqual([`synced ${SIZE}`, move, 'synced folder', 'resolved']);
  },
);

test('a sync that fails leaves the old file, and no part', async () => {
  const { url } = await site();
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'file'), 'old');
  const output = await outputOf(
    runProgram(`
      import fs from 'node:fs';
      import rezo from 'rezo';
      fs.fsync = (_descriptor, done) => done(new Error('EIO'));
      await rezo.download('${url}', ${JSON.stringify(join(folder, 'file'))}).catch(({ code }) => console.log(code));
    `),
  );
  expect([output, readdirSync(folder), readFileSync(join(folder, 'file'), 'utf8')]).toEqual([
    'ERR_DOWNLOAD_FILE',
    ['file'],
    'old',
  ]);
});

test('a download that close() or a signal meets while it syncs reports the file that it leaves', async () => {
  const { url } = await site();
  const folder = temporaryFolder();
  const output = await outputOf(
    runProgram(`
      import fs from 'node:fs';
      import rezo from 'rezo';
      const { fsync } = fs;
      for (const how of ['close', 'signal']) {
        const [client, controller] = [rezo.create(), new AbortController()];
        fs.fsync = (descriptor, done) => {
          if (how === 'close') client.close({ timeout: 0 });
          else controller.abort();
          setTimeout(fsync, 30, descriptor, done);
        };
        const path = ${JSON.stringify(folder)} + '/' + how;
        console.log((await client.download('${url}', path, { signal: controller.signal })).size);
      }
    `),
  );
  expect([output, readdirSync(folder)]).toEqual([`${SIZE}\n${SIZE}`, ['close', 'signal']]);
});

test('a disk that is slow and takes only some of each write holds the body back, and gets all of it', async () => {
  const body = Buffer.from(Array.from({ length: 8_000_000 }, (_, index) => index % 251));
  const { url } = await serve((_, response) => response.end(body));
  const path = join(temporaryFolder(), 'file');
  const output = await outputOf(
    runProgram(`
      import fs from 'node:fs';
      import { setTimeout } from 'node:timers/promises';
      import rezo from 'rezo';
      let [received, written, furthestAhead] = [0, 0, 0];
      const { open } = fs.promises;
      fs.promises.open = async (...parameters) => {
        const handle = await open(...parameters);
        handle.writev = async (chunks, position) => {
          await setTimeout(written ? 0 : 300);
          const bytes = Buffer.concat(chunks).subarray(0, 100_001);
          written += bytes.length;
          return handle.write(bytes, 0, bytes.length, position);
        };
        return handle;
      };
      await rezo.download('${url}', ${JSON.stringify(path)}).on('data', ({ length }) => {
        furthestAhead = Math.max(furthestAhead, (received += length) - written);
      });
      console.log(furthestAhead);
    `),
  );
  expect(Number(output)).toBeLessThan(3_000_000);
  expect(readFileSync(path).equals(body)).toBe(true);
});

test.each([0o400, 0o666])('a file that is replaced keeps its mode, %i', async (mode) => {
  const path = join(temporaryFolder(), 'file');
  writeFileSync(path, 'old');
  chmodSync(path, mode);
  await rezo.download((await site()).url, path);
  expect([statSync(path).mode & 0o777, statSync(path).size]).toEqual([mode, SIZE]);
});

test('a symbolic link stays, whether or not its target exists yet', async () => {
  const { url } = await site();
  const folder = temporaryFolder();
  const [link, target] = [join(folder, 'link'), join(folder, 'new/target')];
  symlinkSync(target, link);
  for (let round = 0; round < 2; round++) {
    await rezo.download(url, link);
    expect([lstatSync(link).isSymbolicLink(), statSync(target).size]).toEqual([true, SIZE]);
    writeFileSync(target, 'old');
  }
});

test('resume leaves alone the part of a download that is still running', async () => {
  let finish = () => {};
  const server = await serve((_, response) => {
    response.writeHead(200, { etag: '"a"', 'content-length': 2 }).write('a');
    if (server.requests.length === 1) finish = () => response.end('b');
    else response.end('b');
  });
  const path = join(temporaryFolder(), 'file');
  const first = rezo.download(server.url, path, { resume: true });
  await new Promise((resolve) => first.once('data', resolve));
  await rezo.download(server.url, path, { resume: true });
  finish();
  expect((await first).size).toBe(2);
  expect(server.requests[1].headers.range).toBeUndefined();
});
