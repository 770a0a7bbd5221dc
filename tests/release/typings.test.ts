import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/program';

const options = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  types: ['node'],
  typeRoots: [join(projectRoot, 'node_modules/@types')],
};

test('a program written against the released typings compiles, as an ES module and as CommonJS', () => {
  // Under the name `.cts`, the same source gets the typings of `require`.
  const path = join(projectRoot, 'tests/release/program').replaceAll('\\', '/');
  const source = readFileSync(`${path}.mts`, 'utf8');
  const sources = new Map([`${path}.mts`, `${path}.cts`].map((name) => [name, source]));
  const host = ts.createCompilerHost(options);
  host.fileExists = (path) => sources.has(path) || ts.sys.fileExists(path);
  host.readFile = (path) => sources.get(path) ?? ts.sys.readFile(path);

  const program = ts.createProgram([...sources.keys()], options, host);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
}, 90_000);
