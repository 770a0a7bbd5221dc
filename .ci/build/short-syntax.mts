// Shorter ways to say the same, which a program's minifier does not find by itself.
import type * as Rolldown from 'rolldown';
import { applyEdits, type Edit, type Node, nodesIn } from './syntax-tree.mts';

const isFunction = ({ type }: Node): boolean => /^Function(Declaration|Expression)$/.test(type);
const namesIn = (node: Node): string[] => nodesIn(node).flatMap(({ name }) => name ?? []);

function needsOwnScope(declaration: Node): boolean {
  const usesScope = ({ type, name }: Node): boolean =>
    type === 'ThisExpression' || type === 'MetaProperty' || name === 'arguments';
  return declaration.generator || nodesIn(declaration, (node) => !isFunction(node)).some(usesScope);
}

/** The names that a statement may use while its module loads. Methods wait, unless their class is then used. */
function namesUsedAtOnce(statement: Node): string[] {
  if (isFunction(statement) || statement.type === 'ImportDeclaration') return [];
  const value = statement.declarations?.length === 1 ? statement.declarations[0].init : statement;
  if (value?.type === 'ArrowFunctionExpression') return [];
  const members: Node[] | undefined = value?.type.startsWith('Class') ? value.body.body : undefined;
  const waits = members?.every((member) => !member.static && member.type !== 'StaticBlock');
  return namesIn(statement).filter(() => !waits);
}

/**
 * Writes a module's functions as arrows, which keep their names in stack traces. An arrow is not hoisted, so a
 * function that an earlier statement may reach stays as it is.
 */
export const arrowFunctions: Rolldown.Plugin = {
  name: 'arrow-functions',
  renderChunk(code) {
    const statements = this.parse(code).body as Node[];
    const declarations = new Map<string, Node>();
    for (const statement of statements)
      for (const { id } of statement.declarations ?? [statement]) declarations.set(id?.name, statement);

    const reached = new Set<string>();
    const reach = (name: string): void => {
      if (reached.has(name) || !declarations.has(name)) return;
      reached.add(name);
      namesIn(declarations.get(name)!).forEach(reach);
    };
    const edits: Edit[] = [];
    for (const statement of statements) {
      namesUsedAtOnce(statement).forEach(reach);
      const { id, body, start, end } = statement;
      if (!isFunction(statement) || reached.has(id.name) || needsOwnScope(statement)) continue;
      edits.push(
        [start, id.end, `const ${id.name} = ${statement.async ? 'async ' : ''}`],
        [body.start, body.start, '=> '],
        [end, end, ';'],
      );
    }
    return applyEdits(code, edits);
  },
};

/** A module that is used as an object gets a getter for each export. Ours never change, so values will do. */
export const plainNamespaces: Rolldown.Plugin = {
  name: 'plain-namespaces',
  renderChunk(code) {
    const found = /^var (\w+) = \/\* @__PURE__ \*\/ __exportAll\((\{[^}]*\})\);\n/m.exec(code);
    if (!found) return null;
    const [statement, name, getters] = found;
    const rest = code.replace(statement, '').replace(/^import \{ __exportAll \}.*\n/m, '');
    return `${rest}\nvar ${name} = ${getters.replaceAll('() => ', '')};\n`;
  },
};
