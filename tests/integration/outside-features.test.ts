import { cp, mkdir, mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { installedPackage } from '../support/installed';
import { outputOf, projectRoot, runCommand } from '../support/program';

// `retry`, `rateLimitWait` and `breaker` are built here as another author would build them: from their own folders,
// the helpers of src/runtime, and what the installed package exports.

const FILES = {
  'src/core/index.ts': `
    export * from 'rezo/features';
    export { AxiosHeaders, RezoError } from 'rezo';
    export type { AxiosAdapter, AxiosPromise, AxiosResponse } from 'rezo';
    export type { InternalAxiosRequestConfig, RezoResponse } from 'rezo';`,
  'src/features/basics/index.ts': `export { destroy } from 'rezo/features';`,
  'src/features/response-details/index.ts': `export { responseDetails } from 'rezo/features';`,
  'src/index.ts': `
    export { breaker } from './features/breaker/index';
    export { rateLimitWait, retry } from './features/resend/index';`,
  // The tests get these two in place of \`rezo/features\` and \`rezo\`.
  'dist/features.mjs': `
    export * from 'rezo/features';
    export { breaker, rateLimitWait, retry } from './outside.mjs';`,
  // The default import has the built-in retry, which would do the work. So this client starts from the core.
  'dist/index.mjs': `
    import rezo from 'rezo';
    import core from 'rezo/core';
    import * as all from './features.mjs';
    const adapterNames = all.defineFeature({
      name: 'adapter-names',
      prepare(config) {
        if (typeof config.adapter === 'string') config.adapter = rezo.getAdapter(config.adapter);
      },
    });
    const names = 'bearer cache cookies errorDetails extend hooks middleware queue timeouts transfers retry rateLimitWait';
    const client = core.create({ features: [adapterNames, ...names.split(' ').map((name) => all[name](null))] });
    export default Object.assign(client, { AxiosError: rezo.AxiosError, getAdapter: rezo.getAdapter });
    export function Rezo(config) {
      return client.create(config);
    }`,
  'dist/core.mjs': `export { default } from 'rezo/core';`,
};

let folder: string;

async function write(path: string, text: string): Promise<void> {
  await mkdir(dirname(join(folder, path)), { recursive: true });
  await writeFile(join(folder, path), text);
}

const run = (script: string, ...args: string[]) =>
  runCommand(process.execPath, [join(projectRoot, 'node_modules', script), ...args], {
    cwd: folder,
    timeout: 280_000,
  });

beforeAll(async () => {
  folder = await mkdtemp(join(await installedPackage(), 'outside-'));
  // The helpers import the text decoder, which such an author would install.
  for (const path of ['src/runtime', 'node_modules/@exodus', 'src/features/resend', 'src/features/breaker'])
    await cp(join(projectRoot, path), join(folder, path), { recursive: true });
  for (const [path, text] of Object.entries(FILES)) await write(path, text);
  // An augmentation names the module that it adds to.
  const breaker = 'src/features/breaker/index.ts';
  const source = await readFile(join(folder, breaker), 'utf8');
  await write(breaker, source.replace(/declare module '.*'/, "declare module 'rezo/features'"));
});

test.each(['src/index.ts', 'own-feature.ts'])('%s compiles against the public declarations', async (file) => {
  await cp(join(projectRoot, 'tests/types/own-feature.ts'), join(folder, 'own-feature.ts'));
  const { compilerOptions } = JSON.parse(await readFile(join(projectRoot, 'tsconfig.json'), 'utf8'));
  const typeRoots = [join(projectRoot, 'node_modules/@types')];
  await write(
    'tsconfig.json',
    JSON.stringify({ compilerOptions: { ...compilerOptions, typeRoots, rootDir: '.' }, files: [file] }),
  );
  expect(await outputOf(run('typescript/bin/tsc'))).toBe('');
});

test('the outside build holds nothing of the core, and passes the tests of the built-ins', async () => {
  const { metafile } = await build({
    absWorkingDir: folder,
    entryPoints: ['src/index.ts'],
    outfile: 'dist/outside.mjs',
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    metafile: true,
  });
  const bundled = Object.keys(metafile.inputs);
  const imports = [...new Set(metafile.outputs['dist/outside.mjs'].imports.map(({ path }) => path))];
  expect(bundled).toContain('src/features/resend/retry-layer.ts');
  expect(
    bundled.filter((path) => !(path in FILES) && !/^src\/(runtime|features\/(resend|breaker))\//.test(path)),
  ).toEqual([]);
  expect(imports.filter((name) => name.startsWith('rezo')).sort()).toEqual(['rezo', 'rezo/features']);

  const entries = { 'rezo/features': 'features', 'rezo/core': 'core', rezo: 'index' };
  const alias = Object.fromEntries(
    Object.entries(entries).map(([name, file]) => [name, join(folder, `dist/${file}.mjs`)]),
  );
  const settings = {
    root: projectRoot,
    alias,
    include: ['tests/features/{resend,breaker}/*.test.ts'],
    setupFiles: ['tests/support/setup.ts'],
    testTimeout: 30_000,
    maxWorkers: 2,
  };
  // Node itself loads the build, so there `rezo` is the installed package and no alias.
  const server = '{ deps: { external: [/dist/] } }';
  await write(
    'vitest.config.mjs',
    `export default { test: { ...${JSON.stringify(settings)}, server: ${server} } };`,
  );
  const report = join(folder, 'report.json');
  await run('vitest/vitest.mjs', 'run', '--reporter=json', `--outputFile=${report}`);

  const { testResults, numPassedTests } = JSON.parse(await readFile(report, 'utf8'));
  const failures = testResults.flatMap(({ message, assertionResults }) => [
    ...(message ? [message] : []),
    ...assertionResults
      .filter(({ status }) => status !== 'passed')
      .map(({ fullName, failureMessages }) => `${fullName}: ${failureMessages[0]?.split('\n')[0]}`),
  ]);
  expect(failures).toEqual([]);
  expect(numPassedTests).toBeGreaterThan(400);
});
