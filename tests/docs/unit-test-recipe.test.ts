import { expect, test } from 'vitest';
import { outputOf, runCommand } from '../support/program';

test('the unit test recipe passes under node:test', async () => {
  const args = ['--test', '--test-reporter=tap', 'docs/examples/unit-test.mjs'];

  expect(await outputOf(runCommand(process.execPath, args))).toMatch(/# pass 4\n# fail 0/);
});
