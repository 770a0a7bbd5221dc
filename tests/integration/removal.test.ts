import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { projectRoot, runCommand } from '../support/program';

test('without the cache’s folder and its entries in the preset, all compiles but what imports it by name', async () => {
  const cwd = temporaryFolder();
  for (const name of ['src', 'tsconfig.json', 'package.json'])
    cpSync(join(projectRoot, name), join(cwd, name), { recursive: true });
  symlinkSync(join(projectRoot, 'node_modules'), join(cwd, 'node_modules'), 'junction');

  rmSync(join(cwd, 'src/features/cache'), { recursive: true });
  const entries = /^import .*\/features\/cache\/.*\n|Feature<CacheTypes>,|\bcache(Modes)?\(\w*\),/gm;
  for (const name of ['build-features.ts', 'build-features.browser.ts']) {
    const preset = join(cwd, 'src/presets/rezo', name);
    writeFileSync(preset, readFileSync(preset, 'utf8').replace(entries, ''));
  }

  const tsc = join(projectRoot, 'node_modules/typescript/bin/tsc');
  const { stdout } = await runCommand(process.execPath, [tsc, '--pretty', 'false'], {
    cwd,
    timeout: 280_000,
  });
  const failing = new Set([...stdout.matchAll(/^src\/(.+?)\(\d+,\d+\): error/gm)].map(([, file]) => file));
  const importers = readdirSync(join(cwd, 'src'), { recursive: true }).filter(
    (file) =>
      file.endsWith('.ts') && readFileSync(join(cwd, 'src', file), 'utf8').includes('/features/cache/'),
  );

  expect([...failing].sort(), stdout).toEqual(importers.sort());
  expect(importers).toContain('entries/features.ts');
  expect(importers.filter((file) => !/^(entries|addons)\//.test(file))).toEqual([]);
});
