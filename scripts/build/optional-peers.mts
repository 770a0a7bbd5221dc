// An optional peer goes into a program's bundle if it is installed, and draws no warning if it is not.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix, sep } from 'node:path';
import type * as Rolldown from 'rolldown';

const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const PEERS = [...Object.keys(peerDependencies), 'bullmq/package.json'];
const LOADER = 'internal/webpack-peer-loader.cjs';

/** Within node_modules. A checkout that lacks a peer still builds. */
function mainFileOf(name: string): string {
  if (name.endsWith('.json')) return name;
  if (!existsSync(`node_modules/${name}`)) return `${name}/package.json`;
  const path = createRequire(import.meta.url)
    .resolve(name)
    .replaceAll(sep, '/');
  return path.slice(path.lastIndexOf(`/node_modules/${name}/`) + '/node_modules/'.length);
}

/**
 * webpack and @vercel/nft warn of a plain `require` that finds nothing, even inside `try`. So webpack asks our
 * loader, and nft learns of the package from a path that is never used. Other bundlers fold `true && require`.
 */
function quietRequire(name: string, loader: string, siblings: string): string {
  const byWebpack = `module["require"]("!!${loader}!${loader}?${name}")`;
  const byOthers = `(false && String(__dirname + "/${siblings}/${mainFileOf(name)}"), (true && require)("${name}"))`;
  return `(typeof __webpack_require__ === "function" ? ${byWebpack} : ${byOthers})`;
}

export const optionalPeers: Rolldown.Plugin = {
  name: 'optional-peers',
  generateBundle(_options, bundle) {
    const source = readFileSync('scripts/build/webpack-peer-loader.cjs', 'utf8');
    this.emitFile({ type: 'asset', fileName: LOADER, source });
    for (const chunk of Object.values(bundle)) {
      if (chunk.type !== 'chunk') continue;
      const loader = `./${posix.relative(posix.dirname(chunk.fileName), LOADER)}`;
      const siblings = posix.relative(posix.join('dist', posix.dirname(chunk.fileName)), '..');
      chunk.code = PEERS.reduce(
        (code, name) => code.replaceAll(`require("${name}")`, quietRequire(name, loader, siblings)),
        chunk.code,
      );
    }
  },
};
