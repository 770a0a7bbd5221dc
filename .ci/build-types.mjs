// Emits the declarations of src into dist/types, then a `.d.cts` and a `.d.mts` beside each entry's wrappers.
import { writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';

const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(
  'tsconfig.json',
  { noEmit: false, emitDeclarationOnly: true },
  ts.sys,
);
const program = ts.createProgram(fileNames, options);
const checker = program.getTypeChecker();

// Type errors are for `tsc` to report; these are the ones that leave a declaration unwritten.
const { diagnostics } = program.emit();
if (diagnostics.length > 0) {
  console.error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  process.exit(1);
}

for (const file of fileNames) {
  const entry = posix.relative(`${options.rootDir}/entries`, file).replace(/\.ts$/, '');
  if (entry.startsWith('..')) continue;
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const client = exported.find(({ name }) => name === 'default');
  const types = `${'../'.repeat(entry.split('/').length - 1) || './'}types/entries/${entry}.js`;

  const forImport = [`export * from '${types}';`];
  const forRequire = [`export * from '${types}';`];
  if (client) {
    // An ES module sees the whole of a CommonJS module as its default, so the real one is named by hand.
    forImport.push(
      `import entry = require('${types}');`,
      'declare const client: typeof entry.default;',
      'export default client;',
    );
    forRequire.push(`export { default } from '${types}';`);
  }
  write(`dist/${entry}.d.mts`, forImport);
  write(`dist/${entry}.d.cts`, entry === 'index' ? callableModule(types, client, exported) : forRequire);
}

/**
 * Declares a module that is itself the client. Only a function can merge with a namespace of aliases, and only
 * aliases let a plugin augment our interfaces, so the client is spelled out as a function and its members.
 */
function callableModule(types, client, exported) {
  const type = checker.getTypeOfSymbol(client);
  const aliases = exported.map(({ name }) => name).filter((name) => name !== 'default');
  const members = type
    .getProperties()
    .map(({ name }) => name)
    .filter((name) => /^\w+$/.test(name) && name !== 'default' && !aliases.includes(name));

  return [
    `import entry = require('${types}');`,
    `import { ${aliases.join(', ')} } from '${types}';`,
    ...type.getCallSignatures().map((signature) => `declare function rezo${printSignature(signature)};`),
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

/** Printed as seen from the main entry, which spells out the types that their own files keep private. */
function printSignature(signature) {
  const mainEntry = program.getSourceFile(`${options.rootDir}/entries/index.ts`);
  return checker
    .signatureToString(signature, mainEntry, ts.TypeFormatFlags.NoTruncation)
    .replaceAll(`import("${options.rootDir}/`, 'import("./types/')
    .replaceAll('import("../', 'import("./types/')
    .replaceAll('import(".")', 'entry');
}

function write(path, lines) {
  writeFileSync(path, `${lines.join('\n')}\n`);
}
