import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { ignore } from '../../../runtime/ignore';
import { loadCrypto, loadFs, loadPath } from '../../../runtime/builtins';
import { atomicWrite, runSteps } from '../../../runtime/files/atomic-write';
import { hasEnded, thisProcess } from '../../../runtime/files/processes';
import { takeFreeName } from './free-name';
import { addToList, completeList, type ListedPart, listedParts, removeFromList, useList } from './part-list';
import { fingerprint, parseRecord, type ResumeRecord } from './ranges';

// A download writes to `<target>.<id>.<owner>.part`, and with `resume` describes it in `<target>.<id>.json`.
// A download into a folder does not know its target yet, and has `.rezo-<hash of the URL>` in its place.
//
// Each download has its own file name. It claims an abandoned part by renaming it, so only one can succeed.
// A part is never truncated: starting again makes a new one. So if a live download's part is claimed by
// mistake, that download still writes only correct bytes, and its final rename fails.

/** A part that has not been touched for this many milliseconds counts as abandoned. */
const ABANDONED_AFTER = 60_000;
/** The same for the part of any other download. It is longer, because a process that is only paused would fail. */
const FORGOTTEN_AFTER: number = 24 * 3_600_000;
const MAX_UNWRITTEN_BYTES: number = 1024 * 1024;
const LARGEST_RECORD: number = 1024 * 1024;
/** Leaves room for our suffixes in a name of 255 bytes. */
const LONGEST_NAME = 200;

/** Up to 12 hex digits. They come from the end of a UUID, for which Node keeps random bytes in stock. */
const random = (digits: number): string => loadCrypto().randomUUID().slice(-digits);

/** `rm` would look at the file twice before it deletes it. */
function removeFile(path: string): Promise<void> {
  return loadFs()
    .promises.unlink(path)
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
}

/** The owners of the downloads that this process is running. */
const running = new Set<string>();

/** The file beside the target that a body is written to until it is whole. */
export class PartFile {
  /** Bytes received so far. The latest may not be on disk yet. */
  size = 0;
  record: ResumeRecord | undefined;
  readonly #fs = loadFs().promises;
  readonly #owner = `${thisProcess().machine}-${process.pid}-${random(6)}`;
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
  /** Whether the record may be on disk. */
  #hasRecordFile = false;
  #leaveList: (() => Promise<void>) | undefined;
  #closed = false;
  /** The part has become the file, and its own name is gone. */
  #isMoved = false;

