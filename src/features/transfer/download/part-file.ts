import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { loadCrypto, loadFs, loadOs, loadPath } from '../../../runtime/builtins';
import { fingerprint, parseRecord, type ResumeRecord } from './ranges';

// A download writes to `<target>.<id>.<owner>.part`, and with `resume` describes it in `<target>.<id>.json`.
//
// No two downloads share a name, and a part that was left behind is claimed by renaming it, which only one
// can do. A part is never truncated: starting over makes a new one. So even a download that was wrongly taken
// for dead can only write the bytes that belong there, and it then has nothing left to rename.

const PART = /^([\da-f]{12})\.(idle|([\da-f]{8})-(\d+)-[\da-f]{6})\.part$/;
/** An owner that cannot be seen from here is gone if it has not touched its part for this long. */
const LEASE = 60_000;
const MOST_UNWRITTEN: number = 1024 * 1024;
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
  /** Bytes taken so far, of which the last may not be written yet. */
  size = 0;
  record: ResumeRecord | undefined;
  readonly #fs = loadFs().promises;
  readonly #machine = fingerprint(loadOs().hostname()).slice(0, 8);
  readonly #owner = `${this.#machine}-${process.pid}-${random(3)}`;
  readonly #target: string;
  readonly #stem: string;
  readonly #lasting: boolean;
  readonly #mode: number | undefined;
  #id = '';
  #handle: FileHandle | undefined;
  #heartbeat: ReturnType<typeof setInterval> | undefined;
  #unwritten: Uint8Array[] = [];
  #written = 0;
  /** The disk work so far, in order. After a failure it stays rejected. */
  #work: Promise<void> = Promise.resolve();
  #closed = false;

  /** A `lasting` part outlives a failed download. */
  constructor(target: string, existing: Stats | undefined, lasting: boolean) {
    const { basename, dirname, join } = loadPath();
    const name = basename(target);
    this.#stem =
      new TextEncoder().encode(name).length > LONGEST_NAME
        ? join(dirname(target), fingerprint(name))
        : target;
    this.#target = target;
    this.#lasting = lasting;
    this.#mode = existing && existing.mode & 0o777;
  }

  get path(): string {
    return `${this.#stem}.${this.#id}.${this.#owner}.part`;
  }

  /** Takes over a part that an earlier download of this request left, and clears away the useless ones. */
  async adopt(request: string): Promise<void> {
    const { basename, dirname } = loadPath();
    const prefix = `${basename(this.#stem)}.`;
    for (const name of await this.#fs.readdir(dirname(this.#stem)).catch(() => [])) {
      const [suffix, id, owner, machine, pid] =
        (name.startsWith(prefix) && PART.exec(name.slice(prefix.length))) || [];
      if (!suffix) continue;
      const path = `${this.#stem}.${suffix}`;
      const stats = await this.#fs.lstat(path).catch(ignore);
      if (!stats?.isFile()) continue;
      const isDead = machine === this.#machine && !isRunning(Number(pid));
      if (owner !== 'idle' && !isDead && Date.now() - stats.mtimeMs < LEASE) continue;
      const claimed = `${this.#stem}.${id}.${this.#owner}.part`;
      if (!(await this.#fs.rename(path, claimed).then(() => true, ignore))) continue;
      const record = parseRecord(await this.#fs.readFile(`${this.#stem}.${id}.json`, 'utf8').catch(() => ''));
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
      await this.#fs.mkdir(loadPath().dirname(this.#target), { recursive: true });
      await this.#open(random(6), 'wx');
      this.record = record;
      if (record && this.#lasting)
        await this.#fs.writeFile(`${this.#stem}.${this.#id}.json`, JSON.stringify(record), { mode: 0o600 });
    });
  }

  /** Steps back, so that the next bytes are written over their own copies. */
  rewind(size: number): void {
    this.size = this.#written = size;
  }

  /** Gives something to wait for when the disk is behind. What arrives during one write goes in the next. */
  write(chunk: Uint8Array): Promise<void> | undefined {
    this.size += chunk.length;
    if (this.#unwritten.push(chunk) === 1) void this.#queue(() => this.#writeOut());
    return this.size - this.#written > MOST_UNWRITTEN ? this.#work : undefined;
  }

  flush(): Promise<void> {
    return this.#work;
  }

  discard(): Promise<void> {
    return this.#queue(() => this.#drop());
  }

  /** Puts the part in the target's place. Synced first, or a power cut could leave an empty file there. */
  commit(modified: Date | undefined): Promise<void> {
    return this.#queue(async () => {
      // Some file systems have no permissions to keep.
      if (this.#mode !== undefined) await this.#handle!.chmod(this.#mode).catch(ignore);
      clearInterval(this.#heartbeat);
      await this.#handle!.sync();
      await this.#release();
      if (modified) await this.#fs.utimes(this.path, new Date(), modified);
      await this.#fs.rename(this.path, this.#target);
      this.record = undefined;
    });
  }

  /** Keeps a lasting part that can be continued, and leaves nothing else. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#work.catch(ignore);
    await this.#release().catch(ignore);
    if (this.#lasting && this.record && this.#written > 0)
      await this.#fs.rename(this.path, `${this.#stem}.${this.#id}.idle.part`).catch(ignore);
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
    this.#heartbeat = setInterval(() => handle.utimes(new Date(), new Date()).catch(ignore), LEASE / 4);
    this.#heartbeat.unref?.();
  }

  async #release(): Promise<void> {
    const handle = this.#handle;
    this.#handle = undefined;
    clearInterval(this.#heartbeat);
    await handle?.close();
  }

  async #drop(): Promise<void> {
    await this.#release();
    if (this.#id) await this.#remove(this.#id);
    this.#id = '';
    this.record = undefined;
    this.rewind(0);
  }

  async #remove(id: string): Promise<void> {
    if (this.#lasting) await this.#fs.rm(`${this.#stem}.${id}.json`, { force: true });
    await this.#fs.rm(`${this.#stem}.${id}.${this.#owner}.part`, { force: true });
  }
}
