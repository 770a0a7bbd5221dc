// Emits the declarations of src into dist/types, then a `.d.cts` and a `.d.mts` beside each entry's wrappers.
// Each module system gets its own copy: TypeScript loses one of two augmentations that reach an interface
// through different entry files. Compilers before 4.7 know neither extension, and get a `.d.ts` copy in dist/ts4.1.
import { mkdirSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';

const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(
  'tsconfig.json',
  { noEmit: false, emitDeclarationOnly: true },
  ts.sys,
);
const program = ts.createProgram(fileNames, options);
const checker = program.getTypeChecker();

/** By path within src, without the extension. */
const declarations = new Map();
const { diagnostics } = program.emit(undefined, (path, text) => {
  // A `#private` marker would keep a class of one copy from passing for the same class of the other.
  declarations.set(
    posix.relative(options.outDir, path).replace(/\.d\.ts$/, ''),
    withLibraries(text.replace(/^ *#private;\n/gm, '')),
  );
});
// Type errors are for `tsc` to report; these are the ones that leave a declaration unwritten.
if (diagnostics.length > 0) {
  console.error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  process.exit(1);
}

// A set visits what is added on the way, so this ends up holding all that the entries lead to.
const entries = [...declarations.keys()].filter((name) => name.startsWith('entries/'));
const importsOf = (text) =>
  ts.preProcessFile(text).importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
function reach(skipped) {
  const found = new Set(entries);
  for (const name of found) {
    if (name === skipped) continue;
    for (const { fileName } of importsOf(declarations.get(name)))
      found.add(posix.join(posix.dirname(name), fileName));
  }
  return found;
}

// The core's index also exports its plumbing, whose declarations need Node's types. Only the names in use stay.
const users = [...reach('core/index')].map((name) => declarations.get(name)).join('\n');
const used = [...users.matchAll(/\{([^{}]*)\} from '[./]*core\/index'|core\/index["']\)\.(\w+)/g)].flatMap(
  ([, names, name]) => name ?? names.match(/\w+/g),
);
declarations.set(
  'core/index',
  declarations.get('core/index').replace(/^(export (?:type )?)\{(.*)\}(.*\n)/gm, (_, start, names, end) => {
    const kept = names.split(',').filter((name) => used.includes(name.trim().split(' ').at(-1)));
    return kept.length > 0 ? `${start}{${kept.join(',')} }${end}` : '';
  }),
);

for (const name of reach()) {
  const text = declarations.get(name);
  const imports = importsOf(text);
  for (const system of ['c', 'm']) {
    let copy = text;
    for (const { end } of imports.toReversed())
      copy = `${copy.slice(0, end + 1)}.${system}js${copy.slice(end + 1)}`;
    write(`dist/types/${name}.d.${system}ts`, [copy.trimEnd()]);
  }
}

for (const name of entries) {
  const entry = posix.relative('entries', name);
  const source = program.getSourceFile(`${options.rootDir}/${name}.ts`);
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(source));
  const client = exported.find((symbol) => symbol.name === 'default');
  const types = `${'../'.repeat(entry.split('/').length - 1) || './'}types/${name}`;
  const forward = (from) => [
    `export * from '${from}';`,
    ...(client ? [`export { default } from '${from}';`] : []),
  ];

  write(`dist/${entry}.d.mts`, forward(`${types}.mjs`));
  write(
    `dist/${entry}.d.cts`,
    ['index', 'core'].includes(entry)
      ? callableModule(`${types}.cjs`, client, exported, entry === 'index')
      : forward(`${types}.cjs`),
  );
}

/**
 * Declares a module that is itself the client. Only a function can merge with a namespace of aliases, and only
 * aliases let a plugin augment our interfaces, so the client is spelled out as a function and its members.
 */
function callableModule(types, client, exported, isWide) {
  const aliases = exported.map(({ name }) => name).filter((name) => name !== 'default');
  const members = checker
    .getTypeOfSymbol(client)
    .getProperties()
    .map(({ name }) => name)
    .filter((name) => /^[a-z]\w*$/i.test(name) && name !== 'default' && !aliases.includes(name));
  const config = `OwnConfig<${isWide}, T, D, P, Rest, Keys, As>`;

  return [
    `import entry = require('${types}');`,
    `import { ${aliases.join(', ')} } from '${types}';`,
    `import { OwnConfig, Result, Url, UrlIn } from './types/core/client/signatures.cjs';`,
    `import { BodyType, Data } from './types/core/types/inference.cjs';`,
    ...[`config: ${config} & UrlIn<Rest>`, `url: Url<${isWide}, Rest>, config?: ${config}`].map(
      (call) =>
        `declare function rezo<T = any, R = AxiosResponseDefault, D = any, P = any, Rest extends string = string, Keys extends PropertyKey = string, As extends BodyType = BodyType>(${call}): Result<${isWide}, Data<T, As>, R, D, P>;`,
    ),
    'declare namespace rezo {',
    `  export { ${aliases.join(', ')} };`,
    // The underscore makes room for reserved words such as `delete`.
    ...members.map((name) => `  let _${name}: (typeof entry.default)['${name}'];`),
    '  const _default: typeof entry.default;',
    `  export { ${[...members, 'default'].map((name) => `_${name} as ${name}`).join(', ')} };`,
    '}',
    'export = rezo;',
  ];
}

/** Names the parts of the standard library that a file needs, for programs whose `lib` stops at ES2015. */
function withLibraries(text) {
  const references = Object.entries({
    'es2018.asyncgenerator': /\bAsync(Generator|Itera)/,
    'es2018.promise': /'finally'/,
  }).flatMap(([name, use]) => (use.test(text) ? `/// <reference lib="${name}" />\n` : []));
  return references.join('') + text;
}

/** Drops what came later: `.cjs` specifiers, `import { type X }`, accessors and `Awaited`. */
function forTypeScript41(text) {
  const plain = text
    .replace(/(['"]\.[^'"\n]*)\.cjs(?=['"])/g, '$1')
    .replace(/^(import|export) \{.*?\}/gm, (list) => list.replace(/\btype (?=\w)/g, ''))
    .replace(/\bget (\w+)\(\)(: .*;)\n *(?:\/\*\*(?:(?!\*\/)[^])*\*\/\n *)?set \1\(.*/g, '$1$2')
    .replace(/^( +)get (\w+)\(\)(?=: )/gm, '$1readonly $2');
  return /\bAwaited</.test(text)
    ? `${plain}\ntype Awaited<T> = T extends PromiseLike<infer Value> ? Value : T;`
    : plain;
}

function write(path, lines) {
  mkdirSync(posix.dirname(path), { recursive: true });
  writeFileSync(path, `${lines.join('\n')}\n`);
  if (path.endsWith('.d.cts'))
    write(path.replace(/^dist(.*)cts$/, 'dist/ts4.1$1ts'), lines.map(forTypeScript41));
}
