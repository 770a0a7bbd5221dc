import { readdirSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, runCommand } from '../support/program';
import { AXIOS_VERSION } from '../support/versions';

const bench = (args: string[], env = {}) =>
  runCommand(process.execPath, ['tests/bench/run.mjs', '--no-warm-up', '--rounds=1', ...args], {
    env,
    timeout: 200_000,
  });

const node = (args: string[]) => runCommand(process.execPath, ['tests/bench/run.mjs', ...args]);

/** The cells of the table under a heading, without its two first lines. */
function rowsOf(output: string, heading: string): string[][] {
  const section = output.split('\n### ').find((text) => text.startsWith(heading)) ?? '';
  const lines = section.split('\n').filter((line) => line.startsWith('|'));
  return lines.slice(2).map((line) =>
    line
      .slice(1, -1)
      .split('|')
      .map((cell) => cell.trim()),
  );
}

const numberOf = (cell: string) => parseFloat(cell.replaceAll(',', ''));

/** How many clients have a figure in each workload. */
const clientCounts = (output: string) =>
  Object.fromEntries(
    rowsOf(output, 'CPU for a request, in').map(([title, ...cells]) => [title, cells.filter(Boolean).length]),
  );

const NEWER_WORKLOADS = {
  '1 kB JSON GET over HTTP/2, 50 in flight': 7,
  '1 kB JSON from the cache, 50 in flight': 7,
  '64 kB multipart upload, 10 in flight': 7,
  '1,000 events in a loop, 4 in flight': 8,
  '1,000 events by callback, 4 in flight': 8,
};

test('runs every contender and workload, judges every target, and prints the same from the saved run', async () => {
  const [saved, chart, again] = ['run.json', 'chart.svg', 'again.svg'].map((name) =>
    join(temporaryFolder(), name),
  );
  const output = await outputOf(bench(['--requests=2', '--save', saved, '--chart-file', chart]));

  expect(output).toContain(`Node ${process.version},`);
  expect(output).toMatch(/send rezo's headers: `accept: .+`, `user-agent: rezo\/.+`, `accept-encoding: gzip/);
  expect(clientCounts(output)).toMatchObject(NEWER_WORKLOADS);
  expect(rowsOf(output, 'CPU for a request with other settings')).toHaveLength(6);
  expect(rowsOf(output, 'Latency')).toHaveLength(8);
  expect(rowsOf(output, 'A cold process')).toHaveLength(8);
  expect(output.match(/\| (met|missed) +\|$/gm)).toHaveLength(23);
  expect(output).not.toMatch(/NaN|undefined|not run/);
  expect((await readFile(chart, 'utf8')).match(/class="ours"/g)).toHaveLength(26);

  expect(await outputOf(node(['--from', saved, '--chart-file', again]))).toBe(output);
  expect(await readFile(again, 'utf8')).toBe(await readFile(chart, 'utf8'));
});

test('prints ratios that are quotients of the printed medians', async () => {
  const filters = ['--workload=get-json', '--contender=rezo'];
  const output = await outputOf(bench(['--rounds=3', '--requests=5', ...filters]));
  const [own, bare] = rowsOf(output, 'CPU for a request, in')[0].slice(1).map(numberOf);
  const [, figures, measured] = rowsOf(output, 'Targets')[1];

  expect(rowsOf(output, "Each client's CPU")).toEqual([['1 kB JSON GET', (bare / own).toFixed(2)]]);
  expect(figures.split(' ÷ ').map(numberOf)).toEqual([bare, own]);
  expect(measured).toBe((bare / own).toFixed(measured.split('.')[1].length));
});

test('weighs the bundles for Node, and judges each weight by its figure', async () => {
  const output = await outputOf(bench(['--workload=bundle']));
  const sizes = Object.fromEntries(
    rowsOf(output, 'Node bundle').map(([name, size]) => [name, numberOf(size)]),
  );
  const judged = rowsOf(output, 'Targets').filter(([what]) => what.endsWith(', kB'));

  expect(sizes['`rezo/core`']).toBeLessThan(sizes['`rezo`']);
  expect(sizes['`rezo`']).toBeLessThan(sizes['`rezo` and `rezo/pac`']);
  expect(judged).toHaveLength(5);
  for (const [what, , size, limit, result] of judged)
    expect(result, what).toBe(numberOf(size) <= numberOf(limit.slice(2)) ? 'met' : 'missed');
});

test('runs the current peers on the newest Node', async () => {
  const workloads = [
    'get-json',
    'http2',
    'redirect',
    'cache-hit',
    'multipart',
    'events',
    'event-callbacks',
    'cold',
  ];
  const output = await outputOf(
    bench(['--newest', '--requests=2', ...workloads.map((name) => `--workload=${name}`)]),
  );

  expect(Number(/^Node v(\d+)/.exec(output)?.[1])).toBeGreaterThanOrEqual(22);
  expect(output).toContain(`axios ${AXIOS_VERSION}, got 16.3.2, ky 2.2.0, undici 8.14.1`);
  expect(clientCounts(output)).toMatchObject(NEWER_WORKLOADS);
  expect(rowsOf(output, 'A cold process')).toHaveLength(8);
});

test('keeps the warnings of a leak in the cache of got out of its figure', async () => {
  const { code, stderr } = await bench(['--requests=150', '--workload=cache-hit', '--contender=got']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: 'Measuring cache-hit\n' });
});

test('refuses to print a file that is not a saved run', async () => {
  const file = join(temporaryFolder(), 'other.json');
  await writeFile(file, '{}');
  const { code, stderr } = await node(['--from', file]);
  expect(code).toBe(1);
  expect(stderr).toContain('other.json is not a run that --save wrote');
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

test.for(readdirSync('tests/bench/jobs').map((file) => file.replace('.mjs', '')))(
  'every job of the area %s gives a correct result and a ratio, and prints the same from the saved run',
  async (area) => {
    const saved = join(temporaryFolder(), 'run.json');
    const flags = ['--no-warm-up', '--rounds=1', '--requests=1', '--in-flight=1', `--area=${area}`];
    const output = await outputOf(
      runCommand(process.execPath, ['tests/bench/run.mjs', 'features', ...flags, '--save', saved], {
        timeout: 280_000,
      }),
    );

    const rows = rowsOf(output, 'CPU for a job');
    expect(rows.length).toBeGreaterThan(0);
    for (const [title, , theirs, ours, ratio] of rows)
      expect(ratio, title).toBe((numberOf(theirs) / numberOf(ours)).toFixed(2));
    expect(output).not.toMatch(/NaN|undefined/);
    expect(await outputOf(node(['features', '--from', saved]))).toBe(output);
  },
);

test('times each job in a browser, on both adapters', async () => {
  const output = await outputOf(node(['browser', '--no-warm-up', '--rounds=1', '--requests=2']));
  const rows = rowsOf(output, 'CPU for a request');

  expect(rows.map(([, adapter]) => adapter)).toEqual(['xhr', 'xhr', 'xhr', 'fetch', 'fetch', 'fetch']);
  for (const [, , ...figures] of rows)
    expect(figures.map((cell) => numberOf(cell) > 0)).toEqual(Array(4).fill(true));
});
