// The installed package under the real tools that programs test with. axios runs beside it as the standard.
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { packedTarball, projectWith } from '../support/installed';
import { outputOf, runCommand, runProgram } from '../support/program';
import { toolServers, tourProgram } from '../support/tool-servers';
import { AXIOS_VERSION } from '../support/versions';

const packages = `axios@${AXIOS_VERSION} bluebird@3 happy-dom@21 jest@30.5.2 mock-fs@5 sinon@21 vitest@4 zone.js@0.15`;
const clients = ['rezo', 'rezo/core'];

let project: string;
beforeAll(async () => {
  project = await projectWith(await packedTarball(), ...packages.split(' '));
  await cp(join(import.meta.dirname, 'test-tools'), project, { recursive: true });
});

const nodeTimers = `const { timers } = require('node:test').mock; timers.enable(); return { tick: (time) => timers.tick(time) };`;
const sinonTimers = `const clock = require('sinon').useFakeTimers({ toNotFake: ['nextTick', 'queueMicrotask'] }); return { tick: (time) => clock.tick(time) };`;
const mockFs = `
  client.toFormData({});
  require('mock-fs')({ '/up/a.txt': 'contents' });
  return { file: () => require('node:fs').createReadStream('/up/a.txt') };`;
const bluebird = `globalThis.Promise = require('bluebird'); return {};`;
const zone = `require('zone.js/node'); return {};`;

describe.each([
  ['the fake timers of node:test', 'after', nodeTimers],
  ['the fake timers of sinon', 'before', sinonTimers],
  ['the fake timers of sinon', 'after', sinonTimers],
  ['mock-fs', 'after', mockFs],
  ['Bluebird as the global Promise', 'before', bluebird],
  ['zone.js', 'before', zone],
])('with %s, from %s the import', (_title, when, tool) => {
  test.each(clients)('%s does all that axios does without it', async (name) => {
    const servers = await toolServers();
    const tour = async (client: string, setUp: string) => {
      const options = { type: 'commonjs', cwd: project, timeout: 100_000 } as const;
      return JSON.parse(await outputOf(runProgram(tourProgram(client, setUp, when, servers), options)));
    };
    const expected = await tour('axios', 'return {};');
    const results = await tour(name, tool);

    if (tool === mockFs) expected['http form'] = expect.stringMatching(/Zoë.+filename="a.txt".+contents/s);
    if (tool.includes('tick')) expected['http timeout'] = expected['fetch timeout'] = 'waiting, timed out';
    expect(results).toEqual(expected);
  });
});

describe.each(['axios', ...clients])('%s', (CLIENT) => {
  async function run(tool: string, args: string[], env = {}) {
    const options = { cwd: project, env: { ...env, CLIENT }, timeout: 200_000 };
    const output = await outputOf(runCommand(join(project, 'node_modules/.bin', tool), args, options));
    return JSON.parse(output.slice(output.indexOf('{"num')));
  }

  test('is mocked automatically by Jest', async () => {
    expect(await run('jest', ['--json', 'automock'])).toMatchObject({ success: true, numPassedTests: 2 });
  });

  test('works in Vitest with happy-dom', async () => {
    const { url } = await toolServers();
    const args = ['run', '--environment=happy-dom', '--reporter=json', 'happy-dom'];

    expect(await run('vitest', args, { ORIGIN: url })).toMatchObject({ success: true, numPassedTests: 4 });
  });
});
