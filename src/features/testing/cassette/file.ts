import { badOption, suggest } from '../../../core/errors/failures';
import { causedBy, RezoError } from '../../../core/errors/rezo-error';
import { loadCrypto, loadFs, loadPath, loadUrl } from '../../../runtime/builtins';

export function cassetteError(message: string, suggestion: string, cause?: unknown): RezoError {
  const error = new RezoError(message, 'ERR_CASSETTE_FILE');
  error.isRetryable = false;
  return suggest(cause ? causedBy(error, cause) : error, suggestion);
}

/**
 * A cassette on disk. It is written without yielding, so that concurrent calls cannot interleave, a fake clock
 * cannot delay a save, and a call that is being cancelled can still save what it has.
 */
export class CassetteFile {
  readonly path: string;
  /** Identifies the contents that were last read or written. */
  #stamp: string | undefined;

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
      return this.#stamp ? loadFs().readFileSync(this.path) : undefined;
    } catch (cause) {
      const message = `Cannot read the cassette ${this.path}: ${(cause as Error).message}`;
      throw cassetteError(message, 'Check the path and its permissions.', cause);
    }
  }

  /** Replaces the file in one step, so that a crash leaves the old contents or the new. */
  write(parts: string[]): void {
    const fs = loadFs();
    let draft: string | undefined;
    try {
      // Renaming onto a symbolic link would replace the link.
      const target = fs.existsSync(this.path) ? fs.realpathSync(this.path) : this.path;
      fs.mkdirSync(loadPath().dirname(target), { recursive: true });
      const name = `${target}.${loadCrypto().randomBytes(6).toString('hex')}.tmp`;
      const descriptor = fs.openSync(name, 'wx', fs.statSync(target, { throwIfNoEntry: false })?.mode);
      draft = name;
      try {
        fs.writeFileSync(descriptor, parts.join(''));
        fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
      const stamp = this.#currentStamp();
      if (stamp && stamp !== this.#stamp) throw new Error('something else has changed it meanwhile');
      fs.renameSync(draft, target);
      this.#stamp = this.#currentStamp();
    } catch (cause) {
      if (draft) fs.rmSync(draft, { force: true });
      throw cassetteError(
        `Cannot save the cassette ${this.path}: ${(cause as Error).message}`,
        'Give each cassette a file of its own, in a folder that is writable.',
        cause,
      );
    }
  }

  #currentStamp(): string | undefined {
    const stats = loadFs().statSync(this.path, { throwIfNoEntry: false });
    // Reading a pipe would hang, and a save would replace a device.
    if (stats && !stats.isFile()) throw new Error('it is not a regular file');
    return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
  }
}
