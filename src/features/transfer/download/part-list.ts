import { ignore } from '../../../runtime/ignore';
import { BoundedMap } from '../../../runtime/bounded-map';
import { loadFs, loadPath } from '../../../runtime/builtins';
import { quietly } from '../../../runtime/files/processes';

// A download must find the parts that others left, and listing a large folder is slow. So each part has an empty
// file of the same name in a hidden subfolder, which exists only while the folder has parts or downloads.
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

const users = new Map<string, number>();
const scans = new BoundedMap<string, Promise<void>>(1000);

function entryOf(part: string): [list: string, entry: string] {
  const { basename, dirname, join } = loadPath();
  const list = join(dirname(part), LIST);
  return [list, join(list, basename(part))];
}

/** Most downloads find none, and a trip to a thread would cost several times as much to learn that. */
function hasList(list: string): boolean {
  return loadFs().existsSync(list);
}

/** Gives the code of a failure. Closing an empty file takes less time than handing that to a thread does. */
function createEmpty(path: string): Promise<string | undefined> {
  const { open, closeSync } = loadFs();
  return new Promise((resolve) =>
    open(path, 'wx', (error, descriptor) => {
      if (!error) quietly(() => closeSync(descriptor));
      resolve(error?.code);
    }),
  );
}

/** Returns `false` if that failed, as it does while the part's folder is missing. */
export async function addToList(part: string): Promise<boolean> {
  const [list, entry] = entryOf(part);
  // Another process may remove the empty list between the two steps.
  for (let tries = 0; tries < 6; tries++) {
    const failure = tries > 0 || hasList(list) ? await createEmpty(entry) : 'ENOENT';
    if (failure !== 'ENOENT') return failure === undefined;
    const refusal = await loadFs()
      .promises.mkdir(list)
      .catch((error: NodeJS.ErrnoException) => error);
    if (refusal && refusal.code !== 'EEXIST') break;
  }
  return false;
}

export function removeFromList(part: string): Promise<void> {
  return loadFs().promises.unlink(entryOf(part)[1]).catch(ignore);
}

/** Counts a download as a user of a folder's list. The last one to leave removes the list, if it is empty. */
export function useList(folder: string): () => Promise<void> {
  users.set(folder, (users.get(folder) ?? 0) + 1);
  return async () => {
    const others = users.get(folder)! - 1;
    if (others > 0) return void users.set(folder, others);
    users.delete(folder);
    await loadFs().promises.rmdir(loadPath().join(folder, LIST)).catch(ignore);
  };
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
  if (!hasList(prefix + LIST)) return [];
  return (await namesIn(prefix + LIST)).flatMap((name) => {
    const [, base, id, owner, machine, pid] = PART.exec(name) ?? [];
    return base ? { path: prefix + name, base: prefix + base, id, owner, machine, pid: Number(pid) } : [];
  });
}
