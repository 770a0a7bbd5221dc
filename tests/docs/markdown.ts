import { existsSync, readFileSync } from 'node:fs';

const found = import.meta.glob<string>(['../../README.md', '../../docs/**/*.md'], {
  eager: true,
  query: '?raw',
  import: 'default',
});

/** The text of each page of the manual, by its path from the project's root. */
export const pages = Object.fromEntries(
  Object.entries(found).map(([path, text]) => [path.replace('../../', ''), text]),
);

export interface CodeBlock {
  /** The line of the opening fence, counted from 1. */
  line: number;
  source: string;
}

const LANGUAGES = { js: ['js', 'javascript', 'mjs', 'cjs'], ts: ['ts', 'typescript'] };

/** The fenced blocks of one language in a Markdown page, those indented under a list item included. */
export function codeBlocks(markdown: string, language: 'js' | 'ts' = 'js'): CodeBlock[] {
  const fences = /^[ \t]*(?<fence>`{3,})(?<language>\w*).*\n(?<source>[^]*?)^[ \t]*\k<fence>[ \t]*$/gm;
  return [...markdown.matchAll(fences)]
    .filter(({ groups }) => LANGUAGES[language].includes(groups!.language))
    .map(({ groups, index }) => ({
      line: markdown.slice(0, index).split('\n').length,
      source: groups!.source,
    }));
}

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

/** The relative links of a page that lead to no file, or to no heading of it. */
export function brokenLinks(markdown: string, page: URL): string[] {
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
