import { trimBlanks } from '../../../core/headers/syntax';
import { isObject, isPlainObject } from '../../../runtime/kinds';
import { expiryOf, timeOf } from '../rules/matching';
import type { Cookie } from '../rules/types';
import { toUtf8Bytes } from './encoding';
import {
  BAD_EXPIRY,
  type Fault,
  type FileEntry,
  readDomain,
  readExpiry,
  readFlag,
  type SavedCookie,
  unreadable,
} from './fields';

type Fields = Record<string, unknown>;

const VERSION = 1;

/** What each field is called by tough-cookie and us, then by browsers, their drivers and their extensions. */
const NAMES = {
  key: ['key', 'name', 'Name raw'],
  value: ['value', 'Content raw'],
  domain: ['domain', 'Host raw'],
  path: ['path', 'Path raw'],
  expires: ['expires', 'expirationDate', 'expiry', 'Expires raw'],
  hostOnly: ['hostOnly', 'This domain only raw'],
  secure: ['secure', 'Send for raw'],
  httpOnly: ['httpOnly', 'HTTP only raw'],
  sameSite: ['sameSite', 'SameSite raw'],
};

/** One cookie a line, in ASCII, so that no editor's choice of encoding can change a value. */
export function toJson(cookies: readonly Cookie[]): string {
  const records = cookies.map((cookie) => `\n    ${JSON.stringify(toRecord(cookie))}`);
  return `{\n  "version": ${VERSION},\n  "cookies": [${records.join(',')}\n  ]\n}\n`.replace(
    /[\u007f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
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
  const { version, cookies, array } = document as Fields;
  // tough-cookie's version is its name and release, which is not a number.
  const number = typeof version === 'string' || typeof version === 'number' ? Number(version) : NaN;
  if (number > VERSION && cookies !== undefined) {
    throw unreadable(name, `it has version ${number}, and this release reads up to version ${VERSION}`);
  }
  const records = [document, cookies, array].find(Array.isArray) ?? recordsInIndex(document);
  return records?.map((record, index) => ({
    place: `Index ${index}`,
    text: textOf(record),
    content: typeof record === 'string' ? record : readRecord(record),
  }));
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

function textOf(record: unknown): string {
  if (!isObject(record)) return String(record);
  return `${scalar(field(record as Fields, 'key')) ?? ''}=${scalar(field(record as Fields, 'value')) ?? ''}`;
}

function field(record: Fields, name: keyof typeof NAMES): unknown {
  return NAMES[name].map((each) => record[each]).find((value) => value != null);
}

function scalar(value: unknown): string | undefined {
  return value == null || typeof value === 'object' ? undefined : String(value);
}

export function readRecord(given: unknown): SavedCookie | Fault {
  const record = (isObject(given) ? given : {}) as Fields;
  const [key, value, host, path, sameSite] = (['key', 'value', 'domain', 'path', 'sameSite'] as const).map(
    (name) => scalar(field(record, name)),
  );
  if (isObject(field(record, 'value'))) return { fault: 'The value is not text' };
  // Only tough-cookie omits an empty value. Any other record without a value is not a cookie.
  if (value === undefined && record.key === undefined) return { fault: 'The entry has no value' };
  const expires = readFlag(record.session) ? null : readExpiry(field(record, 'expires'));
  if (expires === undefined) return BAD_EXPIRY;
  const [secure, httpOnly] = (['secure', 'httpOnly'] as const).map((name) =>
    readFlag(field(record, name) ?? false),
  );
  if (secure === undefined || httpOnly === undefined) return { fault: 'A flag is neither true nor false' };

  // Node's libraries save the bytes of a header; browsers decode them as UTF-8, and mark subdomains with a dot.
  const subdomains = readFlag(record.subdomains);
  const isFromBrowser = key !== undefined && record.key === undefined && subdomains === undefined;
  const toBytes = isFromBrowser ? toUtf8Bytes : String;
  const tidy = record.key === undefined ? trimBlanks : String;
  // Playwright and Puppeteer take a URL in place of a domain.
  const domain = (host ?? scalar(record.url))?.replace(/^https?:\/\/([^/?#]*).*/is, '$1');
  const impliesHostOnly = isFromBrowser ? !domain?.startsWith('.') : subdomains === false;
  return {
    // A store's own file may hold a twin under its marked key.
    key: toBytes(tidy(key ?? '').replace(/^\t/, '')),
    value: toBytes(tidy(value ?? '')),
    domain: domain && readDomain(domain),
    path,
    expires,
    maxAge: scalar(record.maxAge),
    hostOnly: readFlag(field(record, 'hostOnly')) ?? impliesHostOnly,
    secure,
    httpOnly,
    sameSite: sameSite?.trim().replace('no_restriction', 'none'),
    creation: readExpiry(record.creation) ?? undefined,
  };
}
