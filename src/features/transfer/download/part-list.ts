import { BoundedMap } from '../../../runtime/bounded-map';
import { loadFs, loadPath } from '../../../runtime/builtins';

// A download must find the parts that others left, and listing a large folder is slow. So each part has an empty
// file of the same name in a hidden subfolder, which exists only while the folder has parts.
// The list is only an aid: a download goes on if it cannot be read or written.

/** In a shared folder, one user could not write to the list of another. */
const LIST: string = `.rezo-parts-${process.getuid?.() ?? 0}`;
const PART = /^(.+)\.([\da-f]{12})\.(idle|([\da-f]{8}|[\da-f]{12})-(\d+)-[\da-f]{6})\.part$/;

export interface ListedPart {
  path: string;
  /** The path without the id and the owner. */
  base: string;
  id: string;
  owner: string;
  /** An idle part has neither of these. */
  machine?: string;
  pid: number;
}

const ignore = (): undefined => undefined;
const scans = new BoundedMap<string, Promise<void>>(1000);

function entryOf(part: string): [list: string, entry: string] {
  const { basename, dirname, join } = loadPath();
  const list = join(dirname(part), LIST);
  return [list, join(list, basename(part))];
}

export async function addToList(part: string): Promise<void> {
  const { mkdir, writeFile } = loadFs().promises;
  const [list, entry] = entryOf(part);
  // Another download may remove the empty list between the two steps.
  for (let tries = 0; tries < 5; tries++) {
    await mkdir(list).catch(ignore);
    const failure = await writeFile(entry, '', { flag: 'wx' }).catch((error: NodeJS.ErrnoException) => error);
    if (failure?.code !== 'ENOENT') return;
  }
}

export async function removeFromList(part: string): Promise<void> {
  const { rmdir, unlink } = loadFs().promises;
  const [list, entry] = entryOf(part);
  await unlink(entry).catch(ignore);
  await rmdir(list).catch(ignore);
}

function namesIn(folder: string): Promise<string[]> {
  return loadFs()
    .promises.readdir(folder)
    .catch(() => []);
}

/** Adds the parts that the list lacks, as do those of earlier releases. A process does this once for a folder. */
export function completeList(folder: string): Promise<void> {
  const scan = async (): Promise<void> => {
    for (const name of await namesIn(folder))
      if (name.endsWith('.part') && PART.test(name)) await addToList(loadPath().join(folder, name));
  };
  return scans.set(folder, scans.get(folder) ?? scan()).get(folder)!;
}

export async function listedParts(folder: string): Promise<ListedPart[]> {
  const { join, sep } = loadPath();
  const prefix = join(folder, sep);
  return (await namesIn(prefix + LIST)).flatMap((name) => {
    const [, base, id, owner, machine, pid] = PART.exec(name) ?? [];
    return base ? { path: prefix + name, base: prefix + base, id, owner, machine, pid: Number(pid) } : [];
  });
}
