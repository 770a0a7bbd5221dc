// Finds the property names that only our own code can see, which the browser's ES modules may shorten.
// After a build, `node .ci/build/find-private-names.mjs` writes them to private-names.txt. The build reads that file,
// because the type checker is slow, and a test fails if a name in it is no longer private.
//
// A name is renamed everywhere or nowhere, so one doubtful use is enough to keep it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('../../', import.meta.url)).replaceAll('\\', '/');
const wordsOf = (text) => text.match(/[A-Za-z_$][\w$]*/g) ?? [];
const isOurs = (node) => node.getSourceFile().fileName.startsWith(`${root}src/`);
const LOOSE = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive;

/** Each name that the outside could read or write, with the first reason found. */
export function findVisibleNames() {
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(`${root}tsconfig.json`, {}, ts.sys);
  const program = ts.createProgram([...fileNames, `${root}node_modules/axios/index.d.ts`], options);
  const checker = program.getTypeChecker();
  const visible = new Map();
  const keep = (name, reason) => visible.has(name) || visible.set(name, reason);
  const membersOf = (type) => (type.isUnionOrIntersection() ? type.types.flatMap(membersOf) : [type]);

  const seen = new Set();
  /** Keeps every name that can be reached from a value of this type. */
  function keepDeeply(type, reason) {
    if (!type || seen.has(type)) return;
    seen.add(type);
    const follow = (inner) => keepDeeply(inner, reason);
    type.aliasTypeArguments?.forEach(follow);
    if (type.isUnionOrIntersection()) return type.types.forEach(follow);
    if (!(type.flags & ts.TypeFlags.Object)) return follow(checker.getBaseConstraintOfType(type));
    if (type.objectFlags & ts.ObjectFlags.Reference) {
      checker.getTypeArguments(type).forEach(follow);
      // The members of a generic type are the same for all its arguments, and may have no end.
      if (type.target !== type) return follow(type.target);
    }
    if (type.isClassOrInterface() && !type.symbol?.declarations?.some(isOurs)) return;
    for (const property of type.getProperties()) {
      keep(property.name, reason);
      if (!property.declarations?.every(isHidden)) follow(checker.getTypeOfSymbol(property));
    }
    for (const info of checker.getIndexInfosOfType(type)) follow(info.type);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      if (signature.declaration && isHidden(signature.declaration)) continue;
      for (const parameter of signature.parameters) follow(checker.getTypeOfSymbol(parameter));
      follow(signature.getReturnType());
    }
  }

  function keepShallowly(type, reason) {
    for (const member of membersOf(type)) for (const { name } of member.getProperties()) keep(name, reason);
  }

  function checkUse(name, owner) {
    if (!name) return;
    const declared = membersOf(owner).some((type) => checker.getApparentType(type).getProperty(name));
    if (!declared) keep(name, 'used on a type that does not declare it');
  }

  function visit(node) {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return;
    if (ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node)) {
      // Keys come alone, or in lists. A sentence holds none.
      const isSentence = /^[A-Z][a-z]* |[.,:;] |\.$/.test(node.text);
      if (!isSentence && !ts.isLiteralTypeNode(node.parent))
        for (const word of wordsOf(node.text)) keep(word, 'in a string');
    } else if (ts.isRegularExpressionLiteral(node)) {
      for (const word of wordsOf(node.text)) keep(word, 'in a pattern');
    } else if (ts.isPropertyAccessExpression(node)) {
      checkUse(node.name.text, checker.getTypeAtLocation(node.expression));
    } else if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken) {
      checkUse((node.propertyName ?? node.name).text, checker.getTypeAtLocation(node.parent));
    } else if (ts.isElementAccessExpression(node)) {
      for (const key of membersOf(checker.getTypeAtLocation(node.argumentExpression)))
        if (key.isStringLiteral()) keep(key.value, 'a computed key');
    } else if (ts.isObjectLiteralExpression(node)) {
      const expected = checker.getContextualType(node);
      const isOpen = (type) => type.flags & LOOSE || type.getStringIndexType();
      if (expected && membersOf(expected).some(isOpen))
        keepShallowly(checker.getTypeAtLocation(node), 'a key of a dictionary');
    } else if (ts.isAsExpression(node) && !ts.isObjectLiteralExpression(node.expression)) {
      if (!ts.isConstTypeReference(node.type))
        keepShallowly(checker.getTypeAtLocation(node), 'asserted of a value that may be foreign');
    } else if (ts.isTypePredicateNode(node) && node.type) {
      keepShallowly(checker.getTypeAtLocation(node.type), 'asserted of a value that may be foreign');
    } else if (ts.isForInStatement(node)) {
      keepShallowly(checker.getTypeAtLocation(node.expression), 'enumerated');
    } else if (ts.isCallExpression(node) && node.arguments.length > 0) {
      const callee = node.expression.getText();
      if (/^(Object\.(keys|entries)|Reflect\.\w+)$/.test(callee))
        keepShallowly(checker.getTypeAtLocation(node.arguments[0]), 'enumerated');
      if (/^JSON\.stringify$/.test(callee))
        keepDeeply(checker.getTypeAtLocation(node.arguments[0]), 'stored');
    }
    ts.forEachChild(node, visit);
  }

  function keepDeclared(node, reason) {
    if ((ts.isTypeElement(node) || ts.isClassElement(node) || ts.isObjectLiteralElement(node)) && node.name)
      keep(node.name.text, reason);
    ts.forEachChild(node, (child) => void keepDeclared(child, reason));
  }

  const exportsOf = (file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(file))
      .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol));

  for (const file of program.getSourceFiles()) {
    const path = file.fileName.slice(root.length);
    if (!isOurs(file)) keepDeclared(file, 'declared by the runtime, a dependency or axios');
    // Add-ons come from the Node build, whichever build the client is from.
    if (path.startsWith('src/addons/')) keepDeclared(file, 'declared by an add-on');
    // What a cache store holds must stay readable by other versions and builds.
    const isStored = path.startsWith('src/features/cache/') && /\/(format|external-storage)\.ts$/.test(path);
    if (isStored) keepDeclared(file, 'stored');
    if (!path.startsWith('src/entries/')) continue;
    for (const symbol of exportsOf(file)) {
      keep(symbol.name, 'public');
      if (symbol.flags & ts.SymbolFlags.Value) keepDeeply(checker.getTypeOfSymbol(symbol), 'public');
      if (symbol.flags & ts.SymbolFlags.Type) keepDeeply(checker.getDeclaredTypeOfSymbol(symbol), 'public');
    }
  }
  for (const file of program.getSourceFiles()) if (isOurs(file)) visit(file);
  for (const word of wordsOf(readFileSync(`${root}tests/release/surface.txt`, 'utf8')))
    keep(word, 'released');
  return visible;
}

/** Whether the published typings leave out this declaration's type. */
function isHidden(node) {
  if (node.name && ts.isPrivateIdentifier(node.name)) return true;
  return (
    ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private ||
    ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal')
  );
}

/** The properties that are read or assigned in the source of the browser's modules. */
function usedNames() {
  const uses = new Set();
  function collect(node) {
    // `load().name` is an export of a lazy part, which is no property once built.
    const isAccess = ts.isPropertyAccessExpression(node) && node.expression.arguments?.length !== 0;
    const isBinding =
      ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken;
    const name = (isAccess || isBinding) && (node.propertyName ?? node.name);
    if (name && ts.isIdentifier(name)) uses.add(name.text);
    ts.forEachChild(node, collect);
  }
  for (const file of ts.sys.readDirectory(`${root}src`, ['.ts'])) {
    const built = `${root}dist/esm/internal/${file.slice(`${root}src/`.length, -'.ts'.length)}.mjs`;
    if (existsSync(built))
      collect(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true));
  }
  return uses;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [visible, uses] = [findVisibleNames(), usedNames()];
  const names = [...uses].filter((name) => name.length > 2 && !visible.has(name));
  writeFileSync(new URL('private-names.txt', import.meta.url), `${names.sort().join('\n')}\n`);
}
