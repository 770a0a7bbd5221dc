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

test('programs written against the released typings compile, as ES modules and as CommonJS', () => {
  // Each `.cts` file is its `.mts` twin, which under that name gets the typings of `require`.
  const sources = new Map<string, string>();
  for (const name of ['typings', 'program', 'compare']) {
    const path = join(projectRoot, 'tests/release', name).replaceAll('\\', '/');
    const source = readFileSync(`${path}.mts`, 'utf8');
    sources.set(`${path}.mts`, source).set(`${path}.cts`, source.replace('./compare.mjs', './compare.cjs'));
  }
  const host = ts.createCompilerHost(options);
  host.fileExists = (path) => sources.has(path) || ts.sys.fileExists(path);
  host.readFile = (path) => sources.get(path) ?? ts.sys.readFile(path);

  const program = ts.createProgram([...sources.keys()], options, host);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
}, 90_000);
