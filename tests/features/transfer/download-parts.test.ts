import fs, { readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import rezo from 'rezo';
import { afterEach, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../../support/folder';
import { runProgram } from '../../support/program';
import { serve } from '../../support/server';

afterEach(() => vi.restoreAllMocks());

/** `/stall` sends half of its file, and the rest only as a range. */
const site = () =>
  serve(({ url, headers }, response) => {
    if (headers.range) response.writeHead(206, { etag: '"1"', 'content-range': 'bytes 1-1/2' }).end('b');
    else if (url === '/stall') response.writeHead(200, { etag: '"1"', 'content-length': 2 }).write('a');
    else response.end('ab');
  });

test('the next download clears what Ctrl-C left, but not a part that can be continued', async () => {
  const { url } = await site();
  const folder = temporaryFolder();
  await rezo.download(`${url}/first`, `${folder}/`, { resume: true });
  await runProgram(`
    import rezo from 'rezo';
    const start = (name, resume) => new Promise((resolve) =>
      rezo.download('${url}/stall', ${JSON.stringify(folder)} + name, { resume }).once('data', resolve));
    await Promise.all([start('/file', false), start('/', false), start('/kept', true)]);
    setTimeout(() => process.kill(process.pid, 'SIGINT'), 500);
  `);
  const parts = () => readdirSync(folder).filter((name) => name.endsWith('.part'));
  expect(parts()).toHaveLength(3);

  await rezo.download(`${url}/other`, `${folder}/`);
  expect(parts()).toEqual([expect.stringMatching(/^kept\./)]);
  expect((await rezo.download(`${url}/stall`, join(folder, 'kept'), { resume: true })).status).toBe(206);
  expect(readdirSync(folder).toSorted()).toEqual(['first', 'kept', 'other']);
});

test('the part of a download that another process is running stays', async () => {
  let finish = () => {};
  const slow = await serve((_, response) => {
    response.write('a');
    finish = () => response.end('b');
  });
  const folder = temporaryFolder();
  const running = rezo.download(slow.url, join(folder, 'slow'));
  await new Promise((resolve) => running.once('data', resolve));
  await runProgram(`
    import rezo from 'rezo';
    await rezo.download('${(await site()).url}/quick', ${JSON.stringify(`${folder}/`)});
  `);
  finish();
  await running;
  expect(readdirSync(folder).toSorted()).toEqual(['quick', 'slow']);
});

test.each([
  [true, 1],
  [false, 0],
])('with resume: %s, ten downloads list their folder %i times', async (resume, times) => {
  const { url } = await site();
  const folder = fs.realpathSync(temporaryFolder());
  const readdir = vi.spyOn(fs.promises, 'readdir');
  for (let index = 0; index < 10; index++) await rezo.download(url, join(folder, `${index}`), { resume });
  expect(readdir.mock.calls.filter(([path]) => path === folder)).toHaveLength(times);
});

test('a name that 1,000 files have costs few steps, and downloads at once each get the next number', async () => {
  const { url } = await site();
  const folder = temporaryFolder();
  for (let index = 0; index < 1000; index++) writeFileSync(join(folder, index ? `a (${index})` : 'a'), '');
  const spies = [vi.spyOn(fs.promises, 'link'), vi.spyOn(fs.promises, 'lstat')];
  const steps = () => spies[0].mock.calls.length + spies[1].mock.calls.length;
  const save = async () => basename((await rezo.download(`${url}/a`, `${folder}/`)).path);

  expect(await save()).toBe('a (1000)');
  expect(steps()).toBeLessThan(30);
  const names = await Promise.all(Array.from({ length: 20 }, save));
  expect(names.toSorted()).toEqual(Array.from({ length: 20 }, (_, index) => `a (${1001 + index})`));
  expect(steps()).toBeLessThan(30 + 20 * 15);
});

test('a huge resume record is not read, and the download starts again', async () => {
  const { url } = await serve(({ headers }, response) => {
    const head = { etag: '"1"', 'content-length': 2 };
    if (headers['x-cut'])
      response.writeHead(200, head).write('a', () => setTimeout(() => response.destroy(), 200));
    else response.writeHead(200, head).end('ab');
  });
  const folder = temporaryFolder();
  const target = join(folder, 'file');
  await expect(rezo.download(url, target, { resume: true, headers: { 'x-cut': '1' } })).rejects.toThrow();
  fs.truncateSync(
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.json'))!,
    ),
    400 * 2 ** 20,
  );

  const { code, stderr } = await runProgram(
    `import rezo from 'rezo';
    await rezo.download('${url}', ${JSON.stringify(target)}, { resume: true });
    if (process.memoryUsage.rss() > 200 * 2 ** 20) process.exit(9);`,
    { nodeOptions: ['--max-old-space-size=64'] },
  );

  expect(code, stderr).toBe(0);
  expect(fs.readFileSync(target, 'utf8')).toBe('ab');
  expect(readdirSync(folder)).toEqual(['file']);
});

test('a file that came in one chunk, and was then refused by an interceptor, can be continued', async () => {
  const { url } = await serve(({ headers }, response) => {
    if (headers.range) response.writeHead(206, { etag: '"1"', 'content-range': 'bytes 1-1/2' }).end('b');
    else response.writeHead(200, { etag: '"1"', 'content-length': 2 }).end('ab');
  });
  const folder = temporaryFolder();
  const target = join(folder, 'file');
  const refusing = rezo.create();
  refusing.interceptors.response.use(() => Promise.reject(new Error('refused')));
  await expect(refusing.download(url, target, { resume: true })).rejects.toThrow('refused');

  expect((await rezo.download(url, target, { resume: true })).status).toBe(206);
  expect([readdirSync(folder), fs.readFileSync(target, 'utf8')]).toEqual([['file'], 'ab']);
});

test('downloads at once into a new folder leave only their files, even if the last one fails', async () => {
  const { url } = await site();
  const folder = join(temporaryFolder(), 'new/deeper');
  const stalled = rezo.download(`${url}/stall`, join(folder, 'stalled'));
  const names = ['a', 'b', 'c', 'd'];
  await Promise.all(names.map((name) => rezo.download(url, join(folder, name))));
  stalled.cancel();

  await expect(stalled).rejects.toMatchObject({ code: 'ERR_CANCELED' });
  expect(readdirSync(folder).toSorted()).toEqual(names);
});
