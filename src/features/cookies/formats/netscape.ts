import { RezoError, trimBlanks } from '../../../core/index';
import { FORBIDDEN_IN_COOKIE } from '../rules/admission';
import { expiryOf } from '../rules/matching';
import type { Cookie } from '../rules/types';
import { toHeaderBytes } from './encoding';
import { BAD_EXPIRY, type Fault, readDomain, readExpiry, readFlag, type SavedCookie } from './fields';
import { remembered } from './remembered';

// The format of curl and wget: domain, subdomains too, path, secure, expiry in seconds, name, value.

const HEADER = '# Netscape HTTP Cookie File\n';
const HTTP_ONLY = '#HttpOnly_';
/** In wget's files, we put this and its name under a cookie, in place of that prefix. */
export const HTTP_ONLY_NOTE = '# HttpOnly: ';
/** The fields before the expiry. Tried first, or the path `/a TRUE 0` would read as three fields. */
const EXACT_SCOPE = /^(#HttpOnly_)?([^\t ]+)(\t)(true|false)\t(\/[^\t]*)\t(true|false)(?=\t)/i;
/** The same, edited by hand. A path may hold spaces but not end in one, which keeps the match linear. */
const SCOPE =
  /^(#HttpOnly_)?([^\t ]+)([\t ]+)(true|false|yes|no|[01])[\t ]+(?:(\/(?:[^\t]*?[^\t ])??)[\t ]+)?(true|false|yes|no|[01])(?=[\t ])/i;
/** `Sun Nov 06 2033 08:49:37 GMT+0000` is among the longest. */
const MOST_WORDS_IN_A_DATE = 6;
const NOT_A_COOKIE: Fault = {
  fault:
    'Expected the Netscape fields domain, TRUE or FALSE, path, TRUE or FALSE, expiry, name and value, or the tab-separated row of a browser',
};

const lineOf = remembered(toLine);

/** One character for each byte of the file: write it as Latin-1. */
export function toNetscape(cookies: readonly Cookie[]): string {
  return HEADER + cookies.map(lineOf).join('');
}

/** A jar refuses such cookies, but its store may be shared, and a cookie may be changed in place. */
export function checkWritable({ key, value, domain, path }: Cookie): void {
  if (!FORBIDDEN_IN_COOKIE.test(key + value + domain + path)) return;
  throw new RezoError(
    `The cookie ${JSON.stringify(key)} of ${JSON.stringify(domain)} cannot be saved: it holds a control character or a semicolon`,
    'ERR_BAD_COOKIE',
  );
}

function toLine(cookie: Cookie): string {
  checkWritable(cookie);
  const expiry = expiryOf(cookie);
  const fields = [
    `${cookie.httpOnly ? HTTP_ONLY : ''}${cookie.hostOnly ? '' : '.'}${cookie.domain}`,
    cookie.hostOnly ? 'FALSE' : 'TRUE',
    cookie.path ?? '/',
    cookie.secure ? 'TRUE' : 'FALSE',
    String(expiry === Infinity ? 0 : Math.max(1, Math.floor(expiry / 1000))),
    cookie.key,
    cookie.value,
  ];
  return `${fields.map(toHeaderBytes).join('\t')}\n`;
}

export function isNetscapeLine(line: string): boolean {
  return SCOPE.test(line);
}

/** `line` starts with no blank. A tab at its end may stand before an empty value. */
export function readNetscapeLine(line: string, isFromWget: boolean): SavedCookie | Fault {
  const scope = EXACT_SCOPE.exec(line) ?? SCOPE.exec(line);
  if (!scope) return NOT_A_COOKIE;
  const [start, httpOnly, domain, gap, subdomains, path = '/', secure] = scope;
  const rest = line.slice(start.length);
  const [expiry, key, value = ''] = splitAtTabs(rest) ?? splitAtBlanks(rest, gap.length);
  const expires = readExpiry(expiry);
  if (expires === undefined) return BAD_EXPIRY;
  if (key === undefined) return NOT_A_COOKIE;
  return {
    key,
    value,
    domain: readDomain(domain, isFromWget),
    path,
    expires,
    hostOnly: !readFlag(subdomains),
    secure: readFlag(secure),
    httpOnly: Boolean(httpOnly),
  };
}

/** Returns `undefined` unless single tabs separate the fields. Only then may a name hold spaces or be empty. */
function splitAtTabs(rest: string): string[] | undefined {
  const [before, expiry, key, value, ...more] = rest.split('\t').map(trimBlanks);
  if (before || !(key || value) || more.some(Boolean)) return undefined;
  // If no tab follows the name, a space in it may be a tab that an editor replaced.
  return value === undefined && key.includes(' ') ? undefined : [expiry, key, value ?? ''];
}

/** For fields whose tabs an editor or a web page turned into spaces, `tabWidth` for each tab. */
function splitAtBlanks(rest: string, tabWidth: number): (string | undefined)[] {
  const words: RegExpExecArray[] = [];
  for (const word of rest.matchAll(/[^\t ]+/g)) if (words.push(word) > MOST_WORDS_IN_A_DATE) break;
  const endOf = (count: number): number => (count ? words[count - 1].index + words[count - 1][0].length : 0);
  let count = Math.min(words.length, MOST_WORDS_IN_A_DATE);
  while (count > 0 && readExpiry(trimBlanks(rest.slice(0, endOf(count)))) === undefined) count--;
  // Python writes no expiry for a session cookie, which leaves a gap of two tabs.
  const isGapDouble = words[0]?.index >= Math.min(2 * tabWidth, tabWidth + 2);
  if (isGapDouble && count === 1 && /^[a-z]/i.test(words[0][0]) && words.length < 3) count = 0;
  if (count === 0 && (!isGapDouble || /^\d+[./-]\d/.test(words[0][0]))) return [rest];
  const expiry = trimBlanks(rest.slice(0, endOf(count)));
  return count < words.length
    ? [expiry, words[count][0], trimBlanks(rest.slice(endOf(count + 1)))]
    : [expiry];
}
