import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';

// Node loads the script itself, as `npm run reference` does.
const load = createRequire(import.meta.url);
const { referencePages } = load('../../scripts/reference/pages.mjs');

const read = (path: string): string => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
const ADVICE = 'Run `npm run reference`, and commit what it writes';

test('the API pages are what the declarations give', { timeout: 120_000 }, async () => {
  const pages: Map<string, string> = await referencePages();
  const onDisk = ['api.md', ...readdirSync('docs/reference/api').map((file) => `api/${file}`)];

  expect(onDisk.map((file) => `docs/reference/${file}`).sort(), ADVICE).toEqual([...pages.keys()].sort());
  for (const [path, text] of pages) expect(read(path), `${path} is out of date. ${ADVICE}`).toBe(text);
});

// This reads the built code and not the declarations, so it also finds what the script overlooks.
test('the API index has every entry point, with all that it exports', () => {
  const entries = readdirSync('src/entries', { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.browser.ts'))
    .map((file) => file.replaceAll('\\', '/').replace(/\.ts$/, ''));
  const parts = read('docs/reference/api.md').split(/^(?:## |\| )/m);

  const missing = entries.flatMap((entry) => {
    const name = entry === 'index' ? 'rezo' : `rezo/${entry}${entry.startsWith('unsafe/') ? '.js' : ''}`;
    const part = parts.find((text) => text.startsWith(`\`${name}\``));
    if (!part) return [name];
    return Object.keys(load(resolve(`dist/${entry}.mjs`)))
      .filter((key) => /^[a-z]\w*$/i.test(key) && !part.includes(`[\`${key}\`]`))
      .map((key) => `${key} of ${name}`);
  });

  expect(entries.length).toBeGreaterThan(20);
  expect(missing, ADVICE).toEqual([]);
});
