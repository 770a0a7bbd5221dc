// A runtime is the `node` that runs every contender, and the `root` from which they find rezo and its peers.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { newestNode } from '../../support/programs/newest-node.mjs';
import { projectRoot } from './programs.mjs';

/** Several of these need Node 22, so they cannot be devDependencies. A plugin must sit beside its host. */
const CURRENT = {
  axios: createRequire(import.meta.url)('../../../package.json').devDependencies.axios,
  got: '16.3.2',
  ky: '2.2.0',
  undici: '8.14.1',
  'axios-cache-interceptor': '1.13.0',
  'axios-cookiejar-support': '7.0.0',
  'axios-retry': '4.5.0',
  'eventsource-parser': '3.1.1',
  'http-cookie-agent': '8.0.0',
  keyv: '5.6.0',
  'tough-cookie': '6.1.1',
};

export const thisRuntime = { node: process.execPath, root: projectRoot };

function install(dependencies) {
  const manifest = JSON.stringify({ private: true, dependencies });
  const digest = createHash('sha256').update(manifest).digest('hex').slice(0, 8);
  const folder = join(projectRoot, `node_modules/.cache/bench-peers-${digest}`);
  const finished = join(folder, 'installed');
  if (existsSync(finished)) return folder;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), manifest);
  const quietly = ['--no-audit', '--no-fund', '--loglevel=error'];
  execFileSync('npm', ['install', '--prefix', folder, '--ignore-scripts', ...quietly], { stdio: 'pipe' });
  writeFileSync(finished, '');
  return folder;
}

export const newestRuntime = async () => runtimeWith(CURRENT, await newestNode());

/** A copy of the build sits below the packages, so rezo finds them with no loader hook to slow its start. */
export function runtimeWith(packages, node = process.execPath) {
  const root = mkdtempSync(join(install({ axios: CURRENT.axios, ...packages }), 'rezo-'));
  process.once('exit', () => rmSync(root, { recursive: true, force: true }));
  for (const path of ['package.json', 'dist', 'tests/bench'])
    cpSync(join(projectRoot, path), join(root, path), { recursive: true });
  return { node, root };
}

export function describeRuntime({ node, root }) {
  const { resolve } = createRequire(join(root, 'package.json'));
  const versionIn = (file) => JSON.parse(readFileSync(file, 'utf8')).version;
  const versionOf = (name) => {
    const files = resolve.paths(name).map((folder) => join(folder, name, 'package.json'));
    const file = files.find(existsSync);
    if (!file) throw new Error(`The benchmark needs ${name}. Run npm install`);
    return `${name} ${versionIn(file)}`;
  };
  const version = execFileSync(node, ['--version'], { encoding: 'utf8' }).trim();
  return {
    node: version,
    machine: `${availableParallelism()} × ${cpus()[0]?.model}`,
    packages: [`rezo ${versionIn(join(root, 'package.json'))}`, ...Object.keys(CURRENT).map(versionOf)],
  };
}
