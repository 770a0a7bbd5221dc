import { mkdtemp, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { runCommand } from '../program';

/** What a project installs to run the bundlers. */
export const BUNDLER_PACKAGES = [
  'vite@8.4.4',
  'webpack@5.114.1',
  'webpack-cli@6.0.1',
  'rollup@4.71.1',
  '@rollup/plugin-node-resolve@16.1.0',
  'parcel@2.16.4',
  // A dependency of Parcel, held at a version that Parcel is known to run with.
  '@lezer/lr@1.4.2',
];

export interface Build {
  /** The bundler's command line. It makes a production build of main.js, in dist/. */
  command: string[];
  /** The application's files, by name. */
  files: Record<string, string>;
}

const MODULE_PAGE = '<!doctype html><title>App</title><script type="module" src="./main.js"></script>';

export const vite: Build = { command: ['vite', 'build'], files: { 'index.html': MODULE_PAGE } };

export const webpack: Build = {
  command: ['webpack', './main.js', '--mode=production', '--stats=errors-warnings'],
  files: {},
};

export const parcel: Build = {
  // Parcel would otherwise install a polyfill for each Node global that it meets.
  command: [
    'parcel',
    'build',
    'index.html',
    '--dist-dir=dist',
    '--no-autoinstall',
    '--no-cache',
    '--log-level=warn',
  ],
  files: { 'index.html': MODULE_PAGE },
};

/** Rollup finds no package without this plugin. */
export function rollup(resolveOptions: object = {}): Build {
  const plugin = `node-resolve=${JSON.stringify({ browser: true, ...resolveOptions })}`;
  return {
    command: ['rollup', 'main.js', '--format=iife', '--file=dist/main.js', '--plugin', plugin],
    files: {},
  };
}

/** A bundler's build with more files and more arguments. */
export function extend(base: Build, files: Build['files'], ...args: string[]): Build {
  return { command: [...base.command, ...args], files: { ...base.files, ...files } };
}

/** Builds in a new folder of the project, and gives the files of dist/ by URL path. A warning is a failure. */
export async function build(project: string, { command, files }: Build): Promise<Map<string, string>> {
  const cwd = await mkdtemp(join(project, 'app-'));
  for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text);

  const [bundler, ...args] = command;
  const { stdout, stderr, code } = await runCommand(join(project, 'node_modules/.bin', bundler), args, {
    cwd,
    // Vitest sets NODE_ENV to `test`, which would turn off parts of a production build.
    env: { NODE_ENV: undefined },
    timeout: 200_000,
  });
  if (code !== 0 || complaints(bundler, stdout, stderr))
    throw new Error(`${bundler} warned or failed, with exit code ${code}\n${stdout}\n${stderr}`);

  const dist = join(cwd, 'dist');
  const output = new Map<string, string>();
  for (const entry of await readdir(dist, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) output.set(path.slice(dist.length), await readFile(path, 'utf8'));
  }
  return output;
}

/** All that a bundler printed, less its reports of progress. */
function complaints(bundler: string, stdout: string, stderr: string): string {
  // Vite reports progress on stdout, and warns on stderr.
  if (bundler === 'vite') return stderr.trim();
  const progress = /^(webpack compiled successfully|main\.js → .*|created dist\/main\.js in .*)$/gm;
  return stripVTControlCharacters(`${stdout}\n${stderr}`).replace(progress, '').trim();
}
