import { isObject } from '../../../runtime/kinds';
import { fromUtf8Bytes } from '../formats/encoding';
import type { FileEntry } from '../formats/fields';
import { pythonHost, toLwp } from '../formats/lwp';
import { HTTP_ONLY_NOTE, toNetscape } from '../formats/netscape';
import { type Fields, respelled } from '../formats/record';
import { remembered } from '../formats/remembered';
import { expiryOf, fingerprintOf, idOf } from '../rules/matching';
import type { Cookie } from '../rules/types';

// Writes a file that another tool made in that tool's own form, so that the tool can still read it.

/** Gives the file's text, one character for each byte. */
export type Writer = (cookies: Cookie[]) => string;
/** An entry of the file, and its cookie unless it was ignored. */
export type ReadEntry = FileEntry & { cookie?: Cookie };
type Dialect = (cookie: Cookie) => Fields;

const secondsOf = (cookie: Cookie): number | undefined =>
  expiryOf(cookie) === Infinity ? undefined : Math.floor(expiryOf(cookie) / 1000);
const dateOf = (cookie: Cookie): string | null =>
  expiryOf(cookie) === Infinity ? null : new Date(expiryOf(cookie)).toISOString();
const extensionSameSite = ({ sameSite }: Cookie): string =>
  sameSite === 'none' ? 'no_restriction' : (sameSite ?? 'unspecified');

function browser({ key, value, domain, hostOnly, path, httpOnly, secure, sameSite = 'lax' }: Cookie): Fields {
  const host = domain!.includes(':') ? `[${domain}]` : domain;
  return {
    name: fromUtf8Bytes(key),
    value: fromUtf8Bytes(value),
    domain: hostOnly ? host : `.${host}`,
    path,
    httpOnly,
    secure,
    // Playwright demands one, and Lax is what browsers assume.
    sameSite: sameSite[0].toUpperCase() + sameSite.slice(1),
  };
}

const playwright: Dialect = (cookie) => ({ ...browser(cookie), expires: secondsOf(cookie) ?? -1 });
const puppeteer: Dialect = (cookie) => ({ ...playwright(cookie), session: !dateOf(cookie) });
const selenium: Dialect = (cookie) => ({ ...browser(cookie), expiry: secondsOf(cookie) });
const har: Dialect = (cookie) => ({ ...browser(cookie), expires: dateOf(cookie) });
/** For a list that does not show its tool. Each driver skips the other's name for the expiry. */
const anyDriver: Dialect = (cookie) => ({ ...selenium(cookie), expires: secondsOf(cookie) });

const extension: Dialect = (cookie) => ({
  ...browser(cookie),
  sameSite: extensionSameSite(cookie),
  expirationDate: secondsOf(cookie),
  hostOnly: Boolean(cookie.hostOnly),
  session: !dateOf(cookie),
});

const quickManager: Dialect = (cookie) => {
  const { name, value, domain, path } = browser(cookie);
  return {
    'Host raw': `${cookie.secure ? 'https' : 'http'}://${domain}${path}`,
    'Name raw': name,
    'Path raw': path,
    'Content raw': value,
    'Expires raw': String(secondsOf(cookie) ?? 0),
    'Send for raw': String(cookie.secure),
    'HTTP only raw': String(cookie.httpOnly),
    'SameSite raw': extensionSameSite(cookie),
    'This domain only raw': String(Boolean(cookie.hostOnly)),
  };
};

const nodeFetchCookies: Dialect = (cookie) => {
  const { key: name, value, domain, path, secure, httpOnly, hostOnly } = cookie;
  return { name, value, domain, path, secure, httpOnly, expiry: dateOf(cookie), subdomains: !hostOnly };
};

const toughCookie: Dialect = (cookie) => {
  const { key, value, domain, path, secure, httpOnly, hostOnly, sameSite, creation } = cookie;
  const expires = dateOf(cookie) ?? undefined;
  return { key, value, domain, path, secure, httpOnly, hostOnly, sameSite, creation, expires };
};

/** Each with a field that gives it away, the more telling first. */
const DIALECTS: [(record: Fields) => boolean, Dialect][] = [
  [(record) => 'key' in record, toughCookie],
  [(record) => 'Name raw' in record, quickManager],
  [(record) => 'subdomains' in record, nodeFetchCookies],
  [(record) => 'expirationDate' in record || 'hostOnly' in record, extension],
  [(record) => 'session' in record, puppeteer],
  [(record) => typeof record.expires === 'number', playwright],
  [(record) => 'expires' in record, har],
  [(record) => 'expiry' in record, selenium],
];
/** Which of the browser's profiles a cookie is in. A new cookie joins the others. */
const PROFILE_FIELDS = ['storeId', 'Store raw'];
/** They would contradict a new value or expiry. */
const DERIVED_FIELDS = ['maxAge', 'MaxAge', 'size', 'Expires', 'url'];

