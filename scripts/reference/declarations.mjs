// Reads the built declarations into plain data: one item for each export, and for each type that one names.
import { readdirSync } from 'node:fs';
import ts from 'typescript';

const { SymbolFlags, NodeBuilderFlags, SyntaxKind, SignatureKind, ModifierFlags } = ts;
const ENTRIES = 'dist/types/entries';
const BUILDER =
  NodeBuilderFlags.NoTruncation |
  NodeBuilderFlags.UseAliasDefinedOutsideCurrentScope |
  NodeBuilderFlags.IgnoreErrors;

/** Types that only work out what a list of features adds to a client. Spelled out, they would tell a reader nothing. */
const MACHINERY = /Types$|^(ListedClient|PartOf|OptionsOf|ClientConfig)$/;

/** The path of a declaration within src, or `undefined` if it is not ours. */
const sourceOf = (node) => /(?:^|\/)dist\/types\/(.+)\.d\.mts$/.exec(node.getSourceFile().fileName)?.[1];

export function readDeclarations() {
  const files = readdirSync(ENTRIES, { recursive: true })
    .filter((file) => file.endsWith('.d.mts'))
    .map((file) => `${ENTRIES}/${file.replaceAll('\\', '/')}`)
    .sort();
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, strict: true, types: [] });
  const reader = new Reader(program.getTypeChecker());
  const entries = files.map((file) => reader.entry(program.getSourceFile(file)));
  return { entries, items: reader.items() };
}

class Reader {
  #checker;
  /** A map visits what is added on the way, so describing one item can add the types that it names. */
  #items = new Map();
  #printer = ts.createPrinter({ removeComments: true }, { substituteNode: (_, node) => this.#plain(node) });

  constructor(checker) {
    this.#checker = checker;
  }

  entry(file) {
    const path = sourceOf(file).replace('entries', 'rezo').replace('/index', '');
    const entry = path.includes('/unsafe/') ? `${path}.js` : path;
    const exports = this.#checker
      .getExportsOfModule(this.#checker.getSymbolAtLocation(file))
      .map((symbol) => {
        const item = this.#item(this.#target(symbol));
        item.exportedAs.push({ entry, name: symbol.name });
        return { name: symbol.name, item };
      });
    return { name: entry, exports };
  }

  items() {
    for (const item of this.#items.values()) Object.assign(item, this.#describe(item.symbol));
    return [...this.#items.values()];
  }

  #item(symbol) {
    const [first] = symbol.declarations;
    const isType = !(symbol.flags & SymbolFlags.Value);
    const item = this.#items.get(first) ?? {
      name: symbol.name,
      source: sourceOf(first),
      isType,
      exportedAs: [],
    };
    // A type that features augment has several symbols. The one with the most declarations has all the members.
    if (!item.symbol || symbol.declarations.length > item.symbol.declarations.length) item.symbol = symbol;
    this.#items.set(first, item);
    return item;
  }

  #target(symbol) {
    return symbol.flags & SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol;
  }

  #comment(documented) {
    const text = ts.displayPartsToString(documented.getDocumentationComment(this.#checker));
    return text.replace(/\s+/g, ' ');
  }

  /** Gives an imported type its own name, and notes that the reference needs it. */
  #plain(written) {
    const node = withoutNoise(written);
    if (ts.isImportTypeNode(node) && node.qualifier && !node.isTypeOf)
      return withoutNoise(ts.factory.createTypeReferenceNode(node.qualifier, node.typeArguments));
    if (!ts.isIdentifier(node)) return node;

    const named = node.parent ? this.#checker.getSymbolAtLocation(node) : node.symbol;
    const symbol = named && this.#target(named);
    const declaration = symbol?.declarations?.[0];
    const kinds = SymbolFlags.Interface | SymbolFlags.TypeAlias | SymbolFlags.Class;
    if (!declaration || !(symbol.flags & kinds) || !sourceOf(declaration)) return node;
    if (!MACHINERY.test(symbol.name)) this.#item(symbol);
    return ts.factory.createIdentifier(symbol.name);
  }

