import { cp, readFile, symlink, writeFile } from 'node:fs/promises';
import http2 from 'node:http2';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { certificates } from '../support/certificates';
import { bareProjectWith } from '../support/installed';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { newestNode } from '../support/programs/newest-node.mjs';
import { listen } from '../support/server';

// undici 8 is also the fetch of the newest Node. It offers HTTP/2 unasked, and has another style of handler.

let project: string;
beforeAll(async () => {
  project = await bareProjectWith('undici@8');
  // The copies find undici 8 beside them, and every other package in the checkout.
  for (const name of ['dist', 'tests/support', 'tests/transports/dispatchers.test.ts', 'vitest.config.mts'])
    await cp(join(projectRoot, name), join(project, name), { recursive: true });
  const { dependencies } = JSON.parse(await readFile(join(projectRoot, 'package.json'), 'utf8'));
  for (const name of ['vitest', ...Object.keys(dependencies)])
    await symlink(join(projectRoot, 'node_modules', name), join(project, 'node_modules', name));
  await writeFile(join(project, 'authority.pem'), certificates.ca);
});

async function run(args: string[], env: Record<string, string>) {
  return outputOf(runCommand(await newestNode(), args, { cwd: project, env, timeout: 280_000 }));
}

test.each(['fetch', 'undici'])('the %s adapter speaks HTTP/2 only when it is asked to', async (adapter) => {
  const { key, cert } = certificates;
  const server = http2.createSecureServer({ key, cert, allowHTTP1: true }, ({ httpVersion }, response) =>
    response.end(`HTTP/${httpVersion}`),
  );
  const { url } = await listen(server, 'https');
  const program = `
    const api = require('./dist/index.cjs').create({ adapter: '${adapter}' });
    (async () => {
      console.log(await (await fetch('${url}')).text());
      for (const config of [{}, { httpVersion: 1 }, { timeout: 20000 }, { httpVersion: 2 }, { http2: true }])
        console.log((await api.get('${url}', config)).data);
    })();`;

  const output = await run(['--eval', program], { NODE_EXTRA_CA_CERTS: join(project, 'authority.pem') });

  expect(output.replaceAll('HTTP/', '').split('\n')).toEqual(['2.0', '1.1', '1.1', '1.1', '2.0', '2.0']);
});

test("the guarantees for a program's own dispatcher hold", async () => {
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'unit'];

  expect(await run(vitest, { NO_COLOR: '1', UNDICI: '8' })).toMatch(/Test Files +1 passed/);
});
