import { trimBlanks } from '../../../core/headers/syntax';
import { isObject } from '../../../runtime/kinds';
import { toUtf8Bytes } from './encoding';
import { BAD_EXPIRY, type Fault, readDomain, readExpiry, readFlag, type SavedCookie } from './fields';

// One cookie as an object, in the words of whichever tool exported it.

export type Fields = Record<string, unknown>;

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
  sameSite: ['sameSite', 'SameSite raw', 'samesite'],
};

export function textOf(record: unknown): string {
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
