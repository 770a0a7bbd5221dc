// Holds the browser builds to the versions in docs/reference/runtimes.md. browsers.test.ts runs them without newer APIs.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { transform } from 'esbuild';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { REPLACED_METHODS, REPLACED_STATICS } from '../../scripts/build/old-browsers.mts';
import { projectRoot } from '../support/program';

/** All but the last are ES2018, which Firefox had only from 78, and Safari in full from 16.4. */
const LATE_PATTERNS = {
  'regexp-dot-all-flag': false,
  'regexp-lookbehind-assertions': false,
  'regexp-named-capture-groups': false,
  'regexp-unicode-property-escapes': false,
  'regexp-match-indices': false,
};

const filesIn = (folder: string, name: RegExp) =>
  readdirSync(join(projectRoot, folder), { recursive: true })
    .filter((file) => name.test(file))
    .map((file) => join(folder, file));

/** A file is within a version if compiling it for that version changes nothing. */
async function isWithin(target: string, source: string): Promise<boolean> {
  const [lowered, kept] = await Promise.all([
    transform(source, { target, supported: LATE_PATTERNS }),
    transform(source),
  ]);
  return lowered.code === kept.code;
}

test.each(['a?.b', 'class A { b = 1 }', '/(?<=a)b/', '/a./s', 'try { a() } catch {}'])(
  'the check of syntax notices %s',
  async (source) => expect(await isWithin('es2018', source)).toBe(false),
);

test.each([
  { build: 'for require', target: 'es2018', files: () => filesIn('dist/browser', /\.cjs$/) },
  { build: 'in one file', target: 'es2018', files: () => filesIn('dist', /^(esm\/)?axios(\.min)?\.js$/) },
  { build: 'for import', target: 'es2022', files: () => filesIn('dist/esm', /\.mjs$/) },
])('the build $build has only the syntax of $target', async ({ files, target }) => {
  const newer = [];
  for (const file of files())
    if (!(await isWithin(target, readFileSync(join(projectRoot, file), 'utf8')))) newer.push(file);

  expect(files().length).toBeGreaterThan(3);
  expect(newer).toEqual([]);
});

test('the browser source uses no built-in after ES2018 that the build does not replace', () => {
  const config = join(projectRoot, '.ci/tsconfig.browser.json');
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(config, {}, ts.sys);
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const isNewer = (declaration) =>
    /lib\.es(2019|202\d|next)|compatibility\/indexable/.test(declaration.getSourceFile().fileName);

  const found = new Map<string, string>();
  for (const built of filesIn('dist/esm/internal', /\.mjs$/)) {
    const path = join(projectRoot, 'src', relative('dist/esm/internal', built).replace(/mjs$/, 'ts'));
    const visit = (node) => {
      if (ts.isTypeNode(node)) return;
      const declarations = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)?.declarations;
      if (declarations?.length && declarations.every(isNewer)) found.set(node.text, built);
      ts.forEachChild(node, visit);
    };
    // The bundler's own helpers have no source here.
    if (program.getSourceFile(path)) visit(program.getSourceFile(path));
  }

  expect(found.has('flat')).toBe(true);
  // An error's `cause` and `errors` are only read, and only the `bigint` option makes BigInts.
  const harmless = ['cause', 'errors', 'BigInt'];
  // This one is used only where it exists, and browsers.test.ts runs without it.
  const optional = ['FinalizationRegistry', 'register', 'unregister'];
  for (const name of [...REPLACED_METHODS.keys(), ...REPLACED_STATICS.keys(), ...harmless, ...optional])
    found.delete(name);
  expect(Object.fromEntries(found)).toEqual({});
});
