// The thin files that package.json exports, over the CommonJS build.
import type * as Rolldown from 'rolldown';
import { SHARED } from './node.mts';

const CALLABLE_ENTRIES = ['index', 'core'];

export const entryWrappers = (...extensions: (keyof Wrappers)[]): Rolldown.Plugin => ({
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
  if (chunk.exports.length === 0) return { cjs: [`require('${core}');`], mjs: [`import '${core}';`] };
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
