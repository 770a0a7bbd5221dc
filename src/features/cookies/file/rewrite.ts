import { loadFs, loadPath } from '../../../runtime/builtins';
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

export interface Revision {
  /** Given the file's present bytes, gives the new ones. It runs again if the lock was lost or the file changed. */
  revise(present: Buffer | undefined): Buffer;
  /** Runs as soon as the file holds the new bytes, so that no other save can come in between. */
  settle(): void;
}

const LONGEST_WAIT = 60_000;

function pause(milliseconds: number): SlowStep {
  return {
    blocking: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds),
    start: (done) => setTimeout(done, milliseconds),
  };
}

/** It differs once the file has been written or replaced. */
export function versionOf(path: string): string {
  const stats = loadFs().statSync(path, { bigint: true, throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeNs}`;
}

function* steps(path: string, { revise, settle }: Revision, isBlocking: boolean): SlowSteps {
  const giveUpAt = performance.now() + LONGEST_WAIT;
  for (let round = 1, isLast = false; !isLast; round++) {
    isLast = performance.now() > giveUpAt;
    const target = followLinks(path);
    // A save in the background cannot finish while this one blocks. Without its lock, it starts again later.
    if (isBlocking) Lock.abandon(target);
    const lock = Lock.take(target);
    if (!lock) {
      // The pause is random, so that two writers that collided do not collide again.
      yield pause(1 + Math.random() * Math.min(2 ** round, 40));
      continue;
    }
    try {
      const version = versionOf(target);
      const present = readBytes(path);
      const bytes = revise(present);
      if (present?.equals(bytes)) return settle();
      checkSize(bytes.length);
      let isSaved = false;
      yield* atomicWrite({
        descriptor: lock.descriptor,
        contents: bytes,
        rename() {
          // curl and wget write without the lock.
          isSaved = versionOf(target) === version && lock.commit();
          if (isSaved) settle();
        },
        folder: loadPath().dirname(target),
      });
      if (isSaved) return;
    } finally {
      lock.release();
    }
  }
  throw new Error(`other writers kept it locked for ${LONGEST_WAIT / 1000} seconds`);
}

export async function rewrite(path: string, revision: Revision): Promise<void> {
  try {
    await runSteps(steps(path, revision, false));
  } catch (error) {
    throw fileError('save', path, error);
  }
}

export function rewriteNow(path: string, revision: Revision): void {
  try {
    runStepsNow(steps(path, revision, true));
  } catch (error) {
    throw fileError('save', path, error);
  }
}
