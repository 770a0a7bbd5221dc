import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { projectRoot, runCommand } from '../support/program';

/** Runs oxlint with one rule on a project whose src holds `files`. Gives each report as 'file:line message'. */
async function lint(rule: string, files: Record<string, string>) {
  const cwd = await mkdtemp(join(tmpdir(), 'rezo-structure-'));
  onTestFinished(() => rm(cwd, { recursive: true }));
  const config = {
    jsPlugins: [join(projectRoot, 'scripts/structure/plugin.mjs')],
    categories: { correctness: 'off' },
    rules: { [`structure/${rule}`]: 'error' },
  };
  for (const [name, text] of Object.entries({ ...files, '../.oxlintrc.json': JSON.stringify(config) })) {
    const path = join(cwd, 'src', name);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text || 'export {};');
  }
  const oxlint = join(projectRoot, 'node_modules/oxlint/bin/oxlint');
  const { stdout, code } = await runCommand(process.execPath, [oxlint, '--format=json'], { cwd });
  const reports = JSON.parse(stdout).diagnostics.map(
    ({ filename, labels, message }) => `${filename.slice('src/'.length)}:${labels[0]?.span.line} ${message}`,
  );
  expect(code).toBe(reports.length > 0 ? 1 : 0);
  return reports.sort();
}

const importing = (...specifiers: string[]) => specifiers.map((each) => `import '${each}';`).join('\n');
const placesOf = (reports: string[]) => reports.map((report) => report.split(' ')[0]);

test('every pair of top-level folders follows the import table', async () => {
  // For each importer, what it may import of each column: any file, only an index.ts, or nothing.
  const folders = ['runtime', 'core', 'net', 'transports', 'features', 'presets', 'addons', 'entries'];
  const table = {
    runtime: 'any - - - - - - -',
    core: 'any any - - - - - -',
    net: 'any any any - - - - -',
    transports: 'any any any any - - - -',
    features: 'any index any - index - - -',
    presets: 'any any any any any any - -',
    addons: 'index index index index index any any -',
    entries: 'index index index index index any index any',
  };
  const files = {};
  const refused = [];
  for (const from of folders) {
    files[`${from}/b/index.ts`] = files[`${from}/b/inner.ts`] = '';
    for (const [column, allowed] of table[from].split(' ').entries()) {
      const to = folders[column];
      files[`${from}/a/${to}.ts`] = importing(`../../${to}/b`, `../../${to}/b/inner`);
      const lines = { any: [], index: [2], '-': [1, 2] }[allowed];
      refused.push(...lines.map((line) => `${from}/a/${to}.ts:${line}`));
    }
  }
  expect(placesOf(await lint('layers', files))).toEqual(refused.sort());
});

test('every form of import counts, and text that looks like one does not', async () => {
  const forms = [
    `import { a } from '../net/x';`,
    `import type { B } from '../net/x';`,
    `export { c } from '../net/x.js';`,
    `export type * from '../net/x.ts';`,
    `type D = typeof import('../net/x');`,
    `const e = () => import('../net/x');`,
    'const f = () => require(`../net/x`);',
    `import g = require('../net/x');`,
    `declare module '../net/x' {}`,
  ];
  const reports = await lint('layers', {
    'net/x.ts': '',
    'core/forms.ts': forms.join('\n'),
    'core/text.ts': `// import '../net/x';\nimport 'node:net';\nexport const text = "require('../net/x')";`,
  });
  expect(reports).toEqual(
    forms.map((_, index) => `core/forms.ts:${index + 1} Cannot import net/x.ts: core may not import net.`),
  );
});

test('nested indexes, browser files, stray files and imports that lead nowhere are reported', async () => {
  const reports = await lint('layers', {
    'features/a/index.ts': importing('./deep', './deep/x'),
    'features/a/deep/index.ts': '',
    'features/a/deep/x.ts': importing('.', '..'),
    'features/b/index.ts': importing('../a/index', '../a/deep'),
    'runtime/x.ts': importing('./missing', '../../tests/x'),
    'runtime/x.browser.ts': importing('../features/a'),
    'utils/x.ts': '',
    'index.ts': '',
    '../tests/x.ts': importing('../src/utils/x'),
  });
  expect(reports).toEqual([
    expect.stringMatching(/^features\/b\/index.ts:2 .* only through the index.ts/),
    expect.stringMatching(/^index.ts:1 .* outside the top-level folders/),
    'runtime/x.browser.ts:1 Cannot import features/a/index.ts: runtime may not import features.',
    'runtime/x.ts:1 Cannot import ./missing: it is not a file in src.',
    'runtime/x.ts:2 Cannot import ../../tests/x: it is not a file in src.',
    expect.stringMatching(/^utils\/x.ts:1 .* outside the top-level folders/),
  ]);
});

test('cycles between folders are reported once each, with their imports', async () => {
  const reports = await lint('no-folder-cycle', {
    // A parent and its child, with no cycle between files. The direction with fewer imports is blamed.
    'core/a.ts': importing('./child/x', './child/y'),
    'core/b.ts': '',
    'core/child/x.ts': '',
    'core/child/y.ts': `import type { B } from '../b';`,
    // Three siblings, closed only by a browser file.
    'features/a/index.ts': importing('../b'),
    'features/b/index.ts': importing('../c'),
    'features/c/index.ts': '',
    'features/c/index.browser.ts': importing('../a'),
    // Two subtrees, with no cycle between single folders.
    'net/a/one/x.ts': importing('../../b/one/x'),
    'net/a/two/x.ts': '',
    'net/b/one/x.ts': '',
    'net/b/two/x.ts': importing('../../a/two/x'),
    // No cycle: a parent that is between two of its children, and a diamond.
    'runtime/x.ts': importing('./low/x', './y'),
    'runtime/y.ts': importing('./x'),
    'runtime/low/x.ts': '',
    'runtime/high/x.ts': importing('../x', '../low/x'),
  });
  expect(reports).toEqual([
    'core/child/y.ts:1 Folders form a cycle. core/child -> core: core/child/y.ts:1 imports core/b.ts. ' +
      'core -> core/child: core/a.ts:1 imports core/child/x.ts, core/a.ts:2 imports core/child/y.ts.',
    expect.stringMatching(
      /^features\/a\/index.ts:1 .* features\/c -> features\/a: features\/c\/index.browser.ts:1/,
    ),
    expect.stringMatching(/^net\/a\/one\/x.ts:1 .* net\/b\/\*\* -> net\/a\/\*\*: net\/b\/two\/x.ts:1/),
  ]);
});

test('a folder may hold twenty files, beside those of its subfolders', async () => {
  const fill = (folder, count) => Array.from({ length: count }, (_, index) => [`${folder}/${index}.ts`, '']);
  const files = [
    ...fill('core', 20),
    ...fill('core/child', 20),
    ...fill('net', 20),
    ['net/0.browser.ts', ''],
  ];
  expect(await lint('max-files', Object.fromEntries(files))).toEqual([
    'net/0.browser.ts:1 net holds 21 files. Split a folder of more than 20.',
  ]);
});

test('import() is refused as a call, and allowed as a type', async () => {
  const reports = await lint('no-import-call', {
    'core/calls.ts': `import('./types');\nimport('qs');\nexport const load = (name: string) => import(name);`,
    'core/types.ts': `export const qs: typeof import('qs') = require('qs');`,
    '../tests/x.ts': `import('qs');`,
  });
  expect(placesOf(reports)).toEqual(['core/calls.ts:1', 'core/calls.ts:2', 'core/calls.ts:3']);
});
