import { loadFs, loadPath } from '../../../runtime/builtins';
import { checkSize, fileError, followLinks, readBytes } from './disk';
import { Lock } from './lock';

// Read, revise and replace a file under its lock. The steps are written once, and are run either without
// blocking or, for a process that is exiting, at once.

/** Given the file's present bytes, gives the new ones. It runs again if the lock was lost. */
export type Revise = (present: Buffer | undefined) => Buffer;

/** A step that can take long: a pause in milliseconds, or a write and sync to disk. */
type SlowStep = number | { descriptor: number; bytes?: Buffer };

const LONGEST_WAIT = 60_000;

function* steps(path: string, revise: Revise): Generator<SlowStep, void> {
  const giveUpAt = performance.now() + LONGEST_WAIT;
  for (let round = 1; performance.now() < giveUpAt; round++) {
    const target = followLinks(path);
    const lock = Lock.take(target);
    if (!lock) {
      // The pause is random, so that two writers that collided do not collide again.
      yield 1 + Math.random() * Math.min(2 ** round, 40);
      continue;
    }
    try {
      const present = readBytes(path);
      const bytes = revise(present);
      if (present?.equals(bytes)) return;
      checkSize(bytes.length);
      yield { descriptor: lock.descriptor, bytes };
      if (!lock.commit()) continue;
    } finally {
      lock.release();
    }
    return yield* syncFolder(loadPath().dirname(target));
  }
  throw new Error(`other writers kept it locked for ${LONGEST_WAIT / 1000} seconds`);
}

/** Makes the rename survive a power failure. */
function* syncFolder(folder: string): Generator<SlowStep, void> {
  let descriptor: number | undefined;
  try {
    descriptor = loadFs().openSync(folder, 'r');
    yield { descriptor };
  } catch {
    // Windows and some file systems cannot sync a folder. The file is in place all the same.
  } finally {
    if (descriptor !== undefined) loadFs().closeSync(descriptor);
  }
}

function perform(step: SlowStep): Promise<void> {
  return new Promise((resolve, reject) => {
    if (typeof step === 'number') return void setTimeout(resolve, step);
    const { fsync, writeFile } = loadFs();
    const sync = (): void => fsync(step.descriptor, (error) => (error ? reject(error) : resolve()));
    if (step.bytes) writeFile(step.descriptor, step.bytes, (error) => (error ? reject(error) : sync()));
    else sync();
  });
}

function performNow(step: SlowStep): void {
  if (typeof step === 'number')
    return void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, step);
  if (step.bytes) loadFs().writeFileSync(step.descriptor, step.bytes);
  loadFs().fsyncSync(step.descriptor);
}

export async function rewrite(path: string, revise: Revise): Promise<void> {
  const run = steps(path, revise);
  try {
    for (let step = run.next(); !step.done;) {
      step = await perform(step.value).then(
        () => run.next(),
        (error) => run.throw(error),
      );
    }
  } catch (error) {
    throw fileError('save', path, error);
  }
}

export function rewriteNow(path: string, revise: Revise): void {
  const run = steps(path, revise);
  const advance = (step: SlowStep): IteratorResult<SlowStep, void> => {
    try {
      performNow(step);
    } catch (error) {
      return run.throw(error);
    }
    return run.next();
  };
  try {
    for (let step = run.next(); !step.done;) step = advance(step.value);
  } catch (error) {
    throw fileError('save', path, error);
  }
}
