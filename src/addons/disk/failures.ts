import { accessSync, constants } from 'node:fs';
import { causedBy, RezoError, suggest } from '../../core/index';

/** `access` is any other refusal by the system. */
export type Trouble = 'busy' | 'full' | 'damaged' | 'newer' | 'access';

/** SQLite's result codes. With any other, a statement of ours has failed because of what the file holds. */
const RESULT_CODES: Record<number, Trouble> = {
  3: 'access', // PERM
  5: 'busy', // BUSY
  6: 'busy', // LOCKED
  7: 'access', // NOMEM
  10: 'access', // IOERR
  13: 'full', // FULL
  14: 'access', // CANTOPEN
};
const READ_ONLY = 8;
/** How SQLite reports a quota, or a limit on the size of files. */
const FAILED_WRITE = 778;

const EXPLANATIONS: Record<Trouble, [reason: string, suggestion: string]> = {
  busy: ['it is already in use', 'Wait until the other user of the file has finished, or use another path.'],
  full: ['the disk is full, or takes no more writes', 'Free some space. What was stored before is kept.'],
  damaged: [
    'it is damaged, or is another kind of file',
    'Restore it from a copy, or remove it to start anew.',
  ],
  newer: ['a newer version of rezo wrote it', 'Upgrade rezo, or use another path.'],
  access: ['the system refused', 'Check the path, and that this user may write there.'],
};

/** A trouble that we found ourselves. */
export class FileTrouble extends Error {
  readonly trouble: Trouble;

  constructor(trouble: Trouble, detail: string) {
    super(detail);
    this.trouble = trouble;
  }
}

function isWriteProtected(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch {
    return true;
  }
}

export function troubleOf(error: unknown, path: string): Trouble {
  if (error instanceof FileTrouble) return error.trouble;
  const { errcode = 0, syscall, code } = error as NodeJS.ErrnoException & { errcode?: number };
  if (syscall) return code === 'ENOSPC' || code === 'EDQUOT' ? 'full' : 'access';
  if (errcode === FAILED_WRITE) return 'full';
  // One wrong byte in its header also makes a file read-only.
  if ((errcode & 255) === READ_ONLY && isWriteProtected(path)) return 'access';
  return RESULT_CODES[errcode & 255] ?? 'damaged';
}

/** `user` is the function that the program called. */
export function diskFailure(user: string, path: string, cause: unknown): RezoError {
  const [reason, suggestion] = EXPLANATIONS[troubleOf(cause, path)];
  const message = `${user} cannot use ${path}: ${reason} (${(cause as Error).message})`;
  return suggest(causedBy(new RezoError(message, 'ERR_DISK_STORE'), cause), suggestion);
}
