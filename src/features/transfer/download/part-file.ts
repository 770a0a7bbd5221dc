import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { loadCrypto, loadFs, loadOs, loadPath } from '../../../runtime/builtins';
import { numberedName } from './file-name';
import { fingerprint, parseRecord, type ResumeRecord } from './ranges';

// A download writes to `<target>.<id>.<owner>.part`, and with `resume` describes it in `<target>.<id>.json`.
// A download into a folder does not know its target yet, and has `.rezo-<hash of the URL>` in its place.
//
// Each download has its own file name. It claims an abandoned part by renaming it, so only one can succeed.
// A part is never truncated: starting again makes a new one. So if a live download's part is claimed by
// mistake, that download still writes only correct bytes, and its final rename fails.

const PART = /^([\da-f]{12})\.(idle|([\da-f]{8})-(\d+)-[\da-f]{6})\.part$/;
/** A part that has not been touched for this many milliseconds counts as abandoned. */
const ABANDONED_AFTER = 60_000;
const MAX_UNWRITTEN_BYTES: number = 1024 * 1024;
/** Leaves room for our suffixes in a name of 255 bytes. */
const LONGEST_NAME = 200;

const random = (bytes: number): string => loadCrypto().randomBytes(bytes).toString('hex');
const ignore = (): undefined => undefined;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** The file beside the target that a body is written to until it is whole. */
export class PartFile {
  /** Bytes received so far. The latest may not be on disk yet. */
  size = 0;
  record: ResumeRecord | undefined;
  readonly #fs = loadFs().promises;
  readonly #machine = fingerprint(loadOs().hostname()).slice(0, 8);
  readonly #owner = `${this.#machine}-${process.pid}-${random(3)}`;
  readonly #target: string;
  #base: string;
  readonly #resumable: boolean;
  readonly #mode: number | undefined;
  #id = '';
  #handle: FileHandle | undefined;
  #heartbeat: ReturnType<typeof setInterval> | undefined;
  #unwritten: Uint8Array[] = [];
  #written = 0;
  /** The disk work so far, in order. After a failure it stays rejected. */
  #work: Promise<void> = Promise.resolve();
  #closed = false;

  /** A `resumable` part outlives a failed download. */
  constructor(target: string, existing: Stats | undefined, resumable: boolean) {
    const { basename, dirname, join } = loadPath();
    const name = basename(target);
    const isTooLong = new TextEncoder().encode(name).length > LONGEST_NAME;
    this.#base = isTooLong ? join(dirname(target), fingerprint(name)) : target;
    this.#target = target;
    this.#resumable = resumable;
    this.#mode = existing && existing.mode & 0o777;
  }

  get path(): string {
    return `${this.#base}.${this.#id}.${this.#owner}.part`;
  }

  /** For a target that is a folder. Call it before anything is written. The name is hidden, so no server can choose it. */
  placeInFolder(request: string): void {
    this.#base = loadPath().join(this.#target, `.rezo-${request.slice(0, 16)}`);
  }

