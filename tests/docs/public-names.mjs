// Finds the public names in the built declarations. Run by itself, it prints those that have no comment.
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const isPrivate = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private;
const isMember = (node) => (ts.isTypeElement(node) || ts.isClassElement(node)) && node.name;

/** The exports of every entry point, and the members of all types that those lead to. */
export function publicNames(folder = 'dist/types') {
  const entries = ts.sys.readDirectory(`${folder}/entries`, ['.d.mts']);
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const fileOf = (node) => relative(folder, node.getSourceFile().fileName).replaceAll('\\', '/');
  const resolve = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const declarationsOf = (symbol) =>
    symbol.declarations?.filter((node) => !fileOf(node).startsWith('..')) ?? [];

  const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(file)).map(resolve);
  const names = new Set(entries.flatMap((entry) => exportsOf(program.getSourceFile(entry))));
  // A set visits what is added on the way.
  const reached = new Set(names);
  function visit(node) {
    if (isMember(node)) {
      if (isPrivate(node)) return;
      names.add(checker.getSymbolAtLocation(node.name));
    }
    const reference = node.typeName ?? node.exprName ?? node.qualifier ?? node.expression;
    const symbol = reference && checker.getSymbolAtLocation(reference);
    if (symbol) reached.add(resolve(symbol));
    // What a conditional type compares with is a pattern, which no user sees.
    ts.forEachChild(node, (child) => void (child !== node.extendsType && visit(child)));
  }
  for (const symbol of reached) declarationsOf(symbol).forEach(visit);

  return [...names].flatMap((symbol) => {
    const [node] = declarationsOf(symbol);
    if (!node) return [];
    const owner = ts.findAncestor(node.parent, ({ name }) => name && ts.isIdentifier(name));
    return {
      file: `src/${fileOf(node).replace('.d.mts', '.ts')}`,
      name: [owner?.name.text, node.name?.getText() ?? symbol.name].filter(Boolean).join('.'),
      hasComment:
        symbol.getDocumentationComment(checker).length > 0 || symbol.getJsDocTags(checker).length > 0,
    };
  });
}

/** One line for each source file that has names without a comment. */
export function uncommented(names) {
  const byFile = {};
  for (const { file, name, hasComment } of names) if (!hasComment) (byFile[file] ??= []).push(name);
  return Object.entries(byFile)
    .map(([file, list]) => `${file}: ${list.join(', ')}`)
    .sort();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(uncommented(publicNames()).join('\n'));
