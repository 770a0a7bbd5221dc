import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { manifestFields } from '../../scripts/entry-points.mjs';

test.each(Object.keys(manifestFields))('%s in package.json follows the table of entry points', (field) => {
  // They are compared as text, because the order of conditions decides which one wins.
  const [actual, expected] = [manifest, manifestFields].map((each) => JSON.stringify(each[field], null, 2));
  expect(actual, 'Run `npm run exports`').toBe(expected);
});

test('the table lists every entry point', () => {
  const names = readdirSync('src/entries').flatMap((file) => /^(?!index)(.+)\.ts$/.exec(file)?.[1] ?? []);
  expect(Object.keys(manifestFields.typesVersions['*'])).toEqual(expect.arrayContaining(names));
});
