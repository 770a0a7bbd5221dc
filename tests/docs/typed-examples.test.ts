import { expect, test } from 'vitest';
import { typeErrorsOf } from '../support/compile';
import { codeBlocks, pages } from './markdown';

// Each is a program of its own, or one example's augmentations could make another compile.
for (const [page, markdown] of Object.entries(pages))
  for (const { line, source } of codeBlocks(markdown, 'ts'))
    test(`the example at ${page}:${line} compiles`, () => {
      expect(typeErrorsOf({ 'example.mts': source })).toBe('');
    });

test('an example with a wrong type does not', () => {
  const source = `import rezo from 'rezo'; await rezo.get('/', { timeout: 'soon' });`;

  expect(typeErrorsOf({ 'example.mts': source })).toContain("Type 'string' is not assignable");
});
