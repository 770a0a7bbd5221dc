import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { publicNames, uncommented } from './public-names.mjs';

test('every public name has a comment', () => {
  const names = publicNames();

  expect(names.map(({ name }) => name)).toEqual(expect.arrayContaining(['crawl', 'RetryOptions.limit']));
  expect(uncommented(names)).toEqual([]);
});

test('the check finds exports and the members that they lead to, and nothing private', () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'entries'));
  writeFileSync(
    join(folder, 'entries/a.d.mts'),
    `interface Unused { unseen: 1 }
    interface Options {
      /** Said. */
      group: { inner: 1 };
      bare: 1;
    }
    /** Said. */
    export declare class Client { private hidden; send(options: Options): void }
    export declare const plain: 1;
    export {};`,
  );

  expect(uncommented(publicNames(folder))).toEqual([
    'src/entries/a.ts: plain, Client.send, group.inner, Options.bare',
  ]);
});

test('`npm run reference` renders every entry point, and the members, options and features', () => {
  const out = temporaryFolder();
  // Without `prereference`, which would rebuild the package under the other tests.
  const run = spawnSync(`npm run reference --ignore-scripts -- --out "${out}"`, {
    shell: true,
    encoding: 'utf8',
  });
  expect(run.status, run.stdout + run.stderr).toBe(0);
  const page = (path: string) => readFileSync(join(out, `${path}.html`), 'utf8');

  const entries = readdirSync('src/entries', { recursive: true, encoding: 'utf8' }).filter((file) =>
    /^[^.]+\.ts$/.test(file),
  );
  const modules = readdirSync(join(out, 'modules')).filter((file) => !file.includes('_internal_'));
  expect(modules).toHaveLength(entries.length);
  for (const member of ['get', 'download', 'clearcache'])
    expect(page('classes/rezo.Rezo')).toContain(`id="${member}"`);
  for (const option of ['timeout', 'retry', 'cookiefile'])
    expect(page('interfaces/rezo.RezoDefaultOptions')).toContain(`id="${option}"`);
  expect(page('functions/rezo_features.retry')).toContain('tsd-comment');
});
