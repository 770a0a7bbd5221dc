import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { defineConfig, type Rolldown, type UserConfig } from 'tsdown';

const SHARED = 'internal/shared/';

const CALLABLE_ENTRIES = ['index', 'core'];

const entryWrappers = (...extensions: (keyof Wrappers)[]): Rolldown.Plugin => ({
  name: 'entry-wrappers',
  generateBundle(_options, bundle) {
    for (const chunk of Object.values(bundle)) {
      if (chunk.type !== 'chunk' || !chunk.isEntry || chunk.fileName.startsWith(SHARED)) continue;
      const wrappers = CALLABLE_ENTRIES.includes(chunk.name) ? callableWrappers(chunk) : plainWrappers(chunk);
      for (const extension of extensions) {
        const source = `${wrappers[extension].join('\n')}\n`;
        this.emitFile({ type: 'asset', fileName: `${chunk.name}.${extension}`, source });
      }
    }
  },
});

/** In the browser builds, `x.browser.ts` takes the place of `x.ts`. */
const browserTwins: Rolldown.Plugin = {
  name: 'browser-twins',
  async resolveId(source, importer) {
    const twin = (await this.resolve(source, importer))?.id.replace(/([\w-]+)\.ts$/, '$1.browser.ts');
    return twin?.endsWith('.browser.ts') && existsSync(twin) ? twin : null;
  },
};

/** A `require` of our own module gets a file of its own. Rolldown would inline it, for Node to parse at once. */
const lazyParts: Rolldown.Plugin = {
  name: 'lazy-parts',
  async resolveId(source, importer, { kind }) {
    if (kind !== 'require-call' || !source.startsWith('.')) return null;
    const { id } = (await this.resolve(source, importer))!;
    const file = `${basename(dirname(id))}-${basename(id, '.ts')}.part.cjs`;
    this.emitFile({ type: 'chunk', id, fileName: SHARED + file });
    return { id: `./${file}`, external: true };
  },
};

/** Turns `const load = lazy(() => require('./part'))` into an import, so that a browser never loads late. */
const eagerParts: Rolldown.Plugin = {
  name: 'eager-parts',
  transform(source) {
    let code = source;
    for (const [loader, name, path] of source.matchAll(
      /const (\w+) = lazy<[^>]*>\(\s*\(\) =>\s*require\('(\.[^']*)'\),?\s*\);/g,
    ))
      code = code.replace(loader, `import * as ${name} from '${path}';`).replaceAll(`${name}()`, name);
    return code === source ? null : code;
  },
};

/** One character beyond Latin-1 makes V8 keep a whole file at two bytes a character. */
const asciiOnly: Rolldown.Plugin = {
  name: 'ascii-only',
  generateBundle(_options, bundle) {
    const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const chunk of Object.values(bundle))
      if (chunk.type === 'chunk') chunk.code = chunk.code.replace(/[\u0080-\uffff]/g, escape);
  },
};

/** Rolldown leaves these behind for inlined constants and re-exports, and `sideEffects: false` makes bundlers warn. */
const noBareImports: Rolldown.Plugin = {
  name: 'no-bare-imports',
  generateBundle(_options, bundle) {
    for (const chunk of Object.values(bundle))
      if (chunk.type === 'chunk') chunk.code = chunk.code.replace(/^import "\.[^"]*";\n/gm, '');
  },
};

/** A compiled enum spells each name twice. The source stays an enum, because programs use it as a type. */
const compactStatusCodes: Rolldown.Plugin = {
  name: 'compact-status-codes',
  load(id) {
    if (basename(id) !== 'status-codes.ts') return null;
    const members = [...readFileSync(id, 'utf8').matchAll(/^ +(\w+) = (\d+),$/gm)];
    return `const codes = { ${members.map(([, name, code]) => `${name}: ${code}`).join(', ')} };
      const withNames = () => { for (const name of Object.keys(codes)) codes[codes[name]] = name; return codes; };
      export const HttpStatusCode = /* @__PURE__ */ withNames();`;
  },
};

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
    // Few files load quickest. The core is one and the features another, so `rezo/core` reads no feature.
    codeSplitting: {
      groups: [
        { name: 'core', test: /src[\\/]presets[\\/]core[\\/]/, priority: 1 },
        { name: 'features', test: /src[\\/]features[\\/][\w-]+[\\/]index\.ts$/ },
      ],
    },
  },
  plugins: [lazyParts, compactStatusCodes, asciiOnly, entryWrappers('cjs', 'mjs')],
};

const browserEntries = {
  '*': 'src/entries/{index,core,features}.ts',
  'adapters/*': 'src/entries/adapters/{fetch,xhr}.ts',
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
  plugins: [browserTwins, eagerParts, compactStatusCodes, noBareImports],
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

interface Wrappers {
  cjs: string[];
  mjs: string[];
}

/** As with axios, `require` gives the client itself, which carries the named exports. */
function callableWrappers(chunk: Rolldown.OutputChunk): Wrappers {
  return {
    cjs: [
      `'use strict';`,
      `const rezo = require('./${chunk.fileName}').default;`,
      `rezo.default = rezo;`,
      `module.exports = rezo;`,
    ],
    mjs: [`import rezo from './${chunk.name}.cjs';`, namedExports(chunk, 'rezo'), `export default rezo;`],
  };
}

function plainWrappers(chunk: Rolldown.OutputChunk): Wrappers {
  const depth = chunk.name.split('/').length - 1;
  const core = `${'../'.repeat(depth) || './'}${chunk.fileName}`;
  const mjs = [`import entry from '${core}';`, namedExports(chunk, 'entry')];
  if (chunk.exports.includes('default')) mjs.push('export default entry.default;');
  return {
    // Without the marker, a default import compiled to `require` would give the whole exports object.
    cjs: [
      `'use strict';`,
      `Object.defineProperty(exports, '__esModule', { value: true });`,
      `const entry = require('${core}');`,
      // One by one, so that tools which only read the file can see them.
      ...chunk.exports.map((name) => `exports.${name} = entry.${name};`),
    ],
    mjs,
  };
}

function namedExports(chunk: Rolldown.OutputChunk, source: string): string {
  return `export const { ${chunk.exports.filter((name) => name !== 'default').join(', ')} } = ${source};`;
}
