import { admit } from '../rules/admission';
import { timeOf } from '../rules/matching';
import type { Cookie, CookieRules } from '../rules/types';
import { readEntries } from './entries';
import { type Entry, isFault, unreadable } from './entry';
import { toJson } from './json';
import { checkWritable, toNetscape } from './netscape';

export interface CookieFileContent {
  /** In the file's order, expired ones included. */
  cookies: Cookie[];
  ignored: { text: string; reason: string }[];
}

/**
 * Reads any known format. `name` stands for the file in messages, and `rules` are those of the jar to be filled.
 * Throws `ERR_COOKIE_FILE` for content that cannot be understood.
 */
export function readCookieFile(
  content: Uint8Array | string,
  name: string,
  rules?: CookieRules,
): CookieFileContent {
  const entries = readEntries(content, name);
  if (entries.length > 0 && !entries.some(namesDomain)) {
    throw unreadable(name, 'none of its entries is a cookie with a domain');
  }
  const now = Date.now();
  const read: CookieFileContent = { cookies: [], ignored: [] };
  for (const entry of entries) {
    const cookie = toCookie(entry, now, rules);
    if (typeof cookie !== 'string') read.cookies.push(cookie);
    else read.ignored.push({ text: entry.text, reason: `${entry.place} of ${name}: ${cookie}` });
  }
  return read;
}

/** Gives bytes, since a value holds those of a header and any text encoding would change them. */
export function writeCookieFile(cookies: Iterable<Cookie>, format: 'json' | 'netscape'): Uint8Array {
  const oldestFirst = [...cookies].sort(
    (a, b) => timeOf(a.creation) - timeOf(b.creation) || a.creationIndex - b.creationIndex,
  );
  if (format === 'netscape') return Buffer.from(toNetscape(oldestFirst), 'latin1');
  oldestFirst.forEach(checkWritable);
  return Buffer.from(toJson(oldestFirst));
}

function namesDomain({ content }: Entry): boolean {
  if (typeof content === 'string') return /;[ \t]*domain[ \t]*=/i.test(content);
  return !isFault(content) && Boolean(content.domain);
}

function toCookie({ content }: Entry, now: number, rules: CookieRules | undefined): Cookie | string {
  if (isFault(content)) return content.fault;
  const cookie = admit(content, undefined, now, rules);
  if (typeof cookie !== 'string' && typeof content !== 'string' && content.creation) {
    cookie.creation = content.creation;
  }
  return cookie;
}
