import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/program';

test("the core's and the features' typings compile without Node's, as ES modules and as CommonJS", () => {
  const options = {
    strict: true,
    noEmit: true,
    declaration: true,
    skipDefaultLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    types: [],
  };
  const path = join(projectRoot, 'tests/types/core').replaceAll('\\', '/');
  // Under each of these names, the program gets the typings of one module system.
  const twins = [`${path}.mts`, `${path}.cts`];
  const host = ts.createCompilerHost(options);
  host.fileExists = (file) => twins.includes(file) || ts.sys.fileExists(file);
  host.readFile = (file) =>
    twins.includes(file) ? readFileSync(`${path}.ts`, 'utf8') : ts.sys.readFile(file);

  const program = ts.createProgram(twins, options, host);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
  expect(program.getSourceFiles().filter(({ fileName }) => fileName.includes('@types/node'))).toEqual([]);
}, 90_000);
