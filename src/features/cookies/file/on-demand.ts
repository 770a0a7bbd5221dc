import { badOption } from '../../../core/errors/failures';
import { isPlainObject } from '../../../runtime/kinds';
import { lazy } from '../../../runtime/lazy';
import type { CookieStore, SaveCookiesOptions } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import { autosavesOf, whenSaved } from './autosave';
import { toPath } from './disk';
import type { JarFile } from './jar-file';

// `load` and `save`, which touch a file only when they are called.

const loadCookieFiles = lazy<typeof import('./jar-file')>(() => require('./jar-file'));

/** A jar that saves each time under a new name must not remember them all. */
const FILES_REMEMBERED = 16;

const met = new WeakMap<CookieStore, Map<string, JarFile>>();

function fileFor(policy: JarPolicy, path: string): JarFile {
  const files = met.get(policy.store) ?? new Map<string, JarFile>();
  const file = files.get(path) ?? new (loadCookieFiles().JarFile)(policy, path);
  files.delete(path);
  met.set(policy.store, files.set(path, file));
  if (files.size > FILES_REMEMBERED) files.delete(files.keys().next().value!);
  return file;
}

export async function loadJar(policy: JarPolicy, path: unknown): Promise<void> {
  await fileFor(policy, toPath('The file to load', path)).load();
  await whenSaved([policy.store]);
}

export function saveJar(policy: JarPolicy, given: unknown, options: SaveCookiesOptions = {}): Promise<void> {
  const path = toPath('The file to save', given);
  if (!isPlainObject(options as unknown)) throw badOption("save()'s options", '{ session }', options);
  const { session = true } = options;
  if (typeof session !== 'boolean') throw badOption('session', 'a boolean', session);
  const autosave = autosavesOf(policy.store)?.find((file) => file.path === path);
  if (!autosave) return fileFor(policy, path).save(session);
  if (!session)
    throw badOption('session', "true for the jar's cookieFile, which keeps every cookie", session);
  return autosave.save();
}
