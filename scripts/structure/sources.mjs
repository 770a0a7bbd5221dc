import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, posix, relative, sep } from 'node:path';

// `import` would first scan all of the compiler's source for its exports.
const ts = createRequire(import.meta.url)('typescript');

export const isSource = (path) => /\.[cm]?[jt]sx?$/.test(path);

/** The node that names a module, in any of the ways that TypeScript has to refer to one. */
function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node)) return node.argument.literal;
  if (ts.isExternalModuleReference(node)) return node.expression;
  if (ts.isModuleDeclaration(node)) return node.name;
  if (isImportCall(node) || (ts.isCallExpression(node) && node.expression.text === 'require'))
    return node.arguments[0];
}

const isImportCall = (node) =>
  ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;

function resolve(file, specifier, files) {
  const path = posix.join(posix.dirname(file), specifier);
  const asFile = /(^|\/)\.{0,2}$/.test(specifier)
    ? []
    : [path, `${path}.ts`, `${path}.d.ts`, path.replace(/\.([cm]?)js$/, '.$1ts')];
  return [...asFile, posix.join(path, 'index.ts')].find((each) => files.has(each));
}

/**
 * Reads every file under `root`. Paths are relative to it, with forward slashes.
 * `imports` holds the relative ones, and the `target` of one that leads to no file there is `undefined`.
 */
export function readSources(root) {
  const files = new Set(
    readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && !entry.name.startsWith('.'))
      .map((entry) => relative(root, join(entry.parentPath, entry.name)).replaceAll(sep, '/'))
      .sort(),
  );
  const imports = [];
  const importCalls = [];
  for (const file of [...files].filter(isSource)) {
    const source = ts.createSourceFile(file, readFileSync(join(root, file), 'utf8'), ts.ScriptTarget.Latest);
    const placeOf = (node) => ({
      file,
      line: source.getLineAndCharacterOfPosition(node.getStart(source)).line + 1,
    });
    const visit = (node) => {
      if (isImportCall(node)) importCalls.push(placeOf(node));
      const name = specifierOf(node);
      if (name && ts.isStringLiteralLike(name) && /^\.\.?(\/|$)/.test(name.text))
        imports.push({
          ...placeOf(name),
          specifier: name.text,
          isAugmentation: ts.isModuleDeclaration(node),
          target: resolve(file, name.text, files),
        });
      ts.forEachChild(node, visit);
    };
    visit(source);
  }
  return { files: [...files], imports, importCalls };
}
