import { join } from 'node:path';
import ts from 'typescript';
import { projectRoot } from './program';

const options = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  types: ['node'],
  typeRoots: [join(projectRoot, 'node_modules/@types')],
};

/** What the compiler finds wrong with one program. Its files, named from the project's root, need not exist. */
export function typeErrorsOf(files: Record<string, string>): string {
  const pathOf = (name: string) => join(projectRoot, name).replaceAll('\\', '/');
  const sources = new Map(Object.entries(files).map(([name, source]) => [pathOf(name), source]));
  const host = ts.createCompilerHost(options);
  host.fileExists = (path) => sources.has(path) || ts.sys.fileExists(path);
  host.readFile = (path) => sources.get(path) ?? ts.sys.readFile(path);
  return ts.formatDiagnostics(
    ts.getPreEmitDiagnostics(ts.createProgram([...sources.keys()], options, host)),
    host,
  );
}