  /** A `resumable` part outlives a failed download. */
  constructor(target: string, existing: Stats | undefined, resumable: boolean) {
    const { basename, dirname, join } = loadPath();
    const name = basename(target);
    const isTooLong = Buffer.byteLength(name) > LONGEST_NAME;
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
  async lookForParts(request: string): Promise<void> {
    const folder = loadPath().dirname(this.#base);
    if (this.#closed) return;
    running.add(this.#owner);
    this.#leaveList ??= useList(folder);
    if (this.#resumable) await completeList(folder);
    for (const part of await listedParts(folder)) {
      if (running.has(part.owner)) continue;
      if (this.#resumable && part.base === this.#base) await this.#adopt(part, request);
      else if (part.machine) await this.#clear(part, part.machine);
    }
  }

  async #readRecord(path: string): Promise<ResumeRecord | undefined> {
    const stats = await this.#fs.stat(path);
    // Reading a pipe would hang.
    if (!stats.isFile() || stats.size > LARGEST_RECORD) return undefined;
    return parseRecord(await this.#fs.readFile(path, 'utf8'));
  }

  async #adopt({ path, id, machine, pid }: ListedPart, request: string): Promise<void> {
    const stats = await this.#fs.lstat(path).catch(ignore);
    // Only the host is compared, so that a container that was started again continues at once.
    const isInUse = machine && !hasEnded(machine.slice(0, 8), pid);
    if (isInUse && (!stats || Date.now() - stats.mtimeMs < ABANDONED_AFTER)) return;
    if (!stats?.isFile()) return removeFromList(path);
    if (!(await this.#rename(path, `${this.#base}.${id}.${this.#owner}.part`))) return;
    const record = await this.#readRecord(`${this.#base}.${id}.json`).catch(ignore);
    if (this.#handle || record?.request !== request || stats.size > (record.length ?? Infinity))
      return this.#remove(id, true);
    this.#hasRecordFile = true;
    await this.#open(id, 'r+');
    this.record = record;
    this.size = this.#written = stats.size;
  }

  /** Deletes the part of a process that has ended, unless it has a record and so can be continued. */
  async #clear({ path, base, id, pid }: ListedPart, machine: string): Promise<void> {
    if (machine !== thisProcess().machine || !hasEnded(machine, pid)) {
      const stats = await this.#fs.lstat(path).catch(ignore);
      if (!stats || Date.now() - stats.ctimeMs < FORGOTTEN_AFTER) return;
    }
    if (await this.#fs.lstat(`${base}.${id}.json`).catch(ignore)) return;
    await this.#fs.unlink(path).catch(ignore);
    await removeFromList(path);
  }

  /** The new name is listed first, so that a crash cannot leave a part that the list lacks. */
  async #rename(from: string, to: string): Promise<boolean> {
    await addToList(to);
    const isMoved = await this.#fs.rename(from, to).then(() => true, ignore);
    await removeFromList(isMoved ? from : to);
    return isMoved === true;
  }

  /** Starts an empty part in place of any other. */
  restart(record: ResumeRecord | undefined): Promise<void> {
    return this.#queue(async () => {
      await this.#drop();
      this.#id = random(12);
      if (!(await addToList(this.path))) {
        await this.#fs.mkdir(loadPath().dirname(this.#base), { recursive: true });
        await addToList(this.path);
      }
      await this.#open(this.#id, 'wx');
      this.record = record;
    });
  }

  /** Moves the write position back. The bytes after it are then overwritten with the same bytes. */
  rewind(size: number): void {
    this.size = this.#written = size;
  }

  /** Returns a promise to wait for when the disk is too slow. Chunks that arrive during a write are batched. */
  write(chunk: Uint8Array): Promise<void> | undefined {
    this.size += chunk.length;
    // A file that comes in one chunk needs its record only if the download then fails.
    if (this.#lacksRecord() && this.size !== this.record!.length) void this.#queue(() => this.#saveRecord());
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
      await this.#publish(async () => {
        if (modified) await this.#fs.utimes(this.path, new Date(), modified);
        await this.#fs.rename(this.path, this.#target);
        this.#isMoved = true;
      });
    });
  }

  /** Gives the part a name in the target folder that no file has, and returns its path. */
  async commitAsNew(name: string): Promise<string> {
    let path = '';
    const move = async (): Promise<void> => {
      path = await takeFreeName(this.#target, name, (free) => this.#moveIfFree(free));
    };
    await this.#queue(() => this.#publish(move));
    return path;
  }

  /** Keeps a resumable part that can be continued, and deletes any other. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#work.catch(ignore);
    await this.#closeHandle().catch(ignore);
    const canContinue = this.#resumable && this.record && this.#written > 0;
    if (canContinue && (await this.#saveRecord().then(() => true, ignore)))
      await this.#rename(this.path, `${this.#base}.${this.#id}.idle.part`);
    else await this.#drop().catch(ignore);
    running.delete(this.#owner);
    await this.#leaveList?.();
  }

  #queue(step: () => Promise<void>): Promise<void> {
    // An attempt that outlives its download must not make new files.
    this.#work = this.#work.then(
      this.#closed ? () => Promise.reject(new Error('the download has ended')) : step,
    );
    this.#work.catch(ignore);
    return this.#work;
  }

  #lacksRecord(): boolean {
    return this.#resumable && this.record !== undefined && !this.#hasRecordFile;
  }

  async #saveRecord(): Promise<void> {
    if (!this.#lacksRecord()) return;
    this.#hasRecordFile = true;
    await this.#fs.writeFile(`${this.#base}.${this.#id}.json`, JSON.stringify(this.record), { mode: 0o600 });
  }

  async #publish(move: () => Promise<void>): Promise<void> {
    clearInterval(this.#heartbeat);
    const rename = (): Promise<void> => this.#closeHandle().then(move);
    await runSteps(
      atomicWrite({ descriptor: this.#handle!.fd, rename, folder: loadPath().dirname(this.#base) }),
    );
    this.record = undefined;
  }

  /** A rename would replace a file that appeared just now. A hard link fails then, in one step. */
  async #moveIfFree(path: string): Promise<boolean> {
    const isTaken = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'EEXIST';
    try {
      await this.#fs.link(this.path, path);
      this.#isMoved = await this.#fs.unlink(this.path).then(
        () => true,
        () => false,
      );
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
    if (this.#id) await this.#remove(this.#id, this.#hasRecordFile);
    this.#hasRecordFile = false;
    this.#id = '';
    this.record = undefined;
    this.rewind(0);
  }

  async #remove(id: string, hasRecordFile: boolean): Promise<void> {
    if (hasRecordFile) await removeFile(`${this.#base}.${id}.json`);
    const path = `${this.#base}.${id}.${this.#owner}.part`;
    if (!this.#isMoved) await removeFile(path);
    await removeFromList(path);
  }
}
