import { cp, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { packedTarball, projectWith } from '../support/installed';
import { outputOf, runCommand } from '../support/program';

/** Each program in ecosystem/ and what it needs. They are written for axios, and pass on it too. */
const programs = {
  'axios-retry': ['axios-retry@4.5.0'],
  'axios-mock-adapter': ['axios-mock-adapter@2.1.0'],
  'axios-cookiejar-support': ['axios-cookiejar-support@6.0.5', 'tough-cookie@6.1.1'],
  'axios-cache-interceptor': ['axios-cache-interceptor@1.13.0'],
  'axios-auth-refresh': ['axios-auth-refresh@5.0.2'],
  nock: ['nock@14.0.17'],
  msw: ['msw@2.15.0'],
  slack: ['@slack/web-api@7.19.0'],
  twilio: ['twilio@5.13.1'],
  sendgrid: ['@sendgrid/mail@8.1.6'],
};

let cwd: string;
beforeAll(async () => {
  cwd = await projectWith(`axios@file:${await packedTarball()}`, ...Object.values(programs).flat());
  await cp(join(import.meta.dirname, 'ecosystem'), cwd, { recursive: true });
});

test('installed as axios, the package satisfies every range and no other axios is installed', async () => {
  const { packages } = JSON.parse(await readFile(join(cwd, 'package-lock.json'), 'utf8'));
  const copies = Object.keys(packages).filter((path) => path.endsWith('node_modules/axios'));

  expect(copies.map((path) => packages[path].name)).toEqual(['rezo']);
  expect(await outputOf(runCommand('npm', ['ls', 'axios'], { cwd }))).toContain('axios@npm:rezo@');
});

describe.each(['require', 'import'])('loaded by %s', (loader) => {
  test.each(Object.keys(programs))('%s works unchanged', async (program) => {
    const running = runCommand(process.execPath, ['run.cjs', program, loader], { cwd, timeout: 120_000 });

    expect(await outputOf(running)).toBe('finished');
  });
});
