import { expect, test } from 'vitest';

const pages = import.meta.glob<string>(['../../README.md', '../../docs/**/*.md'], {
  eager: true,
  query: '?raw',
  import: 'default',
});

test.each(['16 MiB', '1 GiB'])('the manual states %s once, on the page of limits', (size) => {
  const mention = new RegExp(`(?<![\\d.,])${size.replace(' ', '\\s?')}`, 'g');
  const places = Object.entries(pages).flatMap(([path, markdown]) =>
    [...markdown.matchAll(mention)].map(() => path.replace('../../', '')),
  );

  expect(places, 'Link to docs/reference/limits.md instead').toEqual(['docs/reference/limits.md']);
});
