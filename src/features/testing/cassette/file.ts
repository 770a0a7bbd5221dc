import { badOption, causedBy, RezoError, suggest } from '../../../core/index';
import { loadCrypto, loadFs, loadPath, loadUrl } from '../../../runtime/builtins';
import { atomicWrite, followLinks, runStepsNow } from '../../../runtime/files/atomic-write';

/** A cassette must fit in one string. */
const LARGEST_FILE: number = 500 * 1024 * 1024;

export function checkSize(size: number, subject: string = 'it is'): void {
  if (size > LARGEST_FILE) throw new Error(`${subject} larger than 500 MiB`);
}

export function cassetteError(message: string, suggestion: string, cause?: unknown): RezoError {
  const error = new RezoError(message, 'ERR_CASSETTE_FILE');
  error.isRetryable = false;
  return suggest(cause ? causedBy(error, cause) : error, suggestion);
}

function readWhole(path: string): Buffer {
  checkSize(loadFs().statSync(path).size);
  return loadFs().readFileSync(path);
}

/**
 * A cassette on disk. It is written without yielding, so that concurrent calls cannot interleave, a fake clock
 * cannot delay a save, and a call that is being cancelled can still save what it has.
 */
export class CassetteFile {
  readonly path: string;
  /** Identifies the contents that were last read or written. */
  #stamp: string | undefined;
  #lastSaveSucceeded = false;

  constructor(given: unknown) {
    const path = given instanceof URL && given.protocol === 'file:' ? given.href : given;
    if (typeof path !== 'string' || !path)
      throw badOption('The path of a cassette', 'a path or a file: URL', given);
    // Absolute, so that a later change of the working directory does not move the file.
    this.path = /^file:\//i.test(path) ? loadUrl().fileURLToPath(path) : loadPath().resolve(path);
  }

  /** Returns `undefined` if there is no such file. */
  read(): Buffer | undefined {
    try {
      this.#stamp = this.#currentStamp();
      return this.#stamp ? readWhole(this.path) : undefined;
    } catch (cause) {
      const message = `Cannot read the cassette ${this.path}: ${(cause as Error).message}`;
      throw cassetteError(message, 'Check the path, its permissions and the size of the file.', cause);
    }
  }

  /** The contents once the change in the journal is complete, or `undefined` if there is no journal. */
  recover(bytes: Buffer): Buffer | undefined {
    const path = this.journalPath();
    if (!loadFs().lstatSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
    const journal = readWhole(path);
    const start = journal.indexOf('\n') + 1;
    const at = Number(journal.toString('latin1', 0, start));
    return Buffer.concat([bytes.subarray(0, at), journal.subarray(start)]);
  }

  /** Whether the file holds just what was last written to it. */
  isAsSaved(): boolean {
    return this.#lastSaveSucceeded && this.#saving(() => this.#currentStamp()) === this.#stamp;
  }

  /** Replaces the contents from the byte `at` on. A crash leaves the old contents, the new, or a journal. */
  write(at: number, text: string): void {
    this.#lastSaveSucceeded = false;
    this.#saving(() => {
      const bytes = Buffer.from(text);
      checkSize(at + bytes.length, 'it would be');
      if (at === 0) this.#replace(bytes);
      else this.#patch(at, bytes);
      loadFs().rmSync(this.journalPath(), { force: true });
    });
    this.#lastSaveSucceeded = true;
  }

  #saving<Result>(step: () => Result): Result {
    try {
      return step();
    } catch (cause) {
      throw cassetteError(
        `Cannot save the cassette ${this.path}: ${(cause as Error).message}`,
        'Give each cassette a file of its own, in a folder that is writable.',
        cause,
      );
    }
  }

  #replace(contents: Buffer): void {
    const fs = loadFs();
    const target = followLinks(this.path);
    const folder = loadPath().dirname(target);
    fs.mkdirSync(folder, { recursive: true });
    const draft = `${target}.${loadCrypto().randomBytes(6).toString('hex')}.tmp`;
    const descriptor = fs.openSync(draft, 'wx', fs.statSync(target, { throwIfNoEntry: false })?.mode);
    const rename = (): void => {
      const stamp = this.#currentStamp();
      if (stamp && stamp !== this.#stamp) throw new Error('something else has changed it meanwhile');
      fs.renameSync(draft, target);
    };
    try {
      runStepsNow(atomicWrite({ descriptor, contents, rename, folder }));
    } finally {
      fs.closeSync(descriptor);
      fs.rmSync(draft, { force: true });
    }
    this.#stamp = this.#currentStamp();
  }

  /** A write in place can be cut short, so the change goes to the journal first. */
  #patch(at: number, bytes: Buffer): void {
    const fs = loadFs();
    const journal = Buffer.concat([Buffer.from(`${at}\n`), bytes]);
    fs.writeFileSync(this.journalPath(), journal, { flag: 'wx', mode: 0o600, flush: true });
    const descriptor = fs.openSync(this.path, 'r+');
    try {
      for (let done = 0; done < bytes.length;)
        done += fs.writeSync(descriptor, bytes, done, bytes.length - done, at + done);
      fs.ftruncateSync(descriptor, at + bytes.length);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
      this.#stamp = this.#currentStamp();
    }
  }

  journalPath(): string {
    return `${followLinks(this.path)}.journal`;
  }

  #currentStamp(): string | undefined {
    const stats = loadFs().statSync(this.path, { throwIfNoEntry: false });
    // Reading a pipe would hang, and a save would replace a device.
    if (stats && !stats.isFile()) throw new Error('it is not a regular file');
    return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
  }
}
