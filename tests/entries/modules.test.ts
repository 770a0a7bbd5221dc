import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { outputOf, projectRoot, runProgram } from '../support/program';

const require = createRequire(import.meta.url);
const entries = readdirSync(join(projectRoot, 'src/entries'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.browser.ts'))
  .map((file) => `rezo/${file.replaceAll('\\', '/')}`.replace(/(\/index)?\.ts$/, ''));

test('require gives the callable client, shaped like the axios module', () => {
  const rezo = require('rezo');

  expect(rezo).toBeTypeOf('function');
  expect(rezo.default).toBe(rezo);
  expect('__esModule' in rezo).toBe(false);
});

// `rezo/pac` exports nothing.
test.each(entries.filter((entry) => entry !== 'rezo/pac'))(
  'import and require of %s give the very same objects',
  async (entry) => {
    const source = `
    import { createRequire } from 'node:module';
    import * as imported from '${entry}';
    const required = createRequire(process.cwd() + '/')('${entry}');
    const names = Object.keys(imported);
    const differing = names.filter((name) => imported[name] === undefined || imported[name] !== required[name]);
    console.log(JSON.stringify({ names, differing }));
  `;
    const { names, differing } = JSON.parse(await outputOf(runProgram(source)));

    expect(names).not.toEqual([]);
    expect(differing).toEqual([]);
  },
);

test('loading the package loads only the dependency that follows redirects', async () => {
  const { dependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  const source = `require('rezo'); console.log(Object.keys(require.cache).join('\\n'));`;
  const loaded = await outputOf(runProgram(source, { type: 'commonjs' }));

  expect(loaded).toContain(join('dist', 'index.cjs'));
  expect(Object.keys(dependencies).filter((name) => loaded.includes(join('node_modules', name)))).toEqual([
    'follow-redirects',
  ]);
});
