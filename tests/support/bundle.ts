import { join } from 'node:path';
import * as Rolldown from 'rolldown';
import { projectRoot } from './program';

interface BundleOptions {
  /** The export conditions to resolve with, beside `import` or `require`. */
  conditions?: string[];
  format?: 'iife' | 'cjs';
  minify?: boolean;
}

/** Bundles a program that stands in the project's root, as a user's bundler would. An `iife` defines `bundled`. */
export async function bundle(source: string, options: BundleOptions = {}) {
  const { conditions = ['browser'], format = 'iife', minify = false } = options;
  const input = join(projectRoot, 'program.js');
  const { output } = await Rolldown.build({
    input,
    write: false,
    logLevel: 'silent',
    platform: conditions.includes('node') ? 'node' : 'neutral',
    resolve: { conditionNames: [...conditions, 'default'] },
    plugins: [
      {
        name: 'program',
        resolveId: (id) => (id === input ? id : null),
        load: (id) => (id === input ? source : null),
      },
    ],
    output: { format, name: 'bundled', minify, codeSplitting: false },
  });
  const [{ code, imports, modules }] = output;
  const files = Object.keys(modules).filter((id) => modules[id].renderedLength > 0 && id !== input);
  return { code, imports, files: files.map((file) => file.replaceAll('\\', '/')) };
}