  /** Takes over a part that an earlier download of this request left, and clears away the useless ones. */
  async adopt(request: string): Promise<void> {
    const { basename, dirname } = loadPath();
    const prefix = `${basename(this.#base)}.`;
    for (const name of await this.#fs.readdir(dirname(this.#base)).catch(() => [])) {
      const [suffix, id, owner, machine, pid] =
        (name.startsWith(prefix) && PART.exec(name.slice(prefix.length))) || [];
      if (!suffix) continue;
      const path = `${this.#base}.${suffix}`;
      const stats = await this.#fs.lstat(path).catch(ignore);
      if (!stats?.isFile()) continue;
      const isDead = machine === this.#machine && !isRunning(Number(pid));
      if (owner !== 'idle' && !isDead && Date.now() - stats.mtimeMs < ABANDONED_AFTER) continue;
      const claimed = `${this.#base}.${id}.${this.#owner}.part`;
      if (!(await this.#fs.rename(path, claimed).then(() => true, ignore))) continue;
      const record = parseRecord(await this.#fs.readFile(`${this.#base}.${id}.json`, 'utf8').catch(() => ''));
      if (this.#handle || record?.request !== request || stats.size > (record.length ?? Infinity)) {
        await this.#remove(id);
        continue;
      }
      await this.#open(id, 'r+');
      this.record = record;
      this.size = this.#written = stats.size;
    }
  }

  /** Starts an empty part in place of any other. */
  restart(record: ResumeRecord | undefined): Promise<void> {
    return this.#queue(async () => {
      await this.#drop();
      await this.#fs.mkdir(loadPath().dirname(this.#base), { recursive: true });
      await this.#open(random(6), 'wx');
      this.record = record;
      if (record && this.#resumable)
        await this.#fs.writeFile(`${this.#base}.${this.#id}.json`, JSON.stringify(record), { mode: 0o600 });
    });
  }

  /** Moves the write position back. The bytes after it are then overwritten with the same bytes. */
  rewind(size: number): void {
    this.size = this.#written = size;
  }

  /** Returns a promise to wait for when the disk is too slow. Chunks that arrive during a write are batched. */
  write(chunk: Uint8Array): Promise<void> | undefined {
    this.size += chunk.length;
    if (this.#unwritten.push(chunk) === 1) void this.#queue(() => this.#writeOut());
    return this.size - this.#written > MAX_UNWRITTEN_BYTES ? this.#work : undefined;
  }

  flush(): Promise<void> {
    return this.#work;
  }

  discard(): Promise<void> {
    return this.#queue(() => this.#drop());
  }

  /** Puts the part in the target's place. */
  commit(modified: Date | undefined): Promise<void> {
    return this.#queue(async () => {
      // Some file systems have no permissions to keep.
      if (this.#mode !== undefined) await this.#handle!.chmod(this.#mode).catch(ignore);
      await this.#seal();
      if (modified) await this.#fs.utimes(this.path, new Date(), modified);
      await this.#fs.rename(this.path, this.#target);
      this.record = undefined;
    });
  }

  /** Gives the part a name in the target folder that no file has, and returns its path. */
  async commitAsNew(name: string): Promise<string> {
    let path = '';
    await this.#queue(async () => {
      await this.#seal();
      let taken = 0;
      do path = loadPath().join(this.#target, numberedName(name, taken++));
      while (!(await this.#moveIfFree(path)));
      this.record = undefined;
    });
    return path;
  }

  /** Keeps a resumable part that can be continued, and deletes any other. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#work.catch(ignore);
    await this.#closeHandle().catch(ignore);
    if (this.#resumable && this.record && this.#written > 0)
      await this.#fs.rename(this.path, `${this.#base}.${this.#id}.idle.part`).catch(ignore);
    else await this.#drop().catch(ignore);
  }

  #queue(step: () => Promise<void>): Promise<void> {
    // An attempt that outlives its download must not make new files.
    this.#work = this.#work.then(
      this.#closed ? () => Promise.reject(new Error('the download has ended')) : step,
    );
    this.#work.catch(ignore);
    return this.#work;
  }

  /** Syncs before the part gets its name, or a power cut could leave an empty file there. */
  async #seal(): Promise<void> {
    clearInterval(this.#heartbeat);
    await this.#handle!.sync();
    await this.#closeHandle();
  }

  /** A rename would replace a file that appeared just now. A hard link fails then, in one step. */
  async #moveIfFree(path: string): Promise<boolean> {
    const isTaken = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'EEXIST';
    try {
      await this.#fs.link(this.path, path);
      await this.#fs.unlink(this.path).catch(ignore);
      return true;
    } catch (error) {
      if (isTaken(error)) return false;
    }
    // Some file systems have no hard links. There an empty file holds the name until the rename.
    try {
      await this.#fs.writeFile(path, '', { flag: 'wx' });
    } catch (error) {
      if (isTaken(error)) return false;
      throw error;
    }
    await this.#fs.rename(this.path, path).catch(async (error: unknown) => {
      await this.#fs.unlink(path).catch(ignore);
      throw error;
    });
    return true;
  }

  async #writeOut(): Promise<void> {
    let chunks = this.#unwritten.splice(0);
    while (chunks.length > 0) {
      let { bytesWritten } = await this.#handle!.writev(chunks, this.#written);
      this.#written += bytesWritten;
      // A disk that is filling up takes only some, and reports its error for the rest.
      chunks = chunks.flatMap((chunk) => {
        const taken = Math.min(bytesWritten, chunk.length);
        bytesWritten -= taken;
        return taken < chunk.length ? [chunk.subarray(taken)] : [];
      });
    }
  }

  async #open(id: string, flags: string): Promise<void> {
    this.#id = id;
    const handle = (this.#handle = await this.#fs.open(this.path, flags, (this.#mode ?? 0o666) | 0o600));
    const touch = (): unknown => handle.utimes(new Date(), new Date()).catch(ignore);
    this.#heartbeat = setInterval(touch, ABANDONED_AFTER / 4);
    this.#heartbeat.unref?.();
  }

  async #closeHandle(): Promise<void> {
    const handle = this.#handle;
    this.#handle = undefined;
    clearInterval(this.#heartbeat);
    await handle?.close();
  }

  async #drop(): Promise<void> {
    await this.#closeHandle();
    if (this.#id) await this.#remove(this.#id);
    this.#id = '';
    this.record = undefined;
    this.rewind(0);
  }

  async #remove(id: string): Promise<void> {
    if (this.#resumable) await this.#fs.rm(`${this.#base}.${id}.json`, { force: true });
    await this.#fs.rm(`${this.#base}.${id}.${this.#owner}.part`, { force: true });
  }
}
