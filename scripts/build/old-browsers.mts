// Keeps the browser builds to the built-ins of ES2018, and patches no global to do it.
import { resolve } from 'node:path';
import type * as Rolldown from 'rolldown';
import { applyEdits, type Edit, type Node, nodesIn, propertyNameOf } from './syntax-tree.mts';

const STAND_INS = resolve('src/runtime/newer-builtins.ts');

/** Each with the number of arguments that its stand-in takes. */
export const REPLACED_METHODS = new Map(Object.entries({ at: 1, flat: 0, flatMap: 1, matchAll: 1 }));
export const REPLACED_STATICS = new Map(Object.entries({ fromEntries: 'Object', allSettled: 'Promise' }));

/** Whether a `?.` may skip what follows this expression. */
const mayShortCircuit = (node?: Node): boolean =>
  Boolean(node && (node.optional || mayShortCircuit(node.object ?? node.callee)));

/** Turns `list.flat()` into `flat(list)`, and likewise for the others. */
export const oldBuiltins: Rolldown.Plugin = {
  name: 'old-builtins',
  transform(code, id) {
    if (!id.endsWith('.ts') || resolve(id) === STAND_INS) return null;
    const used = new Set<string>();
    const standIn = (name: string): string => (used.add(name), `${name}$`);
    const nodes = nodesIn(this.parse(code, { lang: 'ts' }), ({ type }) => type !== 'TSTypeQuery');

    const edits = nodes.flatMap((node): Edit[] => {
      if (node.name === 'globalThis') return [[node.start, node.end, standIn('globalObject')]];
      if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return [];
      const { callee, arguments: given } = node;
      const name = propertyNameOf(callee)?.name;
      if (REPLACED_STATICS.has(name) && REPLACED_STATICS.get(name) === callee.object.name)
        return [[callee.start, callee.end, standIn(name)]];
      if (!REPLACED_METHODS.has(name)) return [];
      if (mayShortCircuit(node) || given.length !== REPLACED_METHODS.get(name))
        this.error(
          `${id}: the stand-in for ${name} cannot take the place of ${code.slice(node.start, node.end)}`,
        );
      const dot = code.lastIndexOf('.', callee.property.start);
      return [
        [node.start, node.start, `${standIn(name)}(`],
        given[0]
          ? [dot, code.indexOf('(', (node.typeArguments ?? callee).end) + 1, ', ']
          : [dot, node.end, ')'],
      ];
    });
    if (used.size === 0) return null;
    const names = [...used].map((name) => `${name} as ${name}$`).join(', ');
    // Of two calls that start at one place, the outer is found first and must be written last.
    const edited = applyEdits(code, edits.toReversed());
    return { code: `${edited}\nimport { ${names} } from ${JSON.stringify(STAND_INS)};`, map: null };
  },
};
