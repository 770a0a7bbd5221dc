import { badOption, RezoError, trimBlanks } from '../../../core/index';
import { isObject, isPlainObject } from '../../../runtime/kinds';
import { lazy } from '../../../runtime/lazy';
import { type CookieSource, FORBIDDEN_IN_COOKIE } from '../rules/admission';
import type { CookieFields, CookieInput, CookieValues } from '../rules/types';
import { type FileEntry, isFault } from './fields';
import { HEADER_NAME, pairCookie, readHeader, readItem } from './header';
import { isNetscapeLine } from './netscape';
import { isCode } from './pasted';

// Converts the forms in which a program may give cookies into one form.

const FORMS = 'an array of Set-Cookie lines or cookie objects, an object of values, or Netscape or JSON text';
const FILE_TEXT = /^(?:#|\/\/|Set-Cookie3:|[<>] )|[\t\r\n]/i;
/** A browser's console shows `document.cookie` in quotes, and a command holds a header in them. */
const QUOTED = /^(['"`])(?=[^'"`=]*=)(.*)\1$/;
const EXPORTED_FIELDS = ['expirationDate', 'expiry', 'session', 'subdomains'];
const COOKIE_FIELDS = [
  'domain',
  'path',
  'url',
  'expires',
  'maxAge',
  'secure',
  'httpOnly',
  'sameSite',
  'hostOnly',
];
const ALL_FIELDS = ['key', 'name', 'value', ...COOKIE_FIELDS];

const loadCookieText = lazy<typeof import('./entries')>(() => require('./entries'));
const loadCookieJson = lazy<typeof import('./json')>(() => require('./json'));
const loadCookieRecords = lazy<typeof import('./record')>(() => require('./record'));

type OnBadLine = (line: string, reason: string) => void;

/** `from` is the site that the input names for a cookie without a domain. */
export interface GivenCookie {
  source: CookieSource;
  from?: URL;
}

export interface NamedValue {
  key: string;
  value: string;
  replace: boolean;
}

export function toSources(input: CookieInput, onBadLine: OnBadLine): GivenCookie[] {
  if (typeof input === 'string') return fromText(input, onBadLine);
  if (isValues(input))
    return toNamedValues(input).map(({ key, value }) => ({ source: pairCookie(key, value) }));
  const list = isOneCookie(input) ? [input] : listIn(input);
  const entries = !list && isPlainObject(input) && loadCookieJson().readJson(input, 'the object');
  if (entries) return fromEntries(entries, onBadLine);
  if (!list?.every((item) => typeof item === 'string' || isObject(item)))
    throw badOption('cookies', FORMS, input);
  return (list as CookieSource[]).flatMap((item) => {
    if (typeof item === 'string') return readItem(item).map((source) => ({ source }));
    const source = isExported(item) ? loadCookieRecords().readRecord(item) : item;
    if (!isFault(source)) return { source };
    onBadLine(loadCookieRecords().textOf(item), source.fault);
    return [];
  });
}

export function isValues(input: unknown): input is CookieValues {
  return isPlainObject(input) && !listIn(input) && !isOneCookie(input) && !isDocument(input);
}

const hasKey = (input: object, name: string): boolean =>
  Object.keys(input).some((key) => key.toLowerCase() === name.toLowerCase());

/** Whether a cookie's field is there in another letter case, such as `Name` or `httponly`. */
function hasOtherCase(input: object): boolean {
  const others = Object.keys(input).filter((key) => !ALL_FIELDS.includes(key));
  return others.some((key) => ALL_FIELDS.some((name) => name.toLowerCase() === key.toLowerCase()));
}

/** `{ name, value }` is one cookie, unless it stands beside names that no cookie's field has. */
function isOneCookie(input: unknown): boolean {
  if (!isObject(input)) return false;
  if ('Name raw' in input) return true;
  if (hasOtherCase(input) && ['name', 'value', 'domain'].every((name) => hasKey(input, name))) return true;
  if (typeof (input.key ?? input.name) !== 'string' || isObject(input.value) || !('value' in input))
    return false;
  const others = Object.keys(input).filter((name) => !['key', 'name', 'value'].includes(name));
  return (
    others.length === 0 || others.some((name) => COOKIE_FIELDS.includes(name) || name === 'expirationDate')
  );
}

/** Whether the object is a parsed export, such as a HAR file, which values by name could not be. */
function isDocument(input: Record<string, unknown>): boolean {
  const isEncrypted =
    typeof input.version === 'number' && 'data' in input && /^https?:/.test(String(input.url));
  const values = Object.values(input);
  return isEncrypted || (values.length > 0 && values.every((one) => isPlainObject(one) && !('value' in one)));
}

export function toNamedValues(values: CookieValues): NamedValue[] {
  const named: NamedValue[] = [];
  for (const [key, given] of Object.entries(values)) {
    if (given == null) continue;
    const { value, replace } = typeof given === 'object' ? given : { value: given, replace: false };
    if (!key || /[= ]/.test(key) || FORBIDDEN_IN_COOKIE.test(key)) {
      throw badOption('A name in cookies', 'text without "=", ";", spaces or control characters', key);
    }
    if (typeof value !== 'number' && (typeof value !== 'string' || FORBIDDEN_IN_COOKIE.test(value))) {
      throw badOption(`cookies.${key}`, 'a number, or text without ";" or control characters', value);
    }
    named.push({ key, value: String(value), replace: replace === true });
  }
  return named;
}

/** The message leaves out the cookie's value, which may be a credential. */
export function refusal(reason: string): RezoError {
  return new RezoError(`A cookie was refused: ${reason}`, 'ERR_BAD_COOKIE');
}

/** The array itself, or the one in a `Cookies` or in a serialised jar. */
function listIn(input: unknown): unknown[] | undefined {
  return (isObject(input) ? [input, input.array, input.cookies, input.Cookies] : []).find(Array.isArray);
}

/** Whether a browser, its driver or another library exported this object. Their fields have other meanings. */
function isExported(source: CookieFields): boolean {
  if ('Name raw' in source || hasOtherCase(source)) return true;
  if (source.name === undefined || source.key !== undefined) return false;
  if ('url' in source && !source.domain) return true;
  const isFromPlaywright = typeof source.expires === 'number' && 'sameSite' in source && 'httpOnly' in source;
  return isFromPlaywright || EXPORTED_FIELDS.some((name) => name in source);
}

function fromText(text: string, onBadLine: OnBadLine): GivenCookie[] {
  const line = trimBlanks(text.replace(/^\ufeff/, '').replace(/\r?\n$/, '')).replace(QUOTED, '$2');
  if (loadCookieText().isJson(line)) {
    const values = valuesIn(line);
    if (values) return toSources(values, onBadLine);
  } else if (!FILE_TEXT.test(line) && !isCode(line) && (HEADER_NAME.test(line) || !isNetscapeLine(line))) {
    return readHeader(line).map((source) => ({ source }));
  }
  return fromEntries(loadCookieText().readEntries(text, 'the text').entries, onBadLine);
}

function fromEntries(entries: FileEntry[], onBadLine: OnBadLine): GivenCookie[] {
  return entries.flatMap(({ place, text, content, from }) => {
    if (!isFault(content)) return { source: content, from };
    onBadLine(text, `${place}: ${content.fault}`);
    return [];
  });
}

/** Reads `{ "name": "value" }`. It has no domains, so it is valid only with a URL, and never in a file. */
function valuesIn(json: string): CookieValues | undefined {
  try {
    const parsed: unknown = JSON.parse(json);
    const isFlat = isValues(parsed) && Object.values(parsed).every((one) => !isObject(one) || 'value' in one);
    return isFlat ? parsed : undefined;
  } catch {
    return undefined;
  }
}