/** Returns `undefined` for our own JSON, and for JSON that no tool reads. */
export function jsonWriter(document: unknown, entries: ReadEntry[], text: string): Writer | undefined {
  const root = document as Fields;
  const records = entries.map(({ record }) => record).filter(isObject);
  const wrap = wrapperOf(root, records, entries.length);
  if (!wrap || entries.some(({ record }) => typeof record === 'string')) return undefined;
  const dialect = inCaseOf(records, dialectOf(root, records.map(respelled)));
  const profile = Object.fromEntries(PROFILE_FIELDS.map((name) => [name, records[0]?.[name]]));
  const ignored = entries.filter(({ cookie }) => !cookie).map(({ record }) => record);
  // Cookies of several partitions share an id. The last is the one in the jar.
  const originals = new Map<string, ReadEntry[]>();
  for (const entry of entries)
    if (entry.cookie && entry.record)
      originals.set(idOf(entry.cookie), [...(originals.get(idOf(entry.cookie)) ?? []), entry]);

  function toRecords(cookie: Cookie): unknown[] {
    const found = originals.get(idOf(cookie));
    if (!found) return [{ ...dialect(cookie), ...profile }];
    const kept = found.map(({ record }) => record);
    if (fingerprintOf(found.at(-1)!.cookie!) === fingerprintOf(cookie)) return kept;
    const fields = Object.entries(kept.pop() as Fields).filter(([name]) => !DERIVED_FIELDS.includes(name));
    return [...kept, { ...Object.fromEntries(fields), ...dialect(cookie) }];
  }

  const recordsOf = remembered(toRecords);
  const indent = /^[ \t]+(?=\S)/m.exec(text)?.[0];
  return (cookies) => {
    // A file with only bad entries could not be read again.
    const list = cookies.length > 0 ? [...cookies.flatMap(recordsOf), ...ignored] : [];
    return Buffer.from(`${JSON.stringify(wrap(list), undefined, indent)}\n`).toString('latin1');
  };
}

/** Writes each key in the letter case that the file has for it. */
function inCaseOf(records: Fields[], dialect: Dialect): Dialect {
  const spellings = new Map(records.flatMap(Object.keys).map((key) => [key.toLowerCase(), key]));
  return (cookie) =>
    Object.fromEntries(
      Object.entries(dialect(cookie)).map(([key, value]) => [spellings.get(key.toLowerCase()) ?? key, value]),
    );
}

function dialectOf(root: Fields, records: Fields[]): Dialect {
  if (isObject(root.log)) return har;
  const shown = DIALECTS.find(([shows]) => records.some(shows))?.[1];
  if (shown) return shown;
  if (root.origins) return playwright;
  if (root.url) return extension;
  return Array.isArray(root) || (respelled(root).cookies && !root.version) ? anyDriver : toughCookie;
}

/** Puts a list of records where the document had its own. */
function wrapperOf(
  root: Fields,
  records: Fields[],
  count: number,
): ((list: unknown[]) => unknown) | undefined {
  if (Array.isArray(root)) return (list) => list;
  if (Array.isArray(root.cookies))
    return Number(root.version) === 1 && records.every((record) => 'key' in record) && !root.origins
      ? undefined
      : (cookies) => ({ ...root, cookies });
  const key = Object.keys(root).find((each) => /^cookies$/i.test(each) && Array.isArray(root[each]));
  if (key) return (list) => ({ ...root, [key]: list });
  // The recording stays as it is. HAR lets a program add fields that start with an underscore.
  const { log } = root;
  if (isObject(log) && Array.isArray(log.entries))
    return (list) => ({ ...root, log: { ...log, _cookies: list } });
  const isIndex =
    !root.array &&
    Object.values(root).some(isObject) &&
    records.length === count &&
    records.every((record) => 'key' in record);
  // Firefox's copies have entries, but no records.
  return isIndex ? toIndex : undefined;
}

function toIndex(list: unknown[]): unknown {
  const index: Record<string, Record<string, Fields>> = Object.create(null);
  for (const record of list as Record<string, string>[]) {
    const names = ((index[record.domain] ??= Object.create(null))[record.path] ??= Object.create(null));
    let place = record.key;
    while (place in names) place = `\t${place}`;
    names[place] = record;
  }
  return index;
}

/** Returns `undefined` if our Netscape format suits the file, and its name does not ask for JSON. */
export function linesWriter(text: string, isNamedJson: boolean): Writer | undefined {
  if (/^#LWP-Cookies|^Set-Cookie3:/m.test(text)) return toLwp;
  const header = /^(?:#(?!HttpOnly_).*\r?\n)*/.exec(text)![0].replaceAll('\r', '');
  const body = (cookies: Cookie[]): string => toNetscape(cookies).replace(/^.*\n/, '');
  // wget takes `#HttpOnly_` for a comment, and Python takes an expiry of 0 for a date in the past.
  if (/Generated by Wget/i.test(header))
    return (cookies) =>
      header +
      body(cookies).replace(/^#HttpOnly_((?:[^\t]*\t){5}([^\t]*)[^\n]*)/gm, `$1\n${HTTP_ONLY_NOTE}$2`);
  const isUndated = /^[^\t\n]+\t\w+\t[^\t\n]*\t\w+\t\t/m.test(text);
  const isFromPython = header.includes('This is a generated file!');
  if (isUndated || isFromPython) {
    return (cookies) => {
      const lines = body(cookies).replace(/^((?:[^\t\n]*\t){4})0\t/gm, '$1\t');
      const named = isFromPython
        ? lines.replace(/(?<=^(?:#HttpOnly_)?\.?)localhost(?=\t)/gm, pythonHost)
        : lines;
      return (header || toNetscape([])) + named;
    };
  }
  const isFromTool = /cookie file/i.test(header) || /\t(?:TRUE|FALSE)\t/.test(text);
  return isNamedJson && isFromTool ? toNetscape : undefined;
}
