// What the package costs before its first request: time to load on Node, and bytes in a browser.
import { execFileSync } from 'node:child_process';
import { relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { pinning, projectRoot } from './programs.mjs';
import { alternate } from './rounds.mjs';

const PACKAGES = ['rezo', 'axios'];

function timeToLoad(type, expression) {
  const [taskset, ...pin] = pinning().client;
  const source = `
    const start = performance.now();
    const client = ${expression};
    const time = performance.now() - start;
    if (typeof client.get !== 'function') throw new Error('No client was loaded');
    process.stdout.write(String(time));`;
  const command = [...pin, process.execPath, `--input-type=${type}`, '--eval', source];
  return Number(execFileSync(taskset, command, { cwd: projectRoot, encoding: 'utf8' }));
}

/** Milliseconds, each from a fresh process. */
export function measureLoading(rounds) {
  return alternate(PACKAGES, rounds, (name) => ({
    import: timeToLoad('module', `(await import('${name}')).default`),
    require: timeToLoad('commonjs', `require('${name}')`),
  }));
}

/** The gzipped kB of the entry and of all that it imports statically. */
async function bundledSize(name, splitting) {
  const { metafile, outputFiles } = await build({
    stdin: { contents: `import client from '${name}'; globalThis.client = client;`, resolveDir: projectRoot },
    absWorkingDir: projectRoot,
    outdir: 'bundle',
    platform: 'browser',
    format: 'esm',
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    logLevel: 'error',
    splitting,
  });
  const upFront = new Set(['bundle/stdin.js']);
  for (const file of upFront) {
    for (const { kind, path } of metafile.outputs[file].imports)
      if (kind === 'import-statement') upFront.add(path);
  }
  return outputFiles
    .filter(({ path }) => upFront.has(relative(projectRoot, path)))
    .reduce((sum, { contents }) => sum + gzipSync(contents, { level: 9 }).length / 1000, 0);
}

export async function measureBundles() {
  const sizes = {};
  for (const name of PACKAGES) {
    sizes[name] = { upFront: await bundledSize(name, true), whole: await bundledSize(name, false) };
  }
  return sizes;
}
