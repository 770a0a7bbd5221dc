import type { Stats } from 'node:fs';
import { badOption, causedBy, RezoError, suggest } from '../../../core/index';
import { loadFs, loadPath, loadUrl } from '../../../runtime/builtins';
import { followLinks } from '../../../runtime/files/atomic-write';
import type { Checksum } from '../../checksum/index';

/** Where a download is to end up. */
export interface Target {
  /** As the caller named it, made absolute. */
  path: string;
  /** With symbolic links resolved, because renaming onto a link would replace the link. */
  realPath: string;
  existing: Stats | undefined;
  /** The paths are those of a folder, in which the download makes a new file. */
  isFolder?: boolean;
}

/** Gives a failure of the disk a message that names the file, and keeps retry from repeating it. */
export async function onDisk<T>(path: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (cause) {
    const message = `Cannot save the download to ${path}: ${(cause as Error).message}`;
    const error = causedBy(new RezoError(message, 'ERR_DOWNLOAD_FILE'), cause);
    error.isRetryable = false;
    throw suggest(error, 'Check that the path names a file, its folder is writable and the disk has room.');
  }
}

/** `followLinks` blocks on the same question, so a trip to a thread would spare the event loop nothing. */
function statOf(path: string): Stats | undefined {
  try {
    return loadFs().statSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return undefined;
  }
}

async function inspect(path: string, namesFolder: boolean): Promise<Target> {
  const existing = statOf(path);
  if (namesFolder) {
    if (existing && !existing.isDirectory()) throw new Error('it is not a folder');
    return { path, realPath: path, existing: undefined, isFolder: true };
  }
  if (existing?.isDirectory())
    throw new Error('it is a folder; add the name of the file, or end the path with /');
  if (existing && !existing.isFile()) throw new Error('it is not a regular file');
  return { path, realPath: followLinks(path), existing };
}

export function findTarget(given: unknown): Promise<Target> {
  const isUrl = (given instanceof URL || typeof given === 'string') && /^file:\//i.test(String(given));
  const name = isUrl ? loadUrl().fileURLToPath(String(given)) : given;
  if (typeof name !== 'string' || !name || name.includes('\0'))
    throw badOption('The path of a download', 'a path or a file: URL', given);
  const { resolve, sep } = loadPath();
  const path = resolve(name);
  return onDisk(path, inspect(path, name.endsWith('/') || name.endsWith(sep)));
}

/** Feeds the first `length` bytes of a file to a checksum. */
export async function hashFile(checksum: Checksum, path: string, length: number): Promise<void> {
  if (length === 0) return;
  for await (const chunk of loadFs().createReadStream(path, { end: length - 1 })) checksum.update(chunk);
}
