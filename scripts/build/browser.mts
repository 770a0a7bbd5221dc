// What makes the source fit for browsers.
import { existsSync } from 'node:fs';
import type * as Rolldown from 'rolldown';

/** In the browser builds, `x.browser.ts` takes the place of `x.ts`. */
export const browserTwins: Rolldown.Plugin = {
  name: 'browser-twins',
  async resolveId(source, importer) {
    const twin = (await this.resolve(source, importer))?.id.replace(/([\w-]+)\.ts$/, '$1.browser.ts');
    return twin?.endsWith('.browser.ts') && existsSync(twin) ? twin : null;
  },
};

/** Turns `const load = lazy(() => require('./part'))` into an import, so that a browser never loads late. */
export const eagerParts: Rolldown.Plugin = {
  name: 'eager-parts',
  transform(source) {
    let code = source;
    for (const [loader, name, path] of source.matchAll(
      /const (\w+) = lazy<[^>]*>\(\s*\(\) =>\s*require\('(\.[^']*)'\),?\s*\);/g,
    )) {
      const lineBreaks = loader.replace(/./g, '');
      code = code
        .replace(loader, `import * as ${name} from '${path}';${lineBreaks}`)
        .replaceAll(`${name}()`, name);
    }
    return code === source ? null : { code, map: null };
  },
};

/** Rolldown leaves these behind for inlined constants and re-exports, and `sideEffects: false` makes bundlers warn. */
export const noBareImports: Rolldown.Plugin = {
  name: 'no-bare-imports',
  generateBundle(_options, bundle) {
    for (const chunk of Object.values(bundle))
      if (chunk.type === 'chunk') chunk.code = chunk.code.replace(/^import "\.[^"]*";$/gm, '');
  },
};
