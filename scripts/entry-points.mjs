// The table of entry points, and the fields of package.json that follow from it.

/**
 * Where each file of src/entries runs. `everywhere` and `by path` also get browser builds, and `by path` can be
 * reached in them by tools that ignore `exports`.
 */
const ENTRY_POINTS = {
  core: 'by path',
  features: 'by path',
  auth: 'by path',
  testing: 'by path',
  debug: 'by path',
  otel: 'by path',
  'adapters/fetch': 'everywhere',
  'adapters/xhr': 'everywhere',
  'adapters/react-native': 'everywhere',
  'adapters/*': 'node',
  crawler: 'node',
  redis: 'node',
  disk: 'node',
  stealth: 'node',
  cookies: 'node',
  pac: 'node',
};

/** axios's paths to its internal files, each with the entry points that stand in for them. They run everywhere. */
const AXIOS_PATHS = { 'unsafe/*.js': 'unsafe/*', 'lib/adapters/*.js': 'unsafe/adapters/*' };

/** Bun and Deno may also set a condition of the second list, so they come first. */
const NODE_CONDITIONS = ['bun', 'deno'];
const BROWSER_CONDITIONS = ['react-native', 'workerd', 'worker', 'edge-light', 'browser'];

const names = Object.keys(ENTRY_POINTS);
const portable = names.filter((name) => ENTRY_POINTS[name] !== 'node');
const byPath = names.filter((name) => ENTRY_POINTS[name] === 'by path');

export const hasBrowserBuild = (name) =>
  name === 'index' || name.startsWith('unsafe/') || portable.includes(name);

const objectOf = (keys, toEntry) => Object.fromEntries(keys.map(toEntry));

/** The conditions that lead to one entry point's files, for `import` and `require`. `build` is node, browser or either. */
function targetsOf(name, build) {
  function filesOf(system, browserFolder) {
    const node = `./dist/${name}.${system}js`;
    const browser = `./dist/${browserFolder}/${name}.${system}js`;
    return {
      types: `./dist/${name}.d.${system}ts`,
      ...(build === 'either' && objectOf(NODE_CONDITIONS, (condition) => [condition, node])),
      ...(build === 'either' && objectOf(BROWSER_CONDITIONS, (condition) => [condition, browser])),
      default: build === 'browser' ? browser : node,
    };
  }
  return { import: filesOf('m', 'esm'), default: filesOf('c', 'browser') };
}

/** The default import, which the `rezo-core` condition turns into the core. */
const mainTargets = (build) => ({ 'rezo-core': targetsOf('core', build), ...targetsOf('index', build) });

const typingsOf = (name, folder = 'dist', extension = 'd.cts') => [`./${folder}/${name}.${extension}`];
const axiosPaths = (toEntry) =>
  Object.fromEntries(Object.entries(AXIOS_PATHS).map(([path, name]) => toEntry(path, name)));

export const manifestFields = {
  // `rezo/pac` exports nothing, so a bundler would otherwise drop it.
  sideEffects: ['./dist/pac.mjs', './dist/pac.cjs', './dist/internal/pac.cjs'],
  browser: {
    './dist/index.cjs': './dist/browser/index.cjs',
    ...objectOf(byPath, (name) => [`./${name}`, `./dist/browser/${name}.cjs`]),
  },
  typesVersions: {
    '<4.7': {
      'dist/*': typingsOf('index', 'dist/ts4.1', 'd.ts'),
      ...axiosPaths((path, name) => [path, typingsOf(name, 'dist/ts4.1', 'd.ts')]),
      '*': typingsOf('*', 'dist/ts4.1', 'd.ts'),
    },
    '*': {
      ...objectOf(
        names.filter((name) => !/^adapters\/\w/.test(name)),
        (name) => [name, typingsOf(name)],
      ),
      ...axiosPaths((path, name) => [path, typingsOf(name)]),
      'dist/node/axios.cjs': typingsOf('index'),
      'dist/browser/axios.cjs': typingsOf('index'),
      ...objectOf(byPath, (name) => [`dist/browser/${name}.cjs`, typingsOf(name)]),
    },
  },
  exports: {
    '.': mainTargets('either'),
    ...objectOf(portable, (name) => [`./${name}`, targetsOf(name, 'either')]),
    ...axiosPaths((path, name) => [`./${path}`, targetsOf(name, 'either')]),
    './dist/node/axios.cjs': mainTargets('node'),
    './dist/browser/axios.cjs': mainTargets('browser'),
    './dist/esm/*.js': { types: './dist/core.d.mts', default: './dist/esm/*.js' },
    './dist/*.js': { types: './dist/core.d.cts', default: './dist/*.js' },
    ...objectOf(byPath, (name) => [`./dist/browser/${name}.cjs`, targetsOf(name, 'browser')]),
    // One pattern serves the entry points that run only on Node. The `null` targets hide what else it would match.
    './*': targetsOf('*', 'node'),
    ...objectOf(['index', 'internal/*', 'browser/*', 'esm/*'], (path) => [`./${path}`, null]),
    './package.json': './package.json',
  },
};
