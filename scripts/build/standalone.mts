// The files that programs and pages name by axios's paths.
import type * as Rolldown from 'rolldown';
import { asciiOnly } from './node.mts';

const forward = (path: string): string => `'use strict';\nmodule.exports = require('${path}');\n`;

/** For resolvers that ignore `exports`. They forward, so that a program gets one client by either name. */
export const filesByPath: Rolldown.Plugin = {
  name: 'files-by-path',
  generateBundle() {
    const files = {
      'node/axios.cjs': forward('../index.cjs'),
      'browser/axios.cjs': forward('./index.cjs'),
      // This makes esm/axios.js a module. Bundlers read `sideEffects` from the nearest manifest only.
      'esm/package.json': `${JSON.stringify({ type: 'module', sideEffects: false })}\n`,
    };
    for (const [fileName, source] of Object.entries(files))
      this.emitFile({ type: 'asset', fileName, source });
  },
};

const CORE = './dist/esm/core.mjs';
const SCRIPT = 'script-entry';

/** A script gives the client itself, as `require` does. */
const scriptEntry: Rolldown.Plugin = {
  name: SCRIPT,
  resolveId: (id) => (id === SCRIPT ? id : null),
  load: (id) =>
    id === SCRIPT ? `import core from '${CORE}'; core.default = core; export default core;` : null,
};

/** Rolldown's own wrapper sets one global, and we have two names. */
const UNIVERSAL = {
  banner: '(function () {',
  footer: `if (typeof exports === 'object' && typeof module !== 'undefined') module.exports = client;
    else if (typeof define === 'function' && define.amd) define(function () { return client; });
    else {
      var root = typeof globalThis === 'undefined' ? self : globalThis;
      root.axios = root.rezo = client;
    }
  })();`.replace(/^ {2,4}/gm, ''),
};

const plainAndMinified = (name: string, output: Rolldown.OutputOptions): Rolldown.OutputOptions[] => [
  { ...output, file: `${name}.js` },
  { ...output, file: `${name}.min.js`, minify: true, sourcemap: true, sourcemapExcludeSources: true },
];

/** The core in one file that imports nothing: for a classic script tag, and for a module one. */
export const standalone = (transform: Rolldown.RolldownOptions['transform']): Rolldown.RolldownOptions[] => [
  {
    input: SCRIPT,
    transform,
    // A classic script is read in the page's encoding, whichever that is.
    plugins: [scriptEntry, asciiOnly],
    output: plainAndMinified('dist/axios', { format: 'iife', name: 'client', strict: true, ...UNIVERSAL }),
  },
  { input: CORE, transform, output: plainAndMinified('dist/esm/axios', { format: 'esm' }) },
];
