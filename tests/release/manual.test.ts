import { expect, test } from 'vitest';
import { codeBlocks, pages } from '../docs/markdown';
import { runExample } from '../docs/run-example';
import manual from './manual.txt?raw';

const current = new Set(Object.values(pages).flatMap((page) => codeBlocks(page).map(({ source }) => source)));

const lines = manual.split('\n');
const released = codeBlocks(manual).map(({ line, source }) => ({ place: lines[line - 2].slice(2), source }));

test('no example of the released manual is missing', () => {
  expect(released).toHaveLength(100);
});

// tests/docs runs those that today's manual still has word for word.
for (const { place, source } of released.filter(({ source }) => !current.has(source)))
  test(`the released example at ${place} still does what it says`, () => runExample(source));
