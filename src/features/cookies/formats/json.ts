import { isObject, isPlainObject } from '../../../runtime/kinds';
import { expiryOf, timeOf } from '../rules/matching';
import type { Cookie } from '../rules/types';
import { toUtf8Bytes } from './encoding';
import { type FileEntry, isFault, unreadable } from './fields';
import { replayHar } from './har';
import { HEADER_NAME, pairCookie, readHeader } from './header';
import { siteAt, toEntries } from './pasted';
import { type Fields, readRecord, respelled, textOf } from './record';
import { remembered } from './remembered';

const VERSION = 1;

/** In ASCII, so that no editor's choice of encoding can change a value. */
const lineOf = remembered((cookie) =>
  `\n    ${JSON.stringify(toRecord(cookie))}`.replace(
    /[\u007f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  ),
);

export function toJson(cookies: readonly Cookie[]): string {
  return `{\n  "version": ${VERSION},\n  "cookies": [${cookies.map(lineOf).join(',')}\n  ]\n}\n`;
}

function toRecord(cookie: Cookie): Fields {
  const toDate = (time: number): Date | undefined =>
    time === Infinity ? undefined : new Date(Math.max(0, time));
  return {
    key: cookie.key,
    value: cookie.value,
    domain: cookie.domain,
    path: cookie.path,
    expires: toDate(expiryOf(cookie)),
    hostOnly: Boolean(cookie.hostOnly),
    secure: cookie.secure,
    httpOnly: cookie.httpOnly,
    sameSite: cookie.sameSite,
    creation: toDate(timeOf(cookie.creation)),
  };
}

export function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the text, so it is neither repeated nor kept as a cause.
    const position = /at position (\d+)(?: \(line \d+ column \d+\))?$/.exec((error as Error).message)?.[1];
    const line = position && text.slice(0, Number(position)).split(/\r\n?|\n/).length;
    const hint = line ? ` (line ${line})` : /,\s*\]/.test(text) ? ' (look for a comma before "]")' : '';
    throw unreadable(name, `it starts like JSON, but is not valid JSON${hint}`);
  }
}

/** Returns `undefined` if the document has no list of cookies. */
export function readJson(document: unknown, name: string): FileEntry[] | undefined {
  const { version, array, log, url, data } = document as Fields;
  const { cookies } = Array.isArray(document) ? ({} as Fields) : respelled(document);
  if (typeof data === 'string' && typeof version === 'number' && siteAt(String(url)) && url)
    throw unreadable(name, 'it is an encrypted export; export the cookies without a password');
  if (isObject(log) && Array.isArray(log.entries) && !Array.isArray(log._cookies))
    return readHar(log.entries, name);
  // tough-cookie's version is its name and release, which is not a number.
  const number = typeof version === 'string' || typeof version === 'number' ? Number(version) : NaN;
  if (number > VERSION && cookies !== undefined) {
    throw unreadable(name, `it has version ${number}, and this release reads up to version ${VERSION}`);
  }
  if (isObject(document) && !Array.isArray(document) && isRecord(respelled(document)))
    return readJson([document], name);
  const saved = isObject(log) ? log._cookies : undefined;
  const records = [document, cookies, array, saved].find(Array.isArray) ?? recordsInIndex(document);
  if (!records) return readFirefoxCopy(document as Fields);
  return records.map((record, index) => ({
    place: `Index ${index}`,
    text: textOf(record),
    content: typeof record === 'string' ? record : readRecord(record),
    record,
  }));
}

function isRecord(fields: Fields): boolean {
  return 'Name raw' in fields || (typeof (fields.key ?? fields.name) === 'string' && 'value' in fields);
}

function readHar(entries: unknown[], name: string): FileEntry[] {
  const cookies = replayHar(entries).map((cookie) => cookie.toJSON());
  if (cookies.length > 0) return toEntries(cookies, 'A cookie', undefined);
  throw unreadable(
    name,
    'it is a HAR file without cookies. Chrome leaves them out unless you export it "with sensitive data"',
  );
}

/** "Copy All" in Firefox's network panel gives one object, under a title in the browser's language. */
function readFirefoxCopy(document: Fields): FileEntry[] | undefined {
  const sections = Object.entries(document);
  const isCopy = sections.every(
    ([title, section]) => /cookie|[^!-~]/i.test(title) && isPlainObject(section) && !('value' in section),
  );
  if (!isCopy || sections.length === 0) return undefined;
  // A response's cookies are newer than its request's, and come first in the panel.
  return (sections as [string, Fields][]).toReversed().flatMap(([, section]) => {
    if (Array.isArray(section.headers)) {
      const lines = section.headers
        .filter(isObject)
        .map(({ name, value }) => toUtf8Bytes(`${name}: ${value}`));
      return toEntries(
        lines.filter((line) => HEADER_NAME.test(line)).flatMap(readHeader),
        'A header',
        undefined,
      );
    }
    return Object.entries(section).map(([name, given], index) => {
      const cookie = readRecord(isObject(given) ? { path: '/', ...given, name } : { name, value: given });
      const place = `Index ${index}`;
      if (isFault(cookie)) return { place, text: name, content: cookie };
      const content = isObject(given)
        ? { ...cookie, hostOnly: !cookie.domain }
        : pairCookie(cookie.key!, cookie.value!);
      return { place, text: textOf(content), content };
    });
  });
}

/** tough-cookie's file stores save its index: cookies by domain, by path and by name. */
function recordsInIndex(document: unknown): unknown[] | undefined {
  let level = [document];
  for (let depth = 0; depth < 3; depth++) {
    if (!level.every(isPlainObject)) return undefined;
    level = level.flatMap((branch) => Object.values(branch as Fields));
  }
  return level.every(isPlainObject) && level.length + Number(isEmptyIndex(document)) > 0 ? level : undefined;
}

/** Such a store leaves the domain and the path behind when it removes a cookie. */
function isEmptyIndex(document: unknown): boolean {
  return Object.values(document as Record<string, Fields>).every((paths) => {
    const names = Object.keys(paths);
    return names.length > 0 && names.every((path) => path.startsWith('/'));
  });
}
