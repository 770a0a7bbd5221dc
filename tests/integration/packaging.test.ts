import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { adapters } from '../support/adapters';
import { gitUrl, installedPackage, projectWith } from '../support/installed';
import { runProgram } from '../support/program';
import { serve } from '../support/server';

describe.each([
  { origin: 'npm pack', install: installedPackage },
  { origin: 'a git URL', install: async () => projectWith(await gitUrl()) },
])('the package installed from $origin', ({ install }) => {
  let cwd: string;
  beforeAll(async () => {
    cwd = await install();
  });

  test.each([
    { type: 'commonjs', load: `const rezo = require('rezo');` },
    { type: 'module', load: `import rezo from 'rezo';` },
    ...adapters.flatMap((adapter) => [
      { type: 'commonjs', load: `const rezo = require('rezo/adapters/${adapter}').default;` } as const,
      { type: 'module', load: `import rezo from 'rezo/adapters/${adapter}';` } as const,
    ]),
  ] as const)('makes a request after $load', async ({ type, load }) => {
    const server = await serve((_request, response) => response.end('{"greeting":"hello"}'));
    const source = `${load} rezo('${server.url}').then(({ data }) => console.log(data.greeting));`;

    expect(await runProgram(source, { cwd, type })).toEqual({ stdout: 'hello\n', stderr: '', code: 0 });
  });

  test('holds the build, and no sources or tests', async () => {
    const files = await readdir(join(cwd, 'node_modules/rezo'));

    expect(files).toEqual(expect.arrayContaining(['LICENSE', 'dist', 'package.json']));
    expect(files.filter((name) => ['src', 'tests', '.ci'].includes(name))).toEqual([]);
  });
});
