import { cp, mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { bareProjectWith, packedTarball } from '../support/installed';
import { outputOf, projectRoot, runCommand, runProgram } from '../support/program';
import { build, BUNDLER_PACKAGES, extend, webpack } from '../support/programs/bundlers';
import { serve } from '../support/server';

const PROGRAM = `
  const axios = require('axios');
  globalThis.addOns = [require('axios/crawler'), require('axios/redis'), require('axios/stealth')];
  const send = (config) => axios(process.argv[2], config).then(({ data }) => data, ({ message }) => message);
  const configs = [{ adapter: 'http' }, { adapter: 'undici' }, { proxy: "pac+data:,function FindProxyForURL() {}" }];
  Promise.all(configs.map(send)).then((results) => console.log(JSON.stringify(results)));`;

let project: string;
beforeAll(async () => {
  const tools = [...BUNDLER_PACKAGES.filter((name) => name.startsWith('webpack')), '@vercel/nft@1.11.23'];
  project = await bareProjectWith(`axios@file:${await packedTarball()}`, ...tools, 'jest@27.5.1');
  await writeFile(join(project, 'main.js'), PROGRAM);
});

const serveHello = () => serve((_request, response) => response.end('hello'));

/** Runs main.js in a folder that holds only what the tool put there. */
async function runAlone(cwd: string): Promise<string[]> {
  const { url } = await serveHello();
  const running = runCommand(process.execPath, ['main.js', url], { cwd, env: { NODE_PATH: undefined } });
  return JSON.parse(await outputOf(running));
}

describe.each([
  { peers: [], expected: ['hello', expect.stringContaining('could not load the undici package')] },
  { peers: ['undici'], expected: ['hello', 'hello'] },
])('with the optional peers $peers', ({ peers, expected }) => {
  beforeAll(async () => {
    for (const name of peers)
      await cp(join(projectRoot, 'node_modules', name), join(project, 'node_modules', name), {
        recursive: true,
      });
  });

  test.each([
    { imports: '', pac: expect.stringContaining("import 'rezo/pac'") },
    { imports: `import 'axios/pac';`, pac: 'hello' },
  ])('webpack builds for Node with no warning, given "$imports"', async ({ imports, pac }) => {
    const files = await build(
      project,
      extend(webpack, { 'main.js': imports + PROGRAM }, '--target=node', '--no-optimization-minimize'),
    );
    const folder = temporaryFolder();
    for (const [path, text] of files) await writeFile(join(folder, path), text);

    expect(await runAlone(folder)).toEqual([...expected, pac]);
  });

  test('@vercel/nft finds every file, with no warning', async () => {
    const source = `
      import { nodeFileTrace } from '@vercel/nft';
      const { fileList, warnings } = await nodeFileTrace(['main.js']);
      console.log(JSON.stringify({ files: [...fileList], warnings: [...warnings].map(String) }));`;
    const { files, warnings } = JSON.parse(
      await outputOf(runProgram(source, { cwd: project, timeout: 200_000 })),
    );
    const folder = temporaryFolder();
    for (const file of files) await cp(join(project, file), join(folder, file));

    expect(warnings).toEqual([]);
    expect(await runAlone(folder)).toEqual([...expected, 'hello']);
  });
});

// Jest 27 ignores `exports`.
test.each([
  ['node', 'axios/dist/node/axios.cjs'],
  ['jsdom', 'axios/dist/node/axios.cjs'],
  ['jsdom', 'axios/dist/browser/axios.cjs'],
])('Jest 27 in its %s environment maps axios to %s', async (testEnvironment, path) => {
  const { url } = await serveHello();
  const cwd = await mkdtemp(join(project, 'jest-'));
  const jest = { testEnvironment, testURL: url, transform: {}, moduleNameMapper: { '^axios$': path } };
  await writeFile(join(cwd, 'package.json'), JSON.stringify({ jest }));
  await writeFile(
    join(cwd, 'get.test.js'),
    `test('gets', async () => expect((await require('axios').get('${url}')).data).toBe('hello'), 60000);`,
  );
  const running = runCommand(join(project, 'node_modules/.bin/jest'), ['--json'], { cwd, timeout: 200_000 });

  expect(JSON.parse(await outputOf(running)).numPassedTests).toBe(1);
});
