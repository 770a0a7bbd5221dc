import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { brokenLinks } from './markdown';

const root = new URL('../../', import.meta.url);
const pages = import.meta.glob<string>(['../../*.md', '../../docs/**/*.md'], {
  eager: true,
  query: '?raw',
  import: 'default',
});

for (const [path, markdown] of Object.entries(pages)) {
  const name = path.replace('../../', '');
  test(`every relative link in ${name} leads to a file and a heading that exist`, () => {
    expect(brokenLinks(markdown, new URL(name, root))).toEqual([]);
  });
}

test('the link check reports missing files and headings, and nothing else', () => {
  const markdown = [
    '[file](LICENSE) [heading](README.md#rezo) [web](https://example.com/x) `[code](x.md)`',
    '[file](missing.md) [heading](#missing)',
    '[reference]: absent.md',
  ].join('\n');

  expect(brokenLinks(markdown, new URL('README.md', root))).toEqual(['missing.md', '#missing', 'absent.md']);
});

test('every path of the repository that the manual names exists', () => {
  const paths = Object.entries(pages)
    .filter(([path]) => !path.endsWith('CHANGELOG.md'))
    .flatMap(([, markdown]) => [...markdown.matchAll(/`((?:src|tests|scripts|\.ci)\/[\w./-]*)`/g)])
    .map(([, path]) => path);

  expect(paths).toContain('.ci/run');
  expect(paths.filter((path) => !existsSync(new URL(path, root)))).toEqual([]);
});
