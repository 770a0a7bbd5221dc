import { loadCrypto, loadFs } from '../../../runtime/builtins';
import { readEntries } from '../formats/entries';
import { type FileEntry, isFault, unreadable } from '../formats/fields';
import { toJson } from '../formats/json';
import { checkWritable, toNetscape } from '../formats/netscape';
import { admit } from '../rules/admission';
import { byAge, expiryOf, idOf } from '../rules/matching';
import type { Cookie, CookieRules } from '../rules/types';

/** Cookies by `idOf`. */
export type CookieMap = Map<string, Cookie>;

export interface Contents {
  bytes: Buffer | undefined;
  cookies: CookieMap;
  ignored: { text: string; reason: string }[];
  /** Ignored lines that a save writes back as they are. */
  keptLines: string[];
  /** The file holds data that a save cannot write back. */
  needsBackup: boolean;
}

/** Playwright keeps local storage beside the cookies. */
const LOCAL_STORAGE = /"origins"\s*:\s*\[\s*\{/;

/** Two cookies with one id have the same fingerprint unless they differ in a way that must be saved. */
export function fingerprintOf(cookie: Cookie): string {
  const { value, hostOnly, secure, httpOnly, sameSite } = cookie;
  return [Math.floor(expiryOf(cookie) / 1000), !hostOnly, !secure, !httpOnly, sameSite, value].join(';');
}

function isJsonFile(path: string): boolean {
  return /\.json$/i.test(path);
}

export function byId(cookies: Cookie[]): CookieMap {
  return new Map(cookies.map((cookie) => [idOf(cookie), cookie]));
}

/** Reads any known format under a jar's `rules`, expired cookies included. Throws if nothing is readable. */
export function parse(bytes: Buffer | undefined, path: string, rules: CookieRules): Contents {
  if (!bytes) return { bytes, cookies: new Map(), ignored: [], keptLines: [], needsBackup: false };
  const entries = readEntries(bytes, path);
  if (entries.length > 0 && !entries.some(namesDomain))
    throw unreadable(path, 'none of its entries is a cookie with a domain');
  const now = Date.now();
  const cookies: Cookie[] = [];
  const ignored: Contents['ignored'] = [];
  for (const entry of entries) {
    const cookie = toCookie(entry, now, rules);
    if (typeof cookie !== 'string') cookies.push(cookie);
    else ignored.push({ text: entry.text, reason: `${entry.place} of ${path}: ${cookie}` });
  }
  const text = bytes.toString('latin1');
  const canKeepLines = ignored.length > 0 && !isJsonFile(path) && !/^[^\w#]*[[{]/.test(text);
  const keptLines = canKeepLines ? linesAmong(text, ignored) : [];
  const needsBackup = keptLines.length < ignored.length || LOCAL_STORAGE.test(text);
  return { bytes, cookies: byId(cookies), ignored, keptLines, needsBackup };
}

function linesAmong(text: string, ignored: Contents['ignored']): string[] {
  const wanted = new Set(ignored.map((entry) => entry.text.trim()));
  const decode = (line: string): string => Buffer.from(line, 'latin1').toString();
  return text.split(/\r\n?|\n/).filter((line) => wanted.has(line.trim()) || wanted.has(decode(line).trim()));
}

/** Builds the contents that replace `old`. Data in `old` that was not understood is kept or backed up. */
export function nextContents(old: Contents, cookies: CookieMap, path: string): Contents {
  // A file with only bad lines could not be read again.
  const keptLines = cookies.size > 0 ? old.keptLines : [];
  const oldestFirst = [...cookies.values()].sort(byAge);
  oldestFirst.forEach(checkWritable);
  const text = isJsonFile(path) ? toJson(oldestFirst) : toNetscape(oldestFirst);
  // Each character stands for one byte of a header, and the JSON is ASCII, so Latin-1 changes neither.
  const bytes = Buffer.from(text + keptLines.map((line) => `${line}\n`).join(''), 'latin1');
  if (old.needsBackup || keptLines.length < old.keptLines.length) backUp(old.bytes!, path);
  return { bytes, cookies, ignored: old.ignored, keptLines, needsBackup: false };
}

/** Named after its content, so that a save that is tried again makes no second copy. */
function backUp(bytes: Buffer, path: string): void {
  const copy = `${path}.${loadCrypto().createHash('sha256').update(bytes).digest('hex').slice(0, 8)}.bak`;
  loadFs().writeFileSync(copy, bytes, { mode: 0o600, flush: true });
  const warning = `The cookie file ${path} holds data that a save cannot keep. It was copied to ${copy}`;
  process.emitWarning(warning, { code: 'REZO_COOKIE_FILE' });
}

function namesDomain({ content }: FileEntry): boolean {
  if (typeof content === 'string') return /;[ \t]*domain[ \t]*=/i.test(content);
  return !isFault(content) && Boolean(content.domain);
}

function toCookie({ content }: FileEntry, now: number, rules: CookieRules): Cookie | string {
  if (isFault(content)) return content.fault;
  const cookie = admit(content, undefined, now, rules);
  if (typeof cookie !== 'string' && typeof content !== 'string' && content.creation)
    cookie.creation = content.creation;
  return cookie;
}
