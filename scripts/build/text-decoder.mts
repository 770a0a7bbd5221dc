// `@exodus/bytes` is an ES module, which Jest cannot `require`. So the package holds its TextDecoder as CommonJS.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as Rolldown from 'rolldown';
import { asciiOnly, SHARED } from './node.mts';

export const DECODER_SOURCE = '@exodus/bytes/encoding.js';
export const DECODER_FILE = 'text-decoder.cjs';
const TABLES_FILE = 'text-decoder-tables.cjs';

/** The file is read on import, while a descriptor is free. The library runs only when a response needs it. */
const MODULES: Record<string, string> = {
  'decoder-entry': `let library;
    export function TextDecoder(label) { return new (library ??= require('decoder-class')).TextDecoder(label); }`,
  'decoder-class': `export { TextDecoder } from '${DECODER_SOURCE}';`,
};

const sourcePath = createRequire(import.meta.url).resolve(DECODER_SOURCE);
const notice = `/*! From @exodus/bytes.\n\n${readFileSync(join(dirname(sourcePath), 'LICENSE'), 'utf8')}*/`;

const decoderParts: Rolldown.Plugin = {
  name: 'decoder-parts',
  resolveId(id) {
    if (id in MODULES) return id;
    return id === `./${TABLES_FILE}` ? { id, external: true } : null;
  },
  load: (id) => MODULES[id],
  // The library requires its large tables on first use. Rolldown would inline them, for Node to parse at once.
  transform(code, id) {
    const [call, name] = /require\('\.\/([\w.-]+\.json)'\)/.exec(code) ?? [];
    if (!call) return null;
    // It empties what it has read, so each load of the decoder needs a copy of its own.
    const tables = JSON.stringify(JSON.parse(readFileSync(join(dirname(id), name!), 'utf8')));
    const source = `${notice}\nmodule.exports = () => (${tables});\n`;
    this.emitFile({ type: 'asset', fileName: TABLES_FILE, source });
    return code.replace(call, `require('./${TABLES_FILE}')()`);
  },
};

export const textDecoder: Rolldown.RolldownOptions = {
  input: 'decoder-entry',
  platform: 'node',
  transform: {
    target: 'node20.19',
    // Jest's jsdom environment has neither global, and may be given the Node build.
    inject: { TextDecoder: ['node:util', 'TextDecoder'], TextEncoder: ['node:util', 'TextEncoder'] },
  },
  plugins: [decoderParts, asciiOnly],
  output: {
    dir: `dist/${SHARED}`,
    entryFileNames: DECODER_FILE,
    format: 'cjs',
    strict: true,
    postBanner: notice,
  },
};
