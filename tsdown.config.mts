import { defineConfig, type UserConfig } from 'tsdown';
import { browserTwins, eagerParts, noBareImports } from './.ci/build/browser.mts';
import { entryWrappers } from './.ci/build/entry-wrappers.mts';
import { asciiOnly, lazyParts, SHARED } from './.ci/build/node.mts';
import { shortNames } from './.ci/build/short-names.mts';
import { arrowFunctions, plainNamespaces } from './.ci/build/short-syntax.mts';
import { compactStatusCodes } from './.ci/build/status-codes.mts';

/**
 * Node gets one CommonJS build, in dist/internal, so that `require` and `import` share every object and a lazy
 * `require('package')` stays synchronous and visible to bundlers. Each file in src/entries then gets thin
 * wrappers, which package.json exports.
 */
const node: UserConfig = {
  entry: { '*': 'src/entries/**/*.ts' },
  format: 'cjs',
  platform: 'node',
  target: 'node20.19',
  dts: false,
  report: false,
  cjsDefault: false,
  deps: { skipNodeModulesBundle: true },
  checks: { legacyCjs: false },
  outputOptions: {
    entryFileNames: 'internal/[name].cjs',
    // The variable that holds a chunk is named after it, and Rolldown cannot bundle that again if the file is too.
    chunkFileNames: `${SHARED}[name].chunk.cjs`,
    exports: 'named',
    esModule: false,

    strict: true,
    // Reading the source is most of the time that an import takes.
    comments: { jsdoc: false },
    // Few files load quickest. The core, the features and the default client are one each, so that `rezo/core`
    // reads no feature and `rezo/features` installs none.
    codeSplitting: {
      groups: [
        { name: 'core', test: /src[\\/]presets[\\/]core[\\/]/, priority: 2 },
        { name: 'features', test: /src[\\/]features[\\/][\w-]+[\\/]index\.ts$/, priority: 1 },
        { name: 'rezo', test: /src[\\/]presets[\\/]rezo[\\/]default-instance\.ts$/ },
      ],
    },
  },
  plugins: [lazyParts, compactStatusCodes, asciiOnly, entryWrappers('cjs', 'mjs')],
};

const browserEntries = {
  '*': 'src/entries/{index,core,features}.ts',
  'adapters/*': 'src/entries/adapters/{fetch,xhr,react-native}.ts',
  'unsafe/*': 'src/entries/unsafe/**/*.ts',
};

/** For browsers, workers and React Native. Modules stay apart, so that a bundler can drop the unused ones. */
const browserModules: UserConfig = {
  entry: browserEntries,
  outDir: 'dist/esm',
  format: 'esm',
  platform: 'neutral',
  target: 'es2022',
  dts: false,
  report: false,
  deps: node.deps,
  outputOptions: {
    preserveModules: true,
    preserveModulesRoot: 'src',
    entryFileNames: ({ isEntry }) => (isEntry ? '[name].mjs' : 'internal/[name].mjs'),
  },
  plugins: [
    browserTwins,
    eagerParts,
    compactStatusCodes,
    plainNamespaces,
    arrowFunctions,
    shortNames,
    noBareImports,
  ],
};

/** The same for `require`, as in Jest's jsdom environment, in syntax that bundlers older than `exports` can parse. */
const browserCommonJs: UserConfig = {
  ...node,
  entry: browserEntries,
  outDir: 'dist/browser',
  target: 'es2019',
  plugins: [browserTwins, eagerParts, compactStatusCodes, entryWrappers('cjs')],
};

export default defineConfig([node, browserModules, browserCommonJs]);
