import { closeSync, openSync } from 'node:fs';
import { lazy } from './lazy';

function requireFreeDescriptor(): void {
  try {
    closeSync(openSync(__filename, 'r'));
  } catch (error) {
    // Other failures say nothing about the package. A bundle, for example, may have no such file.
    if (/^E[MN]FILE$/.test(String((error as NodeJS.ErrnoException).code))) throw error;
  }
}

/**
 * As `lazy`, for a package on Node. If Node cannot open a package.json, it remembers the package as missing until
 * the process ends. So while no file can be opened, we fail before Node tries, and the next use can succeed.
 */
export function lazyPackage<T>(load: () => T): () => T {
  return lazy(() => {
    requireFreeDescriptor();
    return load();
  });
}
