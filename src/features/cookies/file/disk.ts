import { badOption, causedBy, RezoError, suggest } from '../../../core/index';
import { loadFs, loadPath, loadUrl } from '../../../runtime/builtins';

// Finding and reading a cookie file, and saying why that failed.

const LARGEST_FILE = 64 * 1024 * 1024;

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Absolute, so that a later change of the working directory does not move the file. */
export function toPath(name: string, given: unknown): string {
  const isUrl = given instanceof URL || (typeof given === 'string' && /^file:\//i.test(given));
  if (isUrl && /^file:/i.test(String(given))) return loadUrl().fileURLToPath(String(given));
  if (typeof given === 'string' && given && !given.includes('\0')) return loadPath().resolve(given);
  throw badOption(name, 'a path or a file: URL', given);
}

export function fileError(action: 'read' | 'save', path: string, cause: unknown): RezoError {
  if (codeOf(cause) === 'ERR_COOKIE_FILE') return cause as RezoError;
  const message = `Cannot ${action} the cookie file ${path}: ${(cause as Error)?.message ?? cause}`;
  const error = causedBy(new RezoError(message, 'ERR_COOKIE_FILE'), cause);
  error.isRetryable = false;
  return suggest(
    error,
    action === 'read'
      ? 'Check the path and its permissions.'
      : 'Check that the folder is writable and the disk has room. The jar keeps its cookies for the next save.',
  );
}

/** Returns `undefined` if there is no such file. */
export function readBytes(path: string): Buffer | undefined {
  const { statSync, readFileSync } = loadFs();
  try {
    const stats = statSync(path);
    // Reading a pipe would hang, and a save would replace a device.
    if (!stats.isFile()) throw new Error('it is not a regular file');
    checkSize(stats.size);
    return readFileSync(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw fileError('read', path, error);
  }
}

export function checkSize(size: number): void {
  if (size > LARGEST_FILE) throw new Error('it is larger than 64 MiB');
}
