import { cp, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { installedPackage, packedTarball, projectWith } from '../support/installed';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { AXIOS_VERSION } from '../support/versions';

const fixtures = join(projectRoot, 'tests/types');
const companions = [
  'axios-retry@4.5.0',
  'axios-cookiejar-support@6.0.5',
  'axios-cache-interceptor@1.13.0',
  'axios-auth-refresh@5.0.2',
  'axios-mock-adapter@2.1.0',
  'tough-cookie@6',
  'jest-mock@29',
  '@types/node@20',
];

/** A `.ts` fixture is also there as `.mts` and `.cts`, to be compiled for both module systems. */
async function withFixtures(project: string): Promise<string> {
  await cp(fixtures, project, { recursive: true });
  for (const name of await readdir(fixtures)) {
    if (!name.endsWith('.ts')) continue;
    for (const copy of both(name.slice(0, -3))) await cp(join(fixtures, name), join(project, copy));
  }
  return project;
}

const both = (...names: string[]) => names.flatMap((name) => [`${name}.mts`, `${name}.cts`]);

const node = { module: 'nodenext', lib: 'es2023', types: 'node' };
// axios-cache-interceptor's own typings need the DOM.
const withDom = { lib: 'es2023,dom' };
const browser = { module: 'preserve', moduleResolution: 'bundler', lib: 'es2023,dom' };
const legacy = { ...node, module: 'commonjs', moduleResolution: 'node10', ignoreDeprecations: '6.0' };

/** What the compiler reports, libraries' declarations included. */
async function errorsIn(cwd: string, files: string[], options: Record<string, string>): Promise<string> {
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]);
  const tsc = join(projectRoot, 'node_modules/typescript/bin/tsc');
  const args = [
    tsc,
    '--strict',
    '--noEmit',
    '--skipDefaultLibCheck',
    '--target',
    'es2023',
    ...flags,
    ...files,
  ];
  return outputOf(runCommand(process.execPath, args, { cwd, timeout: 280_000 }));
}

/** Each exported type with its type parameters: how many it takes, and how many it needs. */
function exportedTypes(file: string): Record<string, { takes: number; needs: number }> {
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const types = {};
  for (const each of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))) {
    const symbol = each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each;
    if (!(symbol.flags & ts.SymbolFlags.Type)) continue;
    const parameters = symbol.declarations.find((node) => node.typeParameters)?.typeParameters ?? [];
    types[each.name] = { takes: parameters.length, needs: parameters.filter((one) => !one.default).length };
  }
  return types;
}

test.each([
  { theirs: 'index.d.ts', ours: 'index.d.mts' },
  { theirs: 'index.d.cts', ours: 'index.d.cts' },
])('every type in axios’s $theirs exists with the same generics', async ({ theirs, ours }) => {
  const wanted = exportedTypes(join(projectRoot, 'node_modules/axios', theirs));
  const found = exportedTypes(join(await installedPackage(), 'node_modules/rezo/dist', ours));
  const unmatched = Object.keys(wanted).filter(
    (name) => found[name]?.takes !== wanted[name].takes || found[name].needs > wanted[name].needs,
  );

  expect(wanted.AxiosResponse).toEqual({ takes: 4, needs: 0 });
  expect(unmatched).toEqual([]);
});

describe('installed beside axios', () => {
  let cwd: string;
  beforeAll(async () => {
    cwd = await withFixtures(
      await projectWith(await packedTarball(), `axios@${AXIOS_VERSION}`, ...companions),
    );
  });

  test('the programs written for axios do compile with axios', async () => {
    expect(await errorsIn(cwd, ['program.mts', ...both('mocking'), 'namespace.cts'], node)).toBe('');
    expect(await errorsIn(cwd, ['plugins.ts'], { ...legacy, ...withDom })).toBe('');
  });

  test('clients, configs, responses and errors pass between the two', async () => {
    expect(await errorsIn(cwd, both('beside-axios'), { ...node, ...withDom })).toBe('');
  });

  test.each([
    {
      setting: 'Node without the DOM',
      options: node,
      files: [...both('extras', 'inference'), 'own-import.mts', 'own-require.cts', 'node-form.cts'],
    },
    {
      setting: 'a bundler without Node’s types',
      options: browser,
      files: ['extras.ts', 'inference.ts', 'own-import.mts'],
    },
    {
      setting: 'node10 resolution',
      options: legacy,
      files: ['extras.ts', 'inference.ts', 'own-require.cts'],
    },
  ])('rezo’s own types and augmentations work under $setting', async ({ files, options }) => {
    expect(await errorsIn(cwd, files, options)).toBe('');
  });

  test.each([
    { setting: 'Node without the DOM', options: node, files: both('core') },
    { setting: 'a bundler without Node’s types', options: browser, files: ['core.ts'] },
    { setting: 'node10 resolution', options: legacy, files: ['core.ts'] },
  ])('the core takes the types of its features under $setting', async ({ files, options }) => {
    expect(await errorsIn(cwd, files, options)).toBe('');
  });
});