  #print(node, from = node) {
    const text = this.#printer.printNode(ts.EmitHint.Unspecified, node, from.getSourceFile());
    return text.replace(/^(export |declare |default )+/, '');
  }

  #describe(symbol) {
    const comment = this.#comment(symbol);
    const hasMembers = (node) => ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node);
    const code = symbol.declarations
      .filter((node) => !hasMembers(node))
      .flatMap((node) => {
        if (ts.isVariableDeclaration(node)) return this.#variable(symbol, node);
        if (!ts.isTypeAliasDeclaration(node)) return `declare ${this.#print(node)}`;
        // Beside a constant, an alias only names the type of its instances.
        return symbol.flags & SymbolFlags.Variable ? [] : this.#print(node);
      });
    const declarations = symbol.declarations.filter(hasMembers);
    if (declarations.length === 0) return { comment, code, members: [] };

    const type = this.#checker.getDeclaredTypeOfSymbol(symbol);
    const isClass = Boolean(symbol.flags & SymbolFlags.Class);
    const parameters = declarations[0].typeParameters?.map((node) => this.#print(node)).join(', ');
    const bases = this.#foreignBases(type).join(', ');
    const head = [
      `${isClass ? 'declare class' : 'interface'} ${symbol.name}${parameters ? `<${parameters}>` : ''}`,
      bases && `extends ${bases}`,
    ].join(' ');
    const statics = isClass ? this.#classSide(symbol, declarations[0]) : [];
    return { comment, code, head, members: [...statics, ...this.#instanceSide(type, declarations[0])] };
  }

  #variable(symbol, node) {
    const calls = this.#calls(this.#checker.getTypeOfSymbol(symbol), node);
    if (calls.length === 0) return [`declare const ${this.#print(node)}`];
    return [...new Set(calls)].map((call) => `declare function ${symbol.name}${call}`);
  }

  /** The signatures of a plain function. The checker spells out parameters that the source gives as a tuple. */
  #calls(type, at) {
    if (type.isUnion() || type.getProperties().length > 0) return [];
    return type
      .getCallSignatures()
      .map((signature) => this.#signature(signature, SyntaxKind.CallSignature, at));
  }

  #signature(signature, syntax, at) {
    return this.#print(
      this.#checker.signatureToSignatureDeclaration(signature, syntax, undefined, BUILDER),
      at,
    );
  }

  /** Standard types such as `Error`, whose members the reference leaves to their own manuals. */
  #foreignBases(type) {
    const declared = type.target ?? type;
    if (!declared.isClassOrInterface()) return [];
    return this.#checker.getBaseTypes(declared).flatMap((base) => {
      const declaration = base.symbol?.declarations?.[0];
      const isNamed = base.symbol?.flags & (SymbolFlags.Interface | SymbolFlags.Class);
      if (!isNamed) return [];
      return sourceOf(declaration) ? this.#foreignBases(base) : [this.#checker.typeToString(base)];
    });
  }

  #classSide(symbol, at) {
    const type = this.#checker.getTypeOfSymbol(symbol);
    return [
      ...this.#signatures(type, SignatureKind.Construct, SyntaxKind.Constructor, 'constructor', at),
      ...this.#properties(type, 'static '),
    ];
  }

  #instanceSide(type, at) {
    const indexes = this.#checker.getIndexInfosOfType(type).map((info) => ({
      name: '[key]',
      code: this.#print(this.#checker.indexInfoToIndexSignatureDeclaration(info, undefined, BUILDER), at),
      declaration: info.declaration,
    }));
    return [
      ...this.#signatures(type, SignatureKind.Call, SyntaxKind.CallSignature, '()', at),
      ...this.#signatures(type, SignatureKind.Construct, SyntaxKind.ConstructSignature, 'new', at),
      ...this.#properties(type, ''),
      ...indexes,
    ];
  }

  #signatures(type, kind, syntax, name, at) {
    const signatures = this.#checker.getSignaturesOfType(type, kind);
    if (signatures.length === 0) return [];
    const lines = signatures.map((signature) => this.#signature(signature, syntax, at));
    const [first] = signatures;
    return [{ name, comment: this.#comment(first), code: lines.join('\n'), declaration: first.declaration }];
  }

  #properties(type, prefix) {
    return this.#checker.getPropertiesOfType(type).flatMap((symbol) => {
      if (symbol.flags & SymbolFlags.Prototype) return [];
      const declaration = symbol.declarations?.[0];
      if (declaration && !isPublic(declaration)) return [];

      const name = declaration?.name ? declaration.name.getText() : symbol.name;
      // An underscore marks an internal member, and a unique symbol of ours only brands the type.
      if (/^(_|\[(?!Symbol\.))/.test(name)) return [];
      const lines = this.#member(symbol, name, declaration).map((line) => prefix + line);
      const comment = this.#memberComment(symbol, declaration);
      return [{ name: prefix + name, comment, code: [...new Set(lines)].join('\n'), declaration }];
    });
  }

  /** The comments of later overloads say why those exist, which a caller need not know. */
  #memberComment(symbol, declaration) {
    const isOverloaded = symbol.declarations?.length > 1 && isMethod(declaration);
    return this.#comment(isOverloaded ? this.#checker.getSignatureFromDeclaration(declaration) : symbol);
  }

  #member(symbol, name, declaration) {
    const checker = this.#checker;
    const at = declaration ?? ts.createSourceFile('', '', ts.ScriptTarget.Latest);
    const isOptional = Boolean(symbol.flags & SymbolFlags.Optional);
    const key = isOptional ? `${name}?` : name;
    const full = checker.getTypeOfSymbol(symbol);
    const type = isOptional ? checker.getNonNullableType(full) : full;
    const written = declaration?.type;

    const calls = this.#calls(type, at);
    if (calls.length > 0 && (isMethod(declaration) || calls[0].startsWith('<'))) {
      // The second overload of a verb repeats the first with narrower types. The page says so once.
      const shown = declaration?.parent.name?.text === 'Verbs' ? calls.slice(0, 1) : calls;
      return shown.map((call) => key + call);
    }

    const text = (of) => checker.typeToString(checker.getNonNullableType(of), undefined, BUILDER);
    const isAsWritten =
      written && !isMethod(declaration) && text(checker.getTypeFromTypeNode(written)) === text(full);
    const node = isAsWritten ? written : checker.typeToTypeNode(type, undefined, BUILDER);
    return [`${isReadonly(symbol) ? 'readonly ' : ''}${key}: ${this.#print(node, at)};`];
  }
}

