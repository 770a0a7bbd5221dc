import { randomBytes } from 'node:crypto';
import { appendFileSync, createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import rezo from 'rezo';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../support/server';

test('posts the body, reports progress and gives the response', async () => {
  const server = await serve((request, response) => response.end(`{"got":${request.body.length}}`));
  const seen: unknown[] = [];
  const { data } = await rezo
    .upload(server.url, Buffer.alloc(300_000))
    .on('progress', ({ progress }) => seen.push(progress));
  expect([data, seen.at(-1), server.requests[0].method]).toEqual([{ got: 300_000 }, 1, 'POST']);
});

test("ends on the caller's signal, and on a listener that throws", async () => {
  const server = await serve(() => {});
  await expect(rezo.upload(server.url, 'a', { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({
    code: 'ERR_CANCELED',
  });
  await expect(rezo.upload(server.url, 'a').on('progress', () => JSON.parse('{'))).rejects.toThrow(
    SyntaxError,
  );
});

test.each([
  { size: 65_536, options: {}, largest: 65_536 },
  { size: 70_000, options: {}, largest: 65_536 },
  { size: 2_000_001, options: { start: 7, end: 1_900_000 }, largest: 262_144 },
  { size: 2_000_001, options: { highWaterMark: 20_000 }, largest: 20_000 },
  { size: 18_000_001, options: {}, largest: 262_144 },
])('sends a file of $size bytes whole, in reads of up to $largest', async ({ size, options, largest }) => {
  const folder = mkdtempSync(join(tmpdir(), 'rezo-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [path, bytes] = [join(folder, 'file'), randomBytes(size)];
  writeFileSync(path, bytes);
  const server = await serve((_, response) => response.end());
  const seen: Buffer[] = [];
  const file = createReadStream(path, options).on('data', (chunk) => seen.push(chunk as Buffer));
  await rezo.upload(server.url, file);
  const expected = bytes.subarray(options.start, (options.end ?? size) + 1);
  expect(expected.equals(Buffer.from(server.requests[0].body))).toBe(true);
  expect(expected.equals(Buffer.concat(seen))).toBe(true);
  expect(Math.max(...seen.map(({ length }) => length))).toBe(largest);
});

test('fails if the file grows after it was measured', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'rezo-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'file');
  writeFileSync(path, 'a'.repeat(100));
  const server = await serve((_, response) => response.end());
  const file = createReadStream(path, { highWaterMark: 10 }).once('data', () => appendFileSync(path, 'more'));
  await expect(rezo.upload(server.url, file)).rejects.toThrow('longer than its Content-Length of 100');
  expect(server.requests).toEqual([]);
});
