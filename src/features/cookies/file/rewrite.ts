import { loadPath } from '../../../runtime/builtins';
import {
  atomicWrite,
  followLinks,
  runSteps,
  runStepsNow,
  type SlowStep,
  type SlowSteps,
} from '../../../runtime/files/atomic-write';
import { checkSize, fileError, readBytes } from './disk';
import { Lock } from './lock';

// Reads, revises and replaces a file under its lock.

/** Given the file's present bytes, gives the new ones. It runs again if the lock was lost. */
export type Revise = (present: Buffer | undefined) => Buffer;

const LONGEST_WAIT = 60_000;

function pause(milliseconds: number): SlowStep {
  return {
    blocking: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds),
    start: (done) => setTimeout(done, milliseconds),
  };
}

function* steps(path: string, revise: Revise): SlowSteps {
  const giveUpAt = performance.now() + LONGEST_WAIT;
  for (let round = 1; performance.now() < giveUpAt; round++) {
    const target = followLinks(path);
    const lock = Lock.take(target);
    if (!lock) {
      // The pause is random, so that two writers that collided do not collide again.
      yield pause(1 + Math.random() * Math.min(2 ** round, 40));
      continue;
    }
    try {
      const present = readBytes(path);
      const bytes = revise(present);
      if (present?.equals(bytes)) return;
      checkSize(bytes.length);
      let isSaved = false;
      yield* atomicWrite({
        descriptor: lock.descriptor,
        contents: bytes,
        rename: () => (isSaved = lock.commit()),
        folder: loadPath().dirname(target),
      });
      if (isSaved) return;
    } finally {
      lock.release();
    }
  }
  throw new Error(`other writers kept it locked for ${LONGEST_WAIT / 1000} seconds`);
}

export async function rewrite(path: string, revise: Revise): Promise<void> {
  try {
    await runSteps(steps(path, revise));
  } catch (error) {
    throw fileError('save', path, error);
  }
}

export function rewriteNow(path: string, revise: Revise): void {
  try {
    runStepsNow(steps(path, revise));
  } catch (error) {
    throw fileError('save', path, error);
  }
}
