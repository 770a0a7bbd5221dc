import { loadCrypto, loadFs } from '../../../runtime/builtins';
import { readEntries } from '../formats/entries';
import { type FileEntry, isFault, unreadable } from '../formats/fields';
import { toJson } from '../formats/json';
import { checkWritable, toNetscape } from '../formats/netscape';
import { remembered } from '../formats/remembered';
import { admit } from '../rules/admission';
import { byAge, idOf } from '../rules/matching';
import type { Cookie, CookieRules } from '../rules/types';
import { jsonWriter, linesWriter, type ReadEntry, type Writer } from './other-tools';

/** Cookies by `idOf`. */
export type CookieMap = Map<string, Cookie>;

export interface Contents {
  bytes: Buffer | undefined;
  cookies: CookieMap;
  ignored: { text: string; reason: string }[];
  /** Where each cookie was read, by id. */
  places?: Map<string, string>;
  /** Ignored lines that a save writes back as they are. */
  keptLines: string[];
  /** The file holds data that a save cannot write back. */
  needsBackup: boolean;
  /** Set for a file that another tool made. */
  write?: Writer;
  /** `write` keeps the ignored entries, as long as a cookie stands beside them. */
  keepsIgnored?: boolean;
}

function isJsonFile(path: string): boolean {
  return /\.json$/i.test(path);
}

const knownIdOf = remembered(idOf);
const checkOnce = remembered(checkWritable);

export function byId(cookies: Cookie[]): CookieMap {
  const map: CookieMap = new Map();
  for (const cookie of cookies) map.set(knownIdOf(cookie), cookie);
  return map;
}

/** Reads any known format under a jar's `rules`, expired cookies included. Throws if nothing is readable. */
export function parse(bytes: Buffer | undefined, path: string, rules: CookieRules): Contents {
  if (!bytes) return { bytes, cookies: new Map(), ignored: [], keptLines: [], needsBackup: false };
  const { document, text: decoded, ...reading } = readEntries(bytes, path);
  const entries: ReadEntry[] = reading.entries;
  if (entries.length > 0 && !entries.some(namesDomain))
    throw unreadable(
      path,
      'none of its entries is a cookie with a domain. Pass its text and a URL to setCookies()',
    );
  const now = Date.now();
  const cookies: Cookie[] = [];
  const ignored: Contents['ignored'] = [];
  for (const entry of entries) {
    const cookie = toCookie(entry, now, rules);
    if (typeof cookie !== 'string') cookies.push((entry.cookie = cookie));
    else ignored.push({ text: entry.text, reason: `${entry.place} of ${path}: ${cookie}` });
  }
  const places = new Map(
    entries.flatMap(({ cookie, place }) => (cookie ? [[idOf(cookie), place] as const] : [])),
  );
  const isJson = document !== undefined;
  const write = isJson ? jsonWriter(document, entries, decoded) : linesWriter(decoded, isJsonFile(path));
  const keepsIgnored = isJson && write !== undefined;
  const canKeepLines = ignored.length > 0 && !isJson && (write || !isJsonFile(path));
  const keptLines = canKeepLines ? linesAmong(bytes.toString('latin1'), ignored) : [];
  // A pasted request holds more than its cookies.
  const needsBackup =
    (!keepsIgnored && keptLines.length < ignored.length) || entries.some(({ from }) => from);
  return { bytes, cookies: byId(cookies), places, ignored, keptLines, needsBackup, write, keepsIgnored };
}

function linesAmong(text: string, ignored: Contents['ignored']): string[] {
  const wanted = new Set(ignored.map((entry) => entry.text.trim()));
  const decode = (line: string): string => Buffer.from(line, 'latin1').toString();
  return text.split(/\r\n?|\n/).filter((line) => wanted.has(line.trim()) || wanted.has(decode(line).trim()));
}

/** A renewed cookie keeps its place, which is all that most formats record of its age. New ones follow, by age. */
function inOrderOf(old: CookieMap, cookies: CookieMap): CookieMap {
  const ordered: CookieMap = new Map();
  for (const id of old.keys()) if (cookies.has(id)) ordered.set(id, cookies.get(id)!);
  const added = [...cookies.keys()].filter((id) => !old.has(id));
  added.sort((one, other) => byAge(cookies.get(one)!, cookies.get(other)!));
  for (const id of added) ordered.set(id, cookies.get(id)!);
  return ordered;
}

/** Builds the contents that replace `old`. Data in `old` that was not understood is kept or backed up. */
export function nextContents(old: Contents, cookies: CookieMap, path: string): Contents {
  // A file with only bad lines could not be read again.
  const keptLines = cookies.size > 0 ? old.keptLines : [];
  const ordered = inOrderOf(old.cookies, cookies);
  const oldestFirst = [...ordered.values()];
  oldestFirst.forEach(checkOnce);
  const { write, keepsIgnored } = old;
  const text = (write ?? (isJsonFile(path) ? toJson : toNetscape))(oldestFirst);
  // Each character stands for one byte.
  const bytes = Buffer.from(text + keptLines.map((line) => `${line}\n`).join(''), 'latin1');
  const dropsIgnored = cookies.size === 0 && (keepsIgnored ? old.ignored : old.keptLines).length > 0;
  if (old.needsBackup || dropsIgnored) backUp(old.bytes!, path);
  const ignored = dropsIgnored ? [] : old.ignored;
  return { bytes, cookies: ordered, ignored, keptLines, needsBackup: false, write, keepsIgnored };
}

/** Named after its content, so that a save that is tried again makes no second copy. */
function backUp(bytes: Buffer, path: string): void {
  const copy = `${path}.${loadCrypto().createHash('sha256').update(bytes).digest('hex').slice(0, 8)}.bak`;
  loadFs().writeFileSync(copy, bytes, { mode: 0o600, flush: true });
  const warning = `The cookie file ${path} holds data that a save cannot keep. It was copied to ${copy}`;
  process.emitWarning(warning, { code: 'REZO_COOKIE_FILE' });
}

function namesDomain({ content, from }: FileEntry): boolean {
  if (from) return true;
  if (typeof content === 'string') return /;[ \t]*domain[ \t]*=/i.test(content);
  return !isFault(content) && Boolean(content.domain);
}

function toCookie({ content, from }: FileEntry, now: number, rules: CookieRules): Cookie | string {
  if (isFault(content)) return content.fault;
  const cookie = admit(content, from, now, rules);
  if (typeof cookie !== 'string' && typeof content !== 'string' && content.creation)
    cookie.creation = content.creation;
  return cookie;
}
