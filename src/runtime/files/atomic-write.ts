import { loadFs, loadPath } from '../builtins';

// A file is replaced in one step, so that a crash leaves the old contents or the new. The steps are written once,
// and are run either without blocking or, as for a process that is exiting, at once.

/** A step that can take long, in its two forms. */
export interface SlowStep {
  blocking(): unknown;
  start(done: (error?: unknown) => void): void;
}

export type SlowSteps = Generator<SlowStep, void>;

/** An open file beside the target. */
export interface Draft {
  descriptor: number;
  /** What is still to be written to it. */
  contents?: Uint8Array | string;
  /** Gives the draft its final name, which is in `folder`. Under `runSteps` it may return a promise. */
  rename(): unknown;
  folder: string;
}

function sync(descriptor: number): SlowStep {
  return {
    blocking: () => loadFs().fsyncSync(descriptor),
    start: (done) => loadFs().fsync(descriptor, done),
  };
}

export function* atomicWrite({ descriptor, contents, rename, folder }: Draft): SlowSteps {
  const fs = loadFs();
  if (contents !== undefined) {
    yield {
      blocking: () => fs.writeFileSync(descriptor, contents),
      start: (done) => fs.writeFile(descriptor, contents, done),
    };
  }
  // The bytes go to disk before the name does, or a power cut could leave an empty file there.
  yield sync(descriptor);
  yield { blocking: rename, start: (done) => void Promise.resolve(rename()).then(() => done(), done) };
  // Syncing the folder makes the new name survive a power cut.
  let opened: number | undefined;
  try {
    yield sync((opened = fs.openSync(folder, 'r')));
  } catch {
    // Windows and some file systems cannot sync a folder. The file is in place all the same.
  } finally {
    if (opened !== undefined) fs.closeSync(opened);
  }
}

export async function runSteps(steps: SlowSteps): Promise<void> {
  for (let step = steps.next(); !step.done;) {
    const { start } = step.value;
    step = await new Promise<void>((resolve, reject) =>
      start((error) => (error ? reject(error) : resolve())),
    ).then(
      () => steps.next(),
      (error) => steps.throw(error),
    );
  }
}

export function runStepsNow(steps: SlowSteps): void {
  for (let step = steps.next(); !step.done;) {
    try {
      step.value.blocking();
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next();
  }
}

/** Resolves symbolic links, even to a missing file, because renaming onto a link would replace it. */
export function followLinks(path: string): string {
  const { realpathSync, lstatSync, readlinkSync, statSync } = loadFs();
  const { basename, dirname, join, resolve } = loadPath();
  // The error for a missing file would cost more than this question does.
  if (statSync(path, { throwIfNoEntry: false }) || dirname(path) === path) return realpathSync.native(path);
  const folder = followLinks(dirname(path));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? followLinks(resolve(folder, readlinkSync(path))) : join(folder, basename(path));
}
