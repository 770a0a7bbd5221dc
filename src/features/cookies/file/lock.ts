import { loadCrypto, loadFs, loadPath } from '../../../runtime/builtins';
import { hasEnded, quietly, thisProcess } from '../../../runtime/files/processes';
import { codeOf } from './disk';

// A writer puts an empty draft, named after its process, in the folder `<file>.lock`. It holds the lock if it
// then finds no other draft there. It fills the draft and renames it over the file, which also frees the lock.
//
// So the temporary file is the lock. Removing a dead writer's lock also removes its half-written file. A live
// writer whose lock was removed has nothing to rename, so it starts again and overwrites nobody's changes.
// proper-lockfile does neither: it detects a dead owner only by the lock's age, after two seconds at least.

/** Milliseconds after which a lock is stale, even if its writer is on another machine or is suspended. */
const LOCK_LIFETIME = 10_000;
const DRAFT = /^([\da-f]{12})-(\d+)-(\d*)-[\da-f]{12}$/;

/** Whether a live writer owns this draft. A stale draft is removed. */
function isActiveDraft(folder: string, name: string): boolean {
  const [, machine, pid, started] = DRAFT.exec(name) ?? [];
  if (!machine) return false;
  const { statSync, rmSync } = loadFs();
  const draft = loadPath().join(folder, name);
  const stats = statSync(draft, { throwIfNoEntry: false });
  if (!stats) return false;
  const isGone = hasEnded(machine, Number(pid), started);
  if (!isGone && Math.abs(Date.now() - stats.mtimeMs) < LOCK_LIFETIME) return true;
  rmSync(draft, { force: true });
  return false;
}

/** The right to replace one file, once. */
export class Lock {
  static readonly #held = new Set<Lock>();
  readonly descriptor: number;
  readonly #target: string;
  readonly #draft: string;

  /** Returns `undefined` while another writer holds the lock. */
  static take(target: string): Lock | undefined {
    const { mkdirSync, readdirSync } = loadFs();
    const { machine, started } = thisProcess();
    const name = `${machine}-${process.pid}-${started}-${loadCrypto().randomBytes(6).toString('hex')}`;
    const folder = `${target}.lock`;
    mkdirSync(loadPath().dirname(target), { recursive: true, mode: 0o700 });
    try {
      mkdirSync(folder, 0o700);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    let lock: Lock | undefined;
    try {
      lock = new Lock(target, loadPath().join(folder, name));
      if (!readdirSync(folder).some((other) => other !== name && isActiveDraft(folder, other))) return lock;
    } catch (error) {
      // The last writer removes the folder as it leaves.
      if (codeOf(error) !== 'ENOENT') {
        lock?.release();
        throw error;
      }
    }
    lock?.release();
    return undefined;
  }

  /** Takes away the locks that this thread's saves in progress hold, on one file or on all. */
  static abandon(target?: string): void {
    for (const lock of Lock.#held) if (!target || lock.#target === target) lock.#withdraw();
  }

  private constructor(target: string, draft: string) {
    this.#target = target;
    this.#draft = draft;
    this.descriptor = loadFs().openSync(draft, 'wx', 0o600);
    Lock.#held.add(this);
  }

  /** Puts the draft in the file's place. False if another writer has taken the lock away. */
  commit(): boolean {
    const { fchownSync, renameSync, statSync } = loadFs();
    // Otherwise one run under sudo would shut the owner out of their own file.
    if (process.getuid?.() === 0) {
      const old = statSync(this.#target, { throwIfNoEntry: false });
      if (old) quietly(() => fchownSync(this.descriptor, old.uid, old.gid));
    }
    try {
      renameSync(this.#draft, this.#target);
      return true;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw error;
    }
  }

  release(): void {
    quietly(() => loadFs().closeSync(this.descriptor));
    this.#withdraw();
  }

  #withdraw(): void {
    Lock.#held.delete(this);
    quietly(() => loadFs().unlinkSync(this.#draft));
    // This fails while another writer has a draft there, as it should.
    quietly(() => loadFs().rmdirSync(`${this.#target}.lock`));
  }
}
