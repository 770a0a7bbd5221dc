import { readFileSync } from 'node:fs';
import { cp, readdir, symlink, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { gitUrl, projectWith } from '../support/installed';
import { outputOf, projectRoot, runCommand, runProgram } from '../support/program';
import { serve } from '../support/server';

const lines = readFileSync(join(projectRoot, 'README.md'), 'utf8').match(
  /^\w+ .*git\+<repository URL>.*$/gm,
)!;

let tools: string;
let url: string;
let repository: string;
let commit: string;
beforeAll(async () => {
  [tools, url] = await Promise.all([projectWith('yarn@1.22.22', 'pnpm@10.34.10', 'bun@1.5.0'), gitUrl()]);
  repository = fileURLToPath(url.slice('git+'.length));
  commit = await outputOf(runCommand('git', ['rev-parse', 'HEAD'], { cwd: repository }));
});

test('the build prints no warning', async () => {
  const cwd = temporaryFolder();
  await cp(repository, cwd, { recursive: true });
  await symlink(join(projectRoot, 'node_modules'), join(cwd, 'node_modules'));
  const outcome = await runCommand('npm', ['run', '--silent', 'build'], { cwd, timeout: 280_000 });

  expect(outcome).toEqual({ stdout: '', stderr: '', code: 0 });
});

test.each(['npm', 'yarn', 'pnpm', 'bun'])(
  "the README's line for %s installs the whole build",
  { timeout: 600_000 },
  async (manager) => {
    const line = lines.find((each) => each.startsWith(`${manager} `))!;
    const command = line.replaceAll('git+<repository URL>', url).replaceAll('<commit>', commit);
    const cwd = temporaryFolder();
    await writeFile(join(cwd, 'package.json'), '{ "private": true }\n');
    const env = {
      PATH: join(tools, 'node_modules/.bin') + delimiter + process.env.PATH,
      DO_NOT_TRACK: '1',
      npm_config_audit: 'false',
      npm_config_update_notifier: 'false',
      npm_config_prefer_offline: 'true',
      YARN_DISABLE_SELF_UPDATE_CHECK: 'true',
    };
    await outputOf(runCommand('sh', ['-c', command], { cwd, env, timeout: 580_000 }));

    const server = await serve((_request, response) => response.end('hello'));
    const source = `import rezo from 'rezo'; console.log((await rezo('${server.url}')).data);`;
    expect(await runProgram(source, { cwd })).toEqual({ stdout: 'hello\n', stderr: '', code: 0 });
    expect(await readdir(join(cwd, 'node_modules/rezo/dist'))).toEqual(
      expect.arrayContaining(['index.d.mts', 'axios.min.js', 'browser', 'esm']),
    );
    expect(await readdir(join(cwd, 'node_modules'))).not.toContain('rolldown');
  },
);
