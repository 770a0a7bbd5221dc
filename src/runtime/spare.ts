import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

// A program may lose sight of its packages after it has started: a test mocks the file system, a server drops its
// privileges, a deployment removes the old release. Running a package is slow and reading it is quick, so the few
// that any request may need are read at once, and run from that copy only if `require` fails later.

/** The files that a file requires, by specifier, each with those that it requires. */
export type Needs = { [specifier: string]: Needs };
type Copies = Map<string, { file: string; bytes: Buffer; needs: Copies }>;

function read(needs: Needs, from: string): Copies {
  const copies: Copies = new Map();
  for (const [specifier, inner] of Object.entries(needs)) {
    const file = createRequire(from).resolve(specifier);
    copies.set(specifier, { file, bytes: readFileSync(file), needs: read(inner, file) });
  }
  return copies;
}

function run(specifier: string, copies: Copies, standIns: Record<string, unknown>): unknown {
  const copy = copies.get(specifier);
  if (!copy) return standIns[specifier] ?? createRequire(__filename)(specifier);
  if (copy.file.endsWith('.json')) return JSON.parse(String(copy.bytes));
  const loaded = { exports: {} };
  const load = (inner: string): unknown => run(inner, copy.needs, standIns);
  new Function('module', 'exports', 'require', String(copy.bytes))(loaded, loaded.exports, load);
  return loaded.exports;
}

/** As `lazy`, for the package `name`. `standIns` replace those of its dependencies that are not worth reading. */
export function lazyWithSpare<T>(
  load: () => T,
  name: string,
  needs: Needs,
  standIns: Record<string, unknown> = {},
): () => T {
  let copies: Copies | undefined;
  let loaded: T | undefined;
  try {
    copies = read({ [name]: needs }, __filename);
  } catch {
    // In a bundle there is no file to read, and none to lose.
  }
  return () => {
    try {
      loaded ??= load();
    } catch (error) {
      if (!copies) throw error;
      loaded = run(name, copies, standIns) as T;
    }
    copies = undefined;
    return loaded;
  };
}
