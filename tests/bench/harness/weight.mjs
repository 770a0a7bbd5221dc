// What the package costs before its first request: time to load on Node, and bytes in a bundle.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { pinning, projectRoot } from './programs.mjs';
import { alternate } from './rounds.mjs';

const PACKAGES = ['rezo', 'axios'];

function timeToLoad({ node, root }, type, expression) {
  const [taskset, ...pin] = pinning().client;
  const source = `
    const start = performance.now();
    const client = ${expression};
    const time = performance.now() - start;
    if (typeof client.get !== 'function') throw new Error('No client was loaded');
    process.stdout.write(String(time));`;
  const command = [...pin, node, `--input-type=${type}`, '--eval', source];
  return Number(execFileSync(taskset, command, { cwd: root, encoding: 'utf8' }));
}

/** Milliseconds, each from a fresh process. */
export function measureLoading(runtime, rounds) {
  return alternate(PACKAGES, rounds, (name) => ({
    import: timeToLoad(runtime, 'module', `(await import('${name}')).default`),
    require: timeToLoad(runtime, 'commonjs', `require('${name}')`),
  }));
}

export async function bundled(contents, options) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: projectRoot },
    bundle: true,
    minify: true,
    write: false,
    logLevel: 'error',
    ...options,
  });
  return outputFiles[0].contents;
}

/** The gzipped kB of a program for browsers, bundled in one file. */
async function bundledSize(contents) {
  return (
    gzipSync(await bundled(contents, { platform: 'browser', format: 'esm' }), { level: 9 }).length / 1000
  );
}

/** The kB of a program for Node. It has installed none of the optional peers that this checkout has. */
async function nodeSize(contents) {
  const { peerDependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  return (
    (await bundled(contents, { platform: 'node', external: Object.keys(peerDependencies) })).length / 1000
  );
}

const HELPERS = ['checkOption', 'defineFeature', 'isFinal', 'isPublicAddress', 'resend'];
/** A capital marks a class. */
const isFeature = (name) => /^[a-z]/.test(name) && !HELPERS.includes(name);

const programOf = (name) => `import client from '${name}'; globalThis.client = client;`;

/**
 * `clients` and `node` have whole bundles. `features` has what each adds to `rezo/core` in a browser, with the
 * features that it requires.
 */
export async function measureBundles() {
  const [clients, node] = [{}, {}];
  for (const name of ['axios', 'rezo/core', 'rezo']) {
    clients[name] = await bundledSize(programOf(name));
    node[name] = await nodeSize(programOf(name));
  }
  node['rezo and rezo/pac'] = await nodeSize(`import 'rezo/pac'; ${programOf('rezo')}`);

  const features = {};
  for (const name of Object.keys(await import('rezo/features')).filter(isFeature)) {
    const size = await bundledSize(`import client from 'rezo/core'; import { ${name} } from 'rezo/features';
      globalThis.client = client.create({ features: [${name}()] });`);
    features[name] = size - clients['rezo/core'];
  }
  return { clients, features, node };
}
