import { expect, test } from 'vitest';
import { typeErrorsOf } from '../support/compile';
import source from './program.mts?raw';

test('a program written against the released typings compiles, as an ES module and as CommonJS', () => {
  // Under the name `.cts`, the same source gets the typings of `require`.
  expect(typeErrorsOf({ 'program.mts': source, 'program.cts': source })).toBe('');
}, 90_000);
