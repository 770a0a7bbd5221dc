import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Rezo } from 'rezo';
import { cassette } from 'rezo/testing';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../support/folder';

/** A HAR file as Playwright writes it with `resourcesDir`. */
function attaching(_file: string) {
  const folder = temporaryFolder();
  const elsewhere = temporaryFolder();
  mkdirSync(join(folder, 'bodies'));
  for (const place of [join(folder, 'bodies'), elsewhere]) writeFileSync(join(place, 'a.txt'), 'hello');
  symlinkSync(elsewhere, join(folder, 'link'));
  const request = { method: 'GET', url: 'http://127.0.0.1/a' };
  const entries = [{ request, response: { status: 200, content: { _file } } }];
  writeFileSync(join(folder, 'api.har'), JSON.stringify({ log: { entries } }));
  return cassette(join(folder, 'api.har'), { mode: 'replay' });
}

test('a body may lie in a folder beside the HAR file', async () => {
  const client = new Rezo({ features: [attaching('bodies/a.txt')] });
  expect((await client.get('http://127.0.0.1/a')).data).toBe('hello');
});

test.each(['link/a.txt', 'bodies/../bodies/a.txt', 'bodies/a.txt/b', 'bodies'])('%s is refused', (name) => {
  expect(() => attaching(name)).toThrow('a file beside the cassette');
});
