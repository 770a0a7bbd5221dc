import { defineConfig, type Rolldown } from 'tsdown';

/**
 * Node gets one CommonJS build, in dist/core, so that `require` and `import` share every object and a lazy
 * `require('package')` stays synchronous and visible to bundlers. Each file in src/entries then gets thin
 * wrappers, which package.json exports.
 */
export default defineConfig({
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
    entryFileNames: 'core/[name].cjs',
    chunkFileNames: 'core/shared/[name].cjs',
    exports: 'named',
    esModule: false,
    strict: true,
    // All that the main entry needs is one file; what only other entries need stays out of it.
    codeSplitting: { groups: [{ name: 'rezo', test: /src[\\/]entries[\\/]index\.ts$/ }] },
  },
  plugins: [
    {
      name: 'entry-wrappers',
      generateBundle(_options, bundle) {
        for (const chunk of Object.values(bundle)) {
          if (chunk.type !== 'chunk' || !chunk.isEntry) continue;
          const wrappers = chunk.name === 'index' ? callableWrappers(chunk) : plainWrappers(chunk);
          for (const [extension, lines] of Object.entries(wrappers)) {
            const source = `${lines.join('\n')}\n`;
            this.emitFile({ type: 'asset', fileName: `${chunk.name}.${extension}`, source });
          }
        }
      },
    },
  ],
});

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
    mjs: [`import rezo from './index.cjs';`, namedExports(chunk, 'rezo'), `export default rezo;`],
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
      `module.exports = Object.defineProperty({ ...require('${core}') }, '__esModule', { value: true });`,
    ],
    mjs,
  };
}

function namedExports(chunk: Rolldown.OutputChunk, source: string): string {
  return `export const { ${chunk.exports.filter((name) => name !== 'default').join(', ')} } = ${source};`;
}
