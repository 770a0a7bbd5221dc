// What keeps the Node build quick to load.
import { basename, dirname, posix } from 'node:path';
import type * as Rolldown from 'rolldown';

export const SHARED = 'internal/shared/';

/** A `require` of our own module gets a file of its own. Rolldown would inline it, for Node to parse at once. */
export const lazyParts: Rolldown.Plugin = {
  name: 'lazy-parts',
  async resolveId(source, importer, { kind }) {
    if (kind !== 'require-call' || !source.startsWith('.')) return null;
    const { id } = (await this.resolve(source, importer))!;
    const file = `${basename(dirname(id))}-${basename(id, '.ts')}.part.cjs`;
    this.emitFile({ type: 'chunk', id, fileName: SHARED + file });
    return { id: `./${file}`, external: true };
  },
  // An entry point's own file is not in the folder of the parts.
  renderChunk(code, { fileName }) {
    const folder = posix.relative(posix.dirname(fileName), SHARED);
    if (!folder) return null;
    return { code: code.replace(/(?<=require\("\.\/)(?=[\w-]+\.part\.cjs")/g, `${folder}/`), map: null };
  },
};

const PAC_PART = 'proxy-pac.part.cjs';

/**
 * Hides the PAC interpreter from bundlers. None follows this call, and a bundle's `module` has no `require` for it.
 * @vercel/nft copies files and bundles nothing, so it learns of the part from a path that is never used.
 */
export const unbundledPac: Rolldown.Plugin = {
  name: 'unbundled-pac',
  generateBundle(_options, bundle) {
    const hidden = `(false && String(__dirname + "/${PAC_PART}"), Reflect.get(module, "require").call(module, "./${PAC_PART}"))`;
    for (const chunk of Object.values(bundle))
      if (chunk.type === 'chunk') chunk.code = chunk.code.replace(`require("./${PAC_PART}")`, hidden);
  },
};

/** One character beyond Latin-1 makes V8 keep a whole file at two bytes a character. */
export const asciiOnly: Rolldown.Plugin = {
  name: 'ascii-only',
  generateBundle(_options, bundle) {
    const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const chunk of Object.values(bundle))
      if (chunk.type === 'chunk') chunk.code = chunk.code.replace(/[\u0080-\uffff]/g, escape);
  },
};
