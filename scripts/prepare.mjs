// Builds the package on an install. Bun gives a git dependency no devDependencies, so there they are installed
// here first, beside a copy of the source, and leave nothing behind in the program's node_modules.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve, sep } from 'node:path';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' });

function build(folder) {
  for (const step of ['code', 'types']) run(folder, process.execPath, `scripts/build-${step}.mjs`);
}

function buildWithBun() {
  const copy = mkdtempSync(join(tmpdir(), 'rezo-build-'));
  try {
    for (const path of ['scripts', 'src', 'package.json', 'rolldown.config.mts', 'tsconfig.json'])
      cpSync(path, join(copy, path), { recursive: true });
    // The program's settings name its registry.
    for (const name of ['.npmrc', 'bunfig.toml']) {
      const settings = join(process.cwd().split(`${sep}node_modules${sep}`)[0], name);
      if (existsSync(settings)) cpSync(settings, join(copy, name));
    }
    run(copy, 'bun', 'install', '--ignore-scripts');
    build(copy);
    cpSync(join(copy, 'dist'), 'dist', { recursive: true });
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

// The others build in a clone of their own. The environment would not tell: Bun keeps what an outer npm has set.
const isInPlace = basename(resolve('..')) === 'node_modules';
if (isInPlace && !existsSync('node_modules/rolldown')) buildWithBun();
else build('.');