describe('installed as axios', () => {
  let cwd: string;
  beforeAll(async () => {
    cwd = await withFixtures(await projectWith(`axios@file:${await packedTarball()}`, ...companions));
  });

  test.each([
    {
      setting: 'Node without the DOM',
      options: node,
      files: [...both('program', 'mocking'), 'namespace.cts'],
    },
    { setting: 'a bundler without Node’s types', options: browser, files: ['program.ts'] },
    { setting: 'node10 resolution', options: legacy, files: ['program.ts', 'namespace.cts'] },
  ])('programs written for axios compile under $setting', async ({ files, options }) => {
    expect(await errorsIn(cwd, files, options)).toBe('');
  });

  test.each([
    { file: 'plugins.mts', options: node },
    { file: 'plugins.cts', options: node },
    { file: 'plugins.ts', options: legacy },
  ])('the plugins’ typings and augmentations work in $file', async ({ file, options }) => {
    expect(await errorsIn(cwd, [file], { ...options, ...withDom })).toBe('');
  });
});

test('a NestJS program reaches rezo’s members on axiosRef', async () => {
  const nest = ['@nestjs/axios@12', '@nestjs/common@12', 'rxjs@7', '@types/node@20'];
  const cwd = await withFixtures(await projectWith(`axios@file:${await packedTarball()}`, ...nest));
  const program = `
    import { HttpModule, HttpService } from '@nestjs/axios';
    const [{ useValue }] = HttpModule.register({ retry: 2 }).providers;
    for (const { axiosRef } of [new HttpService(), new HttpService(useValue)]) console.log(typeof axiosRef.download);`;
  const run = runCommand(process.execPath, ['--input-type=module', '-e', program], { cwd });

  expect((await outputOf(run)).trim()).toBe('function\nfunction');
  expect(await errorsIn(cwd, ['nest.mts'], { ...node, skipLibCheck: 'true' })).toBe('');
});

describe('old compilers', () => {
  const VERSIONS = ['4.1', '4.7', '4.9', '5.0'];
  let cwd: string;
  beforeAll(async () => {
    const compilers = VERSIONS.map((version) => `typescript-${version}@npm:typescript@${version}`);
    // Later releases of Node's types need a later compiler.
    cwd = await projectWith(await packedTarball(), '@types/node@18.11.9', ...compilers);
    const entries = (await readdir(join(projectRoot, 'src/entries'), { recursive: true }))
      .filter((file) => file.endsWith('.ts'))
      .map((file) => `rezo/${file.replace(/\.ts$/, file.startsWith('unsafe') ? '.js' : '')}`)
      .map((name, index) => `import * as entry${index} from '${name.replace('/index', '')}';\n`);
    const source = (await readFile(join(fixtures, 'oldest.ts'), 'utf8')) + entries.join('');
    for (const file of ['oldest.ts', ...both('oldest')]) await writeFile(join(cwd, file), source);
    for (const file of ['inference.ts', ...both('inference')])
      await cp(join(fixtures, 'inference.ts'), join(cwd, file));
  });

  test.each([
    { version: '4.1', moduleResolution: 'node', module: 'commonjs', types: [] },
    { version: '4.1', moduleResolution: 'node', module: 'commonjs', types: ['node'] },
    { version: '4.7', moduleResolution: 'node', module: 'commonjs', types: [] },
    { version: '4.7', moduleResolution: 'node16', module: 'node16', types: [] },
    { version: '4.9', moduleResolution: 'node', module: 'commonjs', types: ['node'] },
    { version: '4.9', moduleResolution: 'node16', module: 'node16', types: ['node'] },
    { version: '5.0', moduleResolution: 'bundler', module: 'esnext', types: [] },
  ])(
    'every entry point compiles on $version under $moduleResolution, with types $types',
    async ({ version, ...options }) => {
      const common = { strict: true, noEmit: true, target: 'es2015', lib: ['es2015', 'dom'] };
      const files = options.module === 'node16' ? both('oldest', 'inference') : ['oldest.ts', 'inference.ts'];
      const compilerOptions = { ...common, skipDefaultLibCheck: true, ...options };
      await writeFile(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
      const tsc = `node_modules/typescript-${version}/bin/tsc`;

      expect(await outputOf(runCommand(process.execPath, [tsc], { cwd, timeout: 280_000 }))).toBe('');
    },
  );
});

test.each([
  // publint would also suggest dropping the `browser` field, which bundlers that ignore `exports` need.
  { tool: 'publint', flags: ['--strict', '--level', 'warning'], verdict: 'All good' },
  { tool: 'attw', flags: ['--no-definitely-typed'], verdict: 'No problems found' },
])('$tool finds nothing wrong with the packed package', async ({ tool, flags, verdict }) => {
  const command = join(projectRoot, 'node_modules/.bin', tool);
  const report = await outputOf(runCommand(command, [await packedTarball(), ...flags], { timeout: 280_000 }));

  expect(report).toContain(verdict);
});
