export interface CodeBlock {
  /** The line of the opening fence, counted from 1. */
  line: number;
  source: string;
}

/** The fenced `js` blocks of a Markdown page, those indented under a list item included. */
export function codeBlocks(markdown: string): CodeBlock[] {
  const fences = /^[ \t]*(?<fence>`{3,})(?<language>\w*).*\n(?<source>[^]*?)^[ \t]*\k<fence>[ \t]*$/gm;
  return [...markdown.matchAll(fences)]
    .filter(({ groups }) => ['js', 'javascript', 'mjs', 'cjs'].includes(groups!.language))
    .map(({ groups, index }) => ({
      line: markdown.slice(0, index).split('\n').length,
      source: groups!.source,
    }));
}
