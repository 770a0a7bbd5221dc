import { randomBytes } from 'node:crypto';
import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import rezo from 'rezo';
import { expect, test } from 'vitest';
import { startNginx } from '../support/programs/nginx';

const FILE = randomBytes(2_000_000);

async function site() {
  const nginx = await startNginx({ server: '', files: { file: FILE } });
  const source = join(nginx.root, 'file');
  utimesSync(source, 1e9, 1e9);
  return { url: `${nginx.url}/file`, source, path: join(nginx.root, '../saved/file') };
}

test.each([
  ['continues an unchanged file', FILE, 206],
  ['starts a changed file over', randomBytes(2_000_000), 200],
])('resume %s', async (_name, content, status) => {
  const { url, source, path } = await site();
  const first = rezo.download(url, path, { resume: true, maxRate: 1e6 }).once('data', () => first.cancel());
  await expect(first).rejects.toMatchObject({ code: 'ERR_CANCELED' });
  if (content !== FILE) writeFileSync(source, content);

  expect((await rezo.download(url, path, { resume: true })).status).toBe(status);
  expect(readFileSync(path).equals(content)).toBe(true);
});

test('ifModified skips the file until it changes', async () => {
  const { url, source, path } = await site();
  const fetchIt = () => rezo.download(url, path, { ifModified: true });

  expect(await fetchIt()).toMatchObject({ skipped: false });
  expect(await fetchIt()).toMatchObject({ skipped: true, status: 304, size: FILE.length });
  writeFileSync(source, 'new');
  expect(await fetchIt()).toMatchObject({ skipped: false, size: 3 });
});
