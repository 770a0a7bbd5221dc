import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { bundle } from '../../support/bundle';
import { temporaryFolder } from '../../support/folder';
import { outputOf, projectRoot, runCommand } from '../../support/program';
import { serveProxy } from '../../support/proxies';
import { serve } from '../../support/server';

async function esbuild(contents: string): Promise<string> {
  const { outputFiles, warnings } = await build({
    stdin: { contents, resolveDir: projectRoot },
    platform: 'node',
    bundle: true,
    write: false,
    logLevel: 'silent',
  });
  expect(warnings).toEqual([]);
  return outputFiles[0].text;
}

const rolldown = async (source: string) =>
  (await bundle(source, { conditions: ['node'], format: 'cjs' })).code;

/** Runs a bundle far from node_modules, with a PAC script in its environment. */
async function sendByPac(bundler: typeof esbuild, imports: string) {
  const [origin, proxy] = [await serve((_request, response) => response.end('ok')), await serveProxy()];
  const scripts = await serve((_request, response) =>
    response.end(`function FindProxyForURL() { return 'PROXY 127.0.0.1:${proxy.port}' }`),
  );
  const code = await bundler(`${imports}
    rezo.get('${origin.url}').then(({ data }) => data, ({ code, message }) => code + ' ' + message).then(console.log);`);
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'main.cjs'), code);
  const env = { http_proxy: `pac+${scripts.url}`, no_proxy: undefined, NODE_PATH: undefined };
  const output = await outputOf(runCommand(process.execPath, ['main.cjs'], { cwd, env }));
  const requests = [scripts, proxy, origin].map((server) => server.requests.length);
  return { output, requests, hasInterpreter: code.includes('QuickJS') };
}

describe.each(Object.entries({ esbuild, rolldown }))('a bundle by %s', (_name, bundler) => {
  test('has no interpreter, sends nothing, and names the import', async () => {
    expect(await sendByPac(bundler, `import rezo from 'rezo';`)).toEqual({
      output: expect.stringMatching(/^ERR_NOT_SUPPORT .*import 'rezo\/pac'$/),
      requests: [0, 0, 0],
      hasInterpreter: false,
    });
  });

  test.each([
    `import rezo from 'rezo/core'; import 'rezo/pac';`,
    `require('rezo/pac'); const rezo = require('rezo/core');`,
  ])('runs the script after %s', async (imports) => {
    expect(await sendByPac(bundler, imports)).toEqual({
      output: 'ok',
      requests: [1, 1, 1],
      hasInterpreter: true,
    });
  });
});
