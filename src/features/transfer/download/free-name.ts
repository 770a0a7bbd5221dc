import { BoundedMap } from '../../../runtime/bounded-map';
import { loadFs, loadPath } from '../../../runtime/builtins';
import { numberedName } from './file-name';

/** The numbers up to this one are tried in turn. Later ones are searched for. */
const FEW = 3;
/** By the path without a number: the highest number that a download of this process has tried. */
const highest = new BoundedMap<string, number>(1000);

/** A free number that follows a taken one. The steps double and then halve, so a long run costs few of them. */
async function findFree(taken: number, pathOf: (number: number) => string): Promise<number> {
  const exists = (number: number): Promise<boolean> =>
    loadFs()
      .promises.lstat(pathOf(number))
      .then(Boolean, () => false);
  let step = 1;
  for (; await exists(taken + step); step *= 2) taken += step;
  while ((step /= 2) >= 1) if (await exists(taken + step)) taken += step;
  return taken + 1;
}

/** Offers `take` the paths `a.zip`, `a (1).zip` and so on, and returns the one that it took. */
export async function takeFreeName(
  folder: string,
  name: string,
  take: (path: string) => Promise<boolean>,
): Promise<string> {
  const pathOf = (number: number): string => loadPath().join(folder, numberedName(name, number));
  const key = pathOf(0);
  for (let number = 0; number <= FEW; number++) {
    if (!(await take(pathOf(number)))) continue;
    highest.delete(key);
    return pathOf(number);
  }
  for (;;) {
    const free = await findFree(highest.get(key) ?? FEW, pathOf);
    // Downloads that end together find the same number, and must not all try it.
    const number = Math.max(free, (highest.get(key) ?? 0) + 1);
    highest.set(key, number);
    if (await take(pathOf(number))) return pathOf(number);
  }
}
