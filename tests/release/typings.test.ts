import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { typeErrorsOf } from '../support/compile';

test('a program written against the released typings compiles, as an ES module and as CommonJS', () => {
  const source = readFileSync(new URL('program.mts', import.meta.url), 'utf8');
  // Under the name `.cts`, the same source gets the typings of `require`.
  expect(typeErrorsOf({ 'program.mts': source, 'program.cts': source })).toBe('');
}, 90_000);