/** Drops what the checker adds and nobody writes: `<any, any>`, and `| undefined` after a `?`. */
function withoutNoise(node) {
  const { factory } = ts;
  if (node.parent) return node;
  if (ts.isTypeReferenceNode(node) && node.typeArguments?.length > 1) {
    const isAllAny = node.typeArguments.every(({ kind }) => kind === SyntaxKind.AnyKeyword);
    if (isAllAny) return factory.createTypeReferenceNode(node.typeName);
  }
  const canBeOptional = ts.isParameter(node) || ts.isPropertySignature(node);
  if (canBeOptional && node.questionToken && node.type && ts.isUnionTypeNode(node.type)) {
    const types = node.type.types.filter(({ kind }) => kind !== SyntaxKind.UndefinedKeyword);
    const type = factory.createUnionTypeNode(types);
    return ts.isParameter(node)
      ? factory.createParameterDeclaration(undefined, undefined, node.name, node.questionToken, type)
      : factory.createPropertySignature(node.modifiers, node.name, node.questionToken, type);
  }
  return node;
}

function isMethod(node) {
  return node !== undefined && (ts.isMethodSignature(node) || ts.isMethodDeclaration(node));
}

function isPublic(declaration) {
  const hidden = ts.getCombinedModifierFlags(declaration) & ModifierFlags.NonPublicAccessibilityModifier;
  return !hidden && sourceOf(declaration) !== undefined;
}

function isReadonly({ declarations = [] }) {
  if (declarations.some(ts.isGetAccessor)) return !declarations.some(ts.isSetAccessor);
  return declarations.some((node) => ts.getCombinedModifierFlags(node) & ModifierFlags.Readonly);
}
