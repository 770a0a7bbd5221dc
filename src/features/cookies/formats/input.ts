import { badOption } from '../../../core/errors/failures';
import { RezoError } from '../../../core/errors/rezo-error';
import { trimBlanks } from '../../../core/headers/syntax';
import { isObject, isPlainObject } from '../../../runtime/kinds';
import { lazy } from '../../../runtime/lazy';
import { type CookieSource, FORBIDDEN_IN_COOKIE } from '../rules/admission';
import type { CookieFields, CookieInput, CookieValues } from '../rules/types';
import { isFault } from './fields';
import { isNetscapeLine } from './netscape';

// Converts the forms in which a program may give cookies into one form.

const FORMS = 'an array of Set-Cookie lines or cookie objects, an object of values, or Netscape or JSON text';
const ATTRIBUTE = /;\s*(?:domain|path|expires|max-age|secure|httponly|samesite|partitioned)\s*(?:[=;]|$)/i;
const FILE_TEXT = /^(?:#|Set-Cookie3?:)|[\t\r\n]/i;
const EXPORTED_FIELDS = ['expirationDate', 'expiry', 'session', 'subdomains'];

const loadCookieText = lazy<typeof import('./entries')>(() => require('./entries'));
const loadCookieRecords = lazy<typeof import('./json')>(() => require('./json'));

export interface NamedValue {
  key: string;
  value: string;
  replace: boolean;
}

export function toSources(
  input: CookieInput,
  onBadLine: (line: string, reason: string) => void,
): CookieSource[] {
  if (typeof input === 'string') return fromText(input, onBadLine);
  if (isValues(input)) return toNamedValues(input).map(({ key, value }) => ({ key, value, path: '/' }));
  const list = listIn(input);
  if (!list?.every((item) => typeof item === 'string' || isObject(item)))
    throw badOption('cookies', FORMS, input);
  return (list as CookieSource[]).flatMap((source) => {
    const cookie = isExported(source) ? loadCookieRecords().readRecord(source) : source;
    if (!isFault(cookie)) return cookie;
    onBadLine(`${(source as CookieFields).name}=${(source as CookieFields).value}`, cookie.fault);
    return [];
  });
}

export function isValues(input: unknown): input is CookieValues {
  return isPlainObject(input) && !listIn(input);
}

export function toNamedValues(values: CookieValues): NamedValue[] {
  const named: NamedValue[] = [];
  for (const [key, given] of Object.entries(values)) {
    if (given == null) continue;
    const { value, replace } = typeof given === 'object' ? given : { value: given, replace: false };
    if (!key || /[=\s]/.test(key) || FORBIDDEN_IN_COOKIE.test(key)) {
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
  return (isObject(input) ? [input, input.array, input.cookies] : []).find(Array.isArray);
}

/** Whether a browser, its driver or another library exported this object. Their fields have other meanings. */
function isExported(source: CookieSource): boolean {
  if (typeof source === 'string' || source.name === undefined) return false;
  const isFromPlaywright = typeof source.expires === 'number' && 'sameSite' in source && 'httpOnly' in source;
  return isFromPlaywright || EXPORTED_FIELDS.some((name) => name in source);
}

function fromText(text: string, onBadLine: (line: string, reason: string) => void): CookieSource[] {
  const line = trimBlanks(text.replace(/^\ufeff/, '').replace(/\r?\n$/, ''));
  if (loadCookieText().isJson(line)) {
    const values = valuesIn(line);
    if (values) return toSources(values, onBadLine);
  } else if (!FILE_TEXT.test(line) && !isNetscapeLine(line)) {
    if (ATTRIBUTE.test(line)) return [line];
    // With no attribute it reads as a Cookie header, so that the second cookie of `a=1; b=2` is not lost.
    return line.split(';').flatMap((pair) => (pair.trim() ? `${pair}; Path=/` : []));
  }
  return loadCookieText()
    .readEntries(text, 'the text')
    .flatMap(({ place, text: entry, content }) => {
      if (!isFault(content)) return content;
      onBadLine(entry, `${place}: ${content.fault}`);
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
