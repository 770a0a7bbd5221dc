import { trimBlanks } from '../../../core/index';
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
  // Beside `Expires raw`, `Expires` is a text for people.
  expires: ['Expires raw', 'expires', 'expirationDate', 'expiry'],
  hostOnly: ['hostOnly', 'This domain only raw'],
  secure: ['secure', 'Send for raw'],
  httpOnly: ['httpOnly', 'HTTP only raw'],
  sameSite: ['sameSite', 'SameSite raw'],
};

const OTHER_NAMES = [
  'url',
  'session',
  'subdomains',
  'maxAge',
  'creation',
  'cookies',
  'partitionKey',
  '_crHasCrossSiteAncestor',
];
const SPELLINGS = new Map(
  [...Object.values(NAMES).flat(), ...OTHER_NAMES].map((name) => [name.toLowerCase(), name]),
);

/** The object with the keys that we know in their usual letter case. .NET and Go write `Name` and `HttpOnly`. */
export function respelled(given: unknown): Fields {
  const fields: Fields = Object.create(null);
  for (const key in isObject(given) ? given : {}) {
    const name = SPELLINGS.get(key.toLowerCase());
    if (name && (name === key || !(name in fields))) fields[name] = (given as Fields)[key];
  }
  return fields;
}

export function textOf(record: unknown): string {
  if (!isObject(record)) return String(record);
  const fields = respelled(record);
  return `${scalar(field(fields, 'key')) ?? ''}=${scalar(field(fields, 'value')) ?? ''}`;
}

function field(record: Fields, name: keyof typeof NAMES): unknown {
  return NAMES[name].map((each) => record[each]).find((value) => value != null);
}

function scalar(value: unknown): string | undefined {
  return value == null || typeof value === 'object' ? undefined : String(value);
}

export function readRecord(given: unknown): SavedCookie | Fault {
  const record = respelled(given);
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
  const { partitionKey: partition } = record;
  return {
    // A store's own file may hold a twin under its marked key.
    key: toBytes(tidy(key ?? '').replace(/^\t/, '')),
    value: toBytes(tidy(value ?? '')),
    domain: domain && readDomain(domain),
    path,
    expires,
    // Go writes a `MaxAge` of 0 for a cookie that has none.
    maxAge: (given as Fields).MaxAge === 0 ? undefined : scalar(record.maxAge),
    hostOnly: readFlag(field(record, 'hostOnly')) ?? impliesHostOnly,
    secure,
    httpOnly,
    sameSite: sameSite?.trim().replace('no_restriction', 'none'),
    creation: readExpiry(record.creation) ?? undefined,
    partition: scalar(isObject(partition) ? (partition.topLevelSite ?? partition.sourceOrigin) : partition),
    isCrossSite: readFlag(
      isObject(partition) ? partition.hasCrossSiteAncestor : record._crHasCrossSiteAncestor,
    ),
  };
}
