import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { DatabaseSync } from '@photostructure/sqlite';
import { Rezo } from 'rezo';
import { fileCache } from 'rezo/disk';
import { expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { outputOf, runProgram } from '../../support/program';
import { seededRandom } from '../../support/random';
import { serve } from '../../support/server';
import { DAMAGE, replaceBytes, ROUNDS, runSql, start } from './support';

const HOUR = 3_600_000;
const fileIn = (folder) => join(folder, 'rezo-cache.sqlite');
const sizeOf = (folder) =>
  readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
/** It is also used as text, in other processes. */
const valueOf = (number) => `${number};`.repeat(1 + ((number * 7919) % 1500));
const opening = (folder, options = {}) => `
  import { writeSync } from 'node:fs';
  import { fileCache } from 'rezo/disk';
  const store = fileCache(${JSON.stringify(folder)}, ${JSON.stringify(options)});
  const valueOf = ${valueOf};`;
const serveFresh = () =>
  serve((request, response) =>
    response.writeHead(200, { 'cache-control': 'max-age=60' }).end(`at ${request.url}`),
  );

async function keysOf(store) {
  const keys = [];
  for await (const key of store.keys()) keys.push(key);
  return keys;
}

test('a response survives a restart, and a process exits by itself', async () => {
  const [server, folder] = [await serveFresh(), temporaryFolder()];
  const program = `${opening(folder)}
    import { Rezo } from 'rezo';
    console.log((await new Rezo({ cache: { store } }).get('${server.url}/a')).data);`;
  expect([await outputOf(runProgram(program)), await outputOf(runProgram(program))]).toEqual([
    'at /a',
    'at /a',
  ]);
  expect(server.requests).toHaveLength(1);

  const client = new Rezo({ cache: { store: fileCache(pathToFileURL(folder)) } });
  await client.clearCache();
  expect(await keysOf(fileCache(folder))).toEqual([]);
  await client.get(`${server.url}/a`);
  expect(server.requests).toHaveLength(2);
});

test('keeps any text until it is replaced, deleted, cleared or has expired', async () => {
  const store = fileCache(temporaryFolder());
  for (const text of ['', 'a\0b', 'é😀', "'; DROP TABLE entries", 'x'.repeat(3_000_000)]) {
    await store.set('a:/\\*?', text, HOUR);
    expect((await store.get('a:/\\*?')) === text).toBe(true);
  }
  await store.delete('a:/\\*?');
  await store.set('brief', 'value', 1);
  await delay(5);
  expect([await store.get('a:/\\*?'), await store.get('brief')]).toEqual([undefined, undefined]);
  for (let number = 0; number < 1100; number++) await store.set(`${number}`, 'value', HOUR);
  expect(new Set(await keysOf(store)).size).toBe(1101);
  await store.clear();
  expect(await keysOf(store)).toEqual([]);
});

test('runs its jobs in order, and gives the event loop turns among many', async () => {
  const store = fileCache(temporaryFolder());
  const [set, remove, get] = [
    () => store.set('key', 'value', HOUR),
    () => store.delete('key'),
    () => store.get('key'),
  ];
  const results = await Promise.all(
    [set, get, remove, get, remove, set, remove, get, remove, set, get].map((job) => job()),
  );
  expect(results.flatMap((result, at) => (result ? [at] : []))).toEqual([1, 10]);

  const all = Promise.all(Array.from({ length: 2000 }, set));
  expect(await Promise.race([all, new Promise((resolve) => setImmediate(resolve, 'turn'))])).toBe('turn');
  await all;
});

test('keeps to maxSize, and drops what was used least recently', async () => {
  const folder = temporaryFolder();
  const store = fileCache(folder, { maxSize: 200_000 });
  for (let number = 0; number < 100; number++) {
    await store.set(`${number}`, 'x'.repeat(9000), HOUR);
    expect(await store.get('0')).toBeDefined();
    expect(sizeOf(folder)).toBeLessThanOrEqual(200_000);
  }
  const kept = await keysOf(store);
  expect(kept.length).toBeGreaterThan(14);
  expect(kept).toEqual(['0', ...kept.slice(1).map((_, at) => `${101 - kept.length + at}`)]);

  await store.set('99', 'x'.repeat(200_000), HOUR);
  expect(await keysOf(store)).toEqual(kept.slice(0, -1));

  // A hit counts even if its process exits at once.
  await outputOf(runProgram(`${opening(folder)} await store.get('${kept[1]}');`));
  await fileCache(folder, { maxSize: 70_000 }).set('last', 'x', HOUR);
  expect(sizeOf(folder)).toBeLessThanOrEqual(70_000);
  expect(await keysOf(store)).toContain(kept[1]);
  expect(await keysOf(store)).not.toContain(kept[2]);
});

test.skipIf(process.platform === 'win32')('only the owner can read it', async () => {
  const folder = join(temporaryFolder(), 'a', 'b');
  await fileCache(folder).set('key', 'value', HOUR);
  expect(statSync(folder).mode & 0o777).toBe(0o700);
  expect(readdirSync(folder).map((name) => [name, statSync(join(folder, name)).mode & 0o777])).toEqual([
    ['rezo-cache.sqlite', 0o600],
    ['rezo-cache.sqlite-journal', 0o600],
  ]);
});

test('refuses bad arguments at once', () => {
  const folder = temporaryFolder();
  for (const path of [undefined, '', 5, 'a\0b', new URL('https://example.com')])
    expect(() => fileCache(path as never)).toThrow('The folder of fileCache must be a path');
  for (const maxSize of [0, 1000, '1GB', NaN])
    expect(() => fileCache(folder, { maxSize } as never)).toThrow('fileCache.maxSize must be');
  expect(() => fileCache(folder, { maxsize: 1 } as never)).toThrow('maxsize');
  writeFileSync(join(folder, 'file'), '');
  expect(() => fileCache(join(folder, 'file'))).toThrow(expect.objectContaining({ code: 'ERR_DISK_STORE' }));
});

test('refuses a newer format, and leaves it untouched', async () => {
  const folder = temporaryFolder();
  runSql(
    fileIn(folder),
    `PRAGMA application_id = ${0x727a4302}; PRAGMA user_version = 2; CREATE TABLE other (a)`,
  );
  const before = readFileSync(fileIn(folder));
  expect(() => fileCache(folder)).toThrow('a newer version of rezo wrote it (its format is 2');
  expect(readFileSync(fileIn(folder)).equals(before)).toBe(true);
});

test('a changed value is a miss', async () => {
  const folder = temporaryFolder();
  await fileCache(folder).set('key', 'the price is 100', HOUR);
  replaceBytes(fileIn(folder), 'is 100', 'is 900');
  expect(await fileCache(folder).get('key')).toBeUndefined();
});

test.for(Object.keys(DAMAGE))('after %s, nothing is misread, and the cache heals', async (kind) => {
  const random = seededRandom(kind.length);
  const source = temporaryFolder();
  const numbers = random.array(60, (number) => number);
  const first = fileCache(source);
  for (const number of numbers) await first.set(`${number}`, valueOf(number), HOUR);
  for (let round = 0; round < ROUNDS; round++) {
    const folder = temporaryFolder();
    writeFileSync(fileIn(folder), DAMAGE[kind](readFileSync(fileIn(source)), random));
    const store = fileCache(folder, { maxSize: random.pick([200_000, 2 ** 20]) });
    for (const number of numbers)
      expect([undefined, valueOf(number)]).toContain(await store.get(`${number}`));
    await keysOf(store);
    for (const number of numbers) await store.set(`${number}`, valueOf(number), HOUR);
    for (const number of numbers) {
      await store.set(`${number}`, valueOf(number + 1), HOUR);
      expect(await store.get(`${number}`)).toBe(valueOf(number + 1));
    }
  }
});

test('its users go on together after the folder is removed or the file is cut short', async () => {
  const folder = temporaryFolder();
  const [one, other] = [fileCache(folder), fileCache(folder)];
  const harms = [0, 10, 5000].map((size) => () => truncateSync(fileIn(folder), size));
  for (const harm of [() => rmSync(folder, { recursive: true }), ...harms]) {
    await one.set('old', 'value', HOUR);
    await other.get('old');
    harm();
    await one.set('new', 'value', HOUR);
    expect([await other.get('old'), await other.get('new')]).toEqual([undefined, 'value']);
  }
});

test('waits for a busy file without stopping the event loop, and keeps the order of writes', async () => {
  const [server, folder] = [await serveFresh(), temporaryFolder()];
  const store = fileCache(folder);
  const holder = new DatabaseSync(fileIn(folder));
  holder.exec('BEGIN EXCLUSIVE');
  const client = new Rezo({ cache: { store: fileCache(folder) } });
  const [error, response] = await Promise.all([failureOf(store.get('key')), client.get(server.url)]);
  expect(error).toMatchObject({ code: 'ERR_DISK_STORE', message: expect.stringContaining('in use') });
  expect(response.data).toBe('at /');

  const writes = ['1', '2', '3'].map((value) => store.set('key', value, HOUR));
  // Only a free event loop can end the lock in time.
  setTimeout(() => holder.close(), 20);
  await Promise.all(writes);
  expect(await store.get('key')).toBe('3');
});

test('a kill at any moment loses no stored entry, and damages none', async () => {
  const [folder, random] = [temporaryFolder(), seededRandom(9)];
  const latest = new Map();
  for (let round = 0; round < ROUNDS / 2; round++) {
    const program = await start(`${opening(folder)}
      for (let number = ${round * 1e6}; ; number++) {
        await store.set(String(number % 50), valueOf(number), ${HOUR});
        writeSync(1, number + '\\n');
      }`);
    await delay(random.integer(0, 40));
    const numbers = (await program.kill()).map(Number);
    for (const number of numbers) latest.set(number % 50, valueOf(number));
    const store = fileCache(folder);
    const unconfirmed = numbers.at(-1) + 1;
    if ((await store.get(`${unconfirmed % 50}`)) === valueOf(unconfirmed))
      latest.set(unconfirmed % 50, valueOf(unconfirmed));
    for (const [key, value] of latest) expect(await store.get(`${key}`)).toBe(value);
  }
});

test.for([2 ** 28, 300_000])('four processes share a new cache of %i bytes', async (maxSize) => {
  const folder = join(temporaryFolder(), 'cache');
  const work = (index) => `${opening(folder, { maxSize })}
    for (let number = ${index}; number < 1200; number += 4) {
      await store.set(String(number), valueOf(number), ${HOUR});
      await store.set('shared', valueOf(number), ${HOUR});
      const [shared, other] = await Promise.all([store.get('shared'), store.get(String(number - 1))]);
      if (shared !== valueOf(parseInt(shared)) || (other && other !== valueOf(number - 1))) throw new Error('Misread');
      await new Promise(setImmediate);
    }`;
  await Promise.all([0, 1, 2, 3].map((index) => outputOf(runProgram(work(index)))));
  const store = fileCache(folder);
  const numbers = (await keysOf(store)).filter((key) => key !== 'shared').map(Number);
  expect(numbers.length).toBeGreaterThanOrEqual(maxSize > 300_000 ? 1200 : 30);
  for (const number of numbers) expect(await store.get(`${number}`)).toBe(valueOf(number));
  expect(sizeOf(folder)).toBeLessThanOrEqual(maxSize);
});

test.skipIf(!existsSync('/proc/self/fd'))('closes its file by itself', async () => {
  const program = `${opening(temporaryFolder())}
    import { readdirSync } from 'node:fs';
    await store.set('key', 'value', ${HOUR});
    const count = () => readdirSync('/proc/self/fd').length;
    const before = count();
    await new Promise((resolve) => setTimeout(resolve, 1100));
    console.log(count() < before, await store.get('key'));`;
  expect(await outputOf(runProgram(program))).toBe('true value');
});

test('a closed client has stored its responses, and another process can remove them by tag', async () => {
  const [server, folder] = [await serveFresh(), temporaryFolder()];
  const getBoth = async () => {
    const client = new Rezo({ baseURL: server.url, cache: { store: fileCache(folder) } });
    const responses = await Promise.all(
      ['a', 'b'].map((tag) => client.get(`/${tag}`, { cache: { tags: [tag] } })),
    );
    await client.close();
    return responses.map(({ fromCache }) => fromCache);
  };
  expect(await getBoth()).toEqual([false, false]);
  const program = `${opening(folder)}
    import { Rezo } from 'rezo';
    await new Rezo({ cache: { store } }).invalidateCache({ tags: ['a'] });`;
  await outputOf(runProgram(program));
  expect(await getBoth()).toEqual([false, true]);
});
