import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const page = read('docs/internals/performance.md');

/** The first table under a heading, as one object for each row. */
function tableUnder(heading) {
  const [text] = page.slice(page.indexOf(`${heading}\n`)).match(/(^\|.*\n)+/m);
  const cellsOf = (line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim());
  const [names, , ...rows] = text.trim().split('\n').map(cellsOf);
  return rows.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

const costs = tableUnder('## CPU for a request');
const medianOf = (cell) => parseFloat(cell.replaceAll(',', ''));
const ratioIn = (row, client) => medianOf(row[client]) / medianOf(row.rezo);

test('each ratio on the performance page follows from its medians', () => {
  const ratios = tableUnder('### Ratios');
  const clients = Object.keys(ratios[0]).slice(1);
  const expected = costs.map((row) => ({
    Workload: row.Workload.replace(/, \d+ in flight$/, ''),
    ...Object.fromEntries(clients.map((client) => [client, row[client] && ratioIn(row, client).toFixed(2)])),
  }));
  expect(ratios).toEqual(expected);
});

test('the chart and the README show the same run', () => {
  const chart = read('docs/internals/performance.svg');
  for (const { rezo } of costs) expect(chart).toContain(`class="strong">${rezo.split(' ')[0]}</text>`);
  const [axios, got, ky] = ['axios', 'got', 'ky'].map((client) => ratioIn(costs[0], client).toFixed(1));
  expect(read('README.md')).toContain(
    `axios takes ${axios} times the CPU that rezo takes, got ${got} times, ky ${ky} times`,
  );
});
