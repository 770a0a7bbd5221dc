import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/program';

const read = (...path: string[]): string => readFileSync(join(projectRoot, ...path), 'utf8');
const namesIn = (text: string, pattern: RegExp): string[] => [...new Set(text.match(pattern))];

/** The keys of `ErrorCodes`. */
function typedCodes(): string[] {
  const file = join(projectRoot, 'src/core/errors/codes.ts');
  const library = join(projectRoot, 'node_modules/typescript/lib/lib.es5.d.ts');
  const program = ts.createProgram([file, library], { noResolve: true, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const codes = checker.getDeclaredTypeOfSymbol(exported.find(({ name }) => name === 'ErrorCodes'));
  return codes.getProperties().map(({ name }) => name);
}

const typed = typedCodes();
const documented = namesIn(
  read('docs/reference/error-codes.md'),
  /(?<=`)(E[A-Z]{4,}|[A-Z]+(_[A-Z\d]+)+)(?=`)/g,
);

test('isRezoError takes every code that the manual lists', () => {
  expect(documented).toEqual(expect.arrayContaining(['ERR_CIRCUIT_OPEN', 'ECONNREFUSED', 'Z_BUF_ERROR']));
  expect(documented.filter((code) => !typed.includes(code))).toEqual([]);
});

test('each ERR_ code in the source is typed and listed', () => {
  const files = readdirSync(join(projectRoot, 'src'), { recursive: true, encoding: 'utf8' });
  const source = files.filter((file) => file.endsWith('.ts')).map((file) => read('src', file));
  // The source recognises these two codes of Node, and never passes them on.
  const internal = ['ERR_ASSERTION', 'ERR_BUFFER_TOO_LARGE'];
  const ofNode = /^ERR_(TLS_CERT|SSL)_/;
  const raised = namesIn(source.join('\n'), /(?<=')ERR_\w*[A-Z](?=')/g).filter(
    (code) => !internal.includes(code),
  );

  expect(raised).toContain('ERR_CIRCUIT_OPEN');
  expect(raised.filter((code) => !typed.includes(code))).toEqual([]);
  expect(raised.filter((code) => !documented.includes(code) && !ofNode.test(code))).toEqual([]);
});
