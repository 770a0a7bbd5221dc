import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';

const sourceIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(`${folder}/${file}`, 'utf8'))
    .join('\n');

function missingFrom(page, names) {
  const text = readFileSync(page, 'utf8');
  expect(names.length).toBeGreaterThan(20);
  return [...new Set(names)].filter((name) => !text.includes(`\`${name}\``));
}

test('every error code of ours is in the list of codes', () => {
  const codes = [...sourceIn('src').matchAll(/(?:Error\([^;]*?|readonly \w+ = )'(ERR_[A-Z\d_]+)'/g)];
  expect(
    missingFrom(
      'docs/reference/error-codes.md',
      codes.map(([, code]) => code),
    ),
  ).toEqual([]);
});

test('every option is in the list of options', () => {
  const program = ts.createProgram(['dist/index.d.mts'], { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile('dist/index.d.mts')),
  );
  const type = checker.getDeclaredTypeOfSymbol(
    checker.getAliasedSymbol(exported.find(({ name }) => name === 'RezoDefaultOptions')),
  );
  const options = type.getProperties().map(({ name }) => name);

  expect(missingFrom('docs/reference/options.md', options)).toEqual([]);
});
