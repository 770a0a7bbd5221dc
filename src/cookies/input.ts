import type { CookieInput, CookieValues } from '../config/options/cookies';
import { badOption } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import { isObject, isPlainObject } from '../message/kinds';
import { BREAKS_OUT, type CookieSource } from './admission';
import { fromNetscape, looksLikeNetscape } from './netscape';

// The forms in which a program hands over cookies, reduced to one.

const FORMS = 'an array of Set-Cookie lines or cookie objects, an object of values, or Netscape or JSON text';
const ATTRIBUTE = /;\s*(?:domain|path|expires|max-age|secure|httponly|samesite|partitioned)\s*(?:[=;]|$)/i;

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
  return list as CookieSource[];
}

export function isValues(input: unknown): input is CookieValues {
  return isPlainObject(input) && !listIn(input);
}

export function toNamedValues(values: CookieValues): NamedValue[] {
  const named: NamedValue[] = [];
  for (const [key, given] of Object.entries(values)) {
    if (given == null) continue;
    const { value, replace } = typeof given === 'object' ? given : { value: given, replace: false };
    if (!key || /[=\s]/.test(key) || BREAKS_OUT.test(key)) {
      throw badOption('A name in cookies', 'text without "=", ";", spaces or control characters', key);
    }
    if (typeof value !== 'number' && (typeof value !== 'string' || BREAKS_OUT.test(value))) {
      throw badOption(`cookies.${key}`, 'a number, or text without ";" or control characters', value);
    }
    named.push({ key, value: String(value), replace: replace === true });
  }
  return named;
}

/** Names no value, which may be a credential. */
export function refusal(reason: string): RezoError {
  return new RezoError(`A cookie was refused: ${reason}`, 'ERR_BAD_COOKIE');
}

/** The array itself, or the one in a `Cookies` or in a serialised jar. */
function listIn(input: unknown): unknown[] | undefined {
  return (isObject(input) ? [input, input.array, input.cookies] : []).find(Array.isArray);
}

function fromText(text: string, onBadLine: (line: string, reason: string) => void): CookieSource[] {
  const trimmed = text.trim();
  if (trimmed[0] === '{' || trimmed[0] === '[') return toSources(parseJson(trimmed), onBadLine);
  if (looksLikeNetscape(trimmed)) return fromNetscape(text, onBadLine);
  if (ATTRIBUTE.test(trimmed)) return [trimmed];
  // With no attribute it reads as a Cookie header, so that the second cookie of `a=1; b=2` is not lost.
  return trimmed.split(';').flatMap((pair) => (pair.trim() ? `${pair}; Path=/` : []));
}

function parseJson(text: string): CookieInput {
  try {
    return JSON.parse(text) as CookieInput;
  } catch {
    throw new RezoError('cookies starts like JSON, but is not valid JSON', 'ERR_BAD_OPTION_VALUE');
  }
}
