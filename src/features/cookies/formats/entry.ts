import { RezoError } from '../../../core/errors/rezo-error';
import type { CookieFields } from '../rules/options';

export type SavedCookie = CookieFields & { creation?: Date };

/** Why a line or a record is no cookie. It quotes nothing, since any part may be a credential. */
export interface Fault {
  fault: string;
}

/** One line or record of a file. A string as `content` is a Set-Cookie line. */
export interface Entry {
  /** `Line 3` or `Index 0`. */
  place: string;
  text: string;
  content: SavedCookie | string | Fault;
}

export function isFault(content: Entry['content']): content is Fault {
  return typeof content === 'object' && 'fault' in content;
}

export function unreadable(name: string, cause: string): RezoError {
  return new RezoError(`Cannot read cookies from ${name}: ${cause}`, 'ERR_COOKIE_FILE');
}
