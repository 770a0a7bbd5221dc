import { expect, test } from 'vitest';
import { pages } from './markdown';

test.each(['16 MiB', '1 GiB'])('the manual states %s once, on the page of limits', (size) => {
  const mention = new RegExp(`(?<![\\d.,])${size.replace(' ', '\\s?')}`, 'g');
  const places = Object.entries(pages).flatMap(([path, markdown]) =>
    [...markdown.matchAll(mention)].map(() => path),
  );

  expect(places, 'Link to docs/reference/limits.md instead').toEqual(['docs/reference/limits.md']);
});
