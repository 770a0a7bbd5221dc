import { readFileSync } from 'node:fs';
import type * as Rolldown from 'rolldown';
import { applyEdits, type Edit, nodesIn, propertyNameOf } from './syntax-tree.mts';

const LETTERS = 'teronsiacfulhmdpygbwSERAOTxkCvNLUDIPjBMFHqzWGVJKYXQZ';

const shortNameAt = (index: number): string =>
  LETTERS[index % LETTERS.length] + (Math.floor(index / LETTERS.length) || '');

/**
 * A minifier cannot know which properties are private, so the ES modules come with those already short. Each
 * keeps its name in a comment. find-private-names.mjs makes the list.
 */
export const shortNames: Rolldown.Plugin = {
  name: 'short-names',
  renderChunk(code) {
    const names = readFileSync('.ci/build/private-names.txt', 'utf8').split(/\s+/).filter(Boolean);
    const edits = nodesIn(this.parse(code)).flatMap((node): Edit[] => {
      const { name, start, end } = propertyNameOf(node) ?? node;
      const index = propertyNameOf(node) ? names.indexOf(name) : -1;
      if (index < 0) return [];
      const short = shortNameAt(index);
      return [[start, end, node.shorthand ? `${short}: ${name}` : `${short}/*${name}*/`]];
    });
    return applyEdits(code, edits);
  },
};
