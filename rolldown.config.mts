import { readdirSync, readFileSync } from 'node:fs';
import type { RolldownOptions } from 'rolldown';
import { browserTwins, eagerParts, noBareImports } from './scripts/build/browser.mts';
import { entryWrappers } from './scripts/build/entry-wrappers.mts';
import { asciiOnly, lazyParts, SHARED, unbundledPac } from './scripts/build/node.mts';
import { optionalPeers } from './scripts/build/optional-peers.mts';
import { oldBuiltins } from './scripts/build/old-browsers.mts';
import { filesByPath, standalone } from './scripts/build/standalone.mts';
import { DECODER_FILE, DECODER_SOURCE, textDecoder } from './scripts/build/text-decoder.mts';
import { hasBrowserBuild } from './scripts/entry-points.mjs';

const ENTRIES = readdirSync('src/entries', { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => path.replaceAll('\\', '/').slice(0, -'.ts'.length))
  .toSorted();

const inputOf = (names: string[]) =>
  Object.fromEntries(names.map((name) => [name, `src/entries/${name}.ts`]));

/** Packages and Node's modules stay imports. The helpers for older syntax are part of the build. */
const external = /^(?!src\/|\w:|@oxc-project\/runtime\/)[\w@]/;

/**
 * The package holds `src` once, so the maps need no copy of it. Our plugins keep every line in its place, so they
 * need no maps of their own.
 */
const SOURCE_MAPS = { sourcemap: true, sourcemapExcludeSources: true };

/** The features of a build's default import. Any other is read only with the entry point that exports it. */
function defaultFeatures(suffix: string): RegExp {
  const lists = ['features', `build-features${suffix}`].map((name) =>
    readFileSync(`src/presets/rezo/${name}.ts`, 'utf8'),
  );
  const imports = lists.join('').matchAll(/^import \{.*(features\/[\w/-]+)';$/gm);
  return new RegExp([...imports].map(([, path]) => `src/${path}\\.ts$`.replaceAll('/', '[\\\\/]')).join('|'));
}

/**
 * Few files load quickest. The core, the features and the default client are one each, so that `rezo/core` reads no
 * feature and `rezo/features` installs none.
 */
const chunksFor = (suffix: string) => ({
  groups: [
    { name: 'core', test: /src[\\/]presets[\\/]core[\\/]/, priority: 2 },
    { name: 'features', test: defaultFeatures(suffix), priority: 1 },
    { name: 'rezo', test: /src[\\/]presets[\\/]rezo[\\/]default-instance\.ts$/ },
  ],
});

/**
 * Node gets one CommonJS build, in dist/internal, so that `require` and `import` share every object and a lazy
 * `require('package')` stays synchronous and visible to bundlers. Each file in src/entries then gets thin
 * wrappers, which package.json exports.
 */
const node: RolldownOptions = {
  input: inputOf(ENTRIES),
  platform: 'node',
  transform: { target: 'node20.19' },
  external,
  output: {
    dir: 'dist',
    format: 'cjs',
    entryFileNames: 'internal/[name].cjs',
    // The variable that holds a chunk is named after it, and Rolldown cannot bundle that again if the file is too.
    chunkFileNames: `${SHARED}[name].chunk.cjs`,
    paths: { [DECODER_SOURCE]: `./${DECODER_FILE}` },
    exports: 'named',
    esModule: false,
    ...SOURCE_MAPS,
    strict: true,
    // Reading the source is most of the time that an import takes.
    comments: { jsdoc: false },
    codeSplitting: chunksFor(''),
  },
  plugins: [lazyParts, unbundledPac, optionalPeers, asciiOnly, entryWrappers('cjs', 'mjs'), filesByPath],
};

const browserEntries = inputOf(ENTRIES.filter(hasBrowserBuild));

/** For browsers, workers and React Native. Modules stay apart, so that a bundler can drop the unused ones. */
const browserModules: RolldownOptions = {
  input: browserEntries,
  platform: 'neutral',
  transform: { target: 'es2022' },
  external,
  output: {
    dir: 'dist/esm',
    format: 'esm',
    ...SOURCE_MAPS,
    preserveModules: true,
    preserveModulesRoot: 'src',
    entryFileNames: ({ isEntry }) => (isEntry ? '[name].mjs' : 'internal/[name].mjs'),
  },
  plugins: [browserTwins, eagerParts, oldBuiltins, noBareImports],
};

/** The same for `require`, as in Jest's jsdom environment, in syntax that bundlers older than `exports` can parse. */
const browserCommonJs: RolldownOptions = {
  ...node,
  input: browserEntries,
  output: { ...node.output, dir: 'dist/browser', codeSplitting: chunksFor('.browser') },
  transform: { target: 'es2018' },
  plugins: [browserTwins, eagerParts, oldBuiltins, entryWrappers('cjs')],
};

// They are built in this order, and the last reads dist/esm.
export default [node, textDecoder, browserModules, browserCommonJs, ...standalone(browserCommonJs.transform)];
