import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const root = new URL('../../', import.meta.url);
const pages = import.meta.glob<string>(['../../*.md', '../../docs/**/*.md'], {
  eager: true,
  query: '?raw',
  import: 'default',
});

function withoutCodeBlocks(markdown: string): string {
  return markdown.replace(/^[ \t]*(`{3,})[^]*?^[ \t]*\1[ \t]*$/gm, '');
}

/** The fragment of each heading, as GitHub spells it. */
function anchorsOf(markdown: string): string[] {
  return [...withoutCodeBlocks(markdown).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinks(markdown: string, page: URL): string[] {
  const prose = withoutCodeBlocks(markdown).replace(/`[^`\n]*`/g, '');
  const links = [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)/gm)].map(
    ([, inline, reference]) => inline ?? reference,
  );
  return links.filter((link) => {
    const target = new URL(link, page);
    if (target.protocol !== 'file:') return false;
    if (!existsSync(target)) return true;
    if (!target.hash || !target.pathname.endsWith('.md')) return false;
    return !anchorsOf(readFileSync(target, 'utf8')).includes(decodeURIComponent(target.hash.slice(1)));
  });
}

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
