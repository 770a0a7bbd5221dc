import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, runCommand } from '../support/program';

const bench = (args: string[], env = {}) =>
  runCommand(process.execPath, ['tests/bench/run.mjs', '--no-warm-up', '--rounds=1', ...args], {
    env,
    timeout: 200_000,
  });

test('runs every contender and workload, judges every target and draws the chart', async () => {
  const chart = join(temporaryFolder(), 'chart.svg');
  const output = await outputOf(bench(['--requests=2', '--chart-file', chart]));

  expect(output.match(/^\| rezo on undici /gm)).toHaveLength(7);
  expect(output.match(/\| (met|missed) +\|$/gm)).toHaveLength(15);
  expect(output).not.toMatch(/NaN|undefined|not run/);
  expect((await readFile(chart, 'utf8')).match(/class="ours"/g)).toHaveLength(14);
});

test('profiles one contender', async () => {
  const output = await outputOf(bench(['--profile', '--requests=200'], { TMPDIR: temporaryFolder() }));
  expect(output).toMatch(/^\| .+:\d+ +\| \d+\.\d\d +\| \d+\.\d% +\|$/m);
});

test('names the choices when a filter is unknown', async () => {
  const { code, stderr } = await bench(['--workload=nothing']);
  expect(code).toBe(1);
  expect(stderr).toContain('"nothing" is not among the workloads: get-json,');
});
