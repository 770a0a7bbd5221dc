import type * as tough from 'tough-cookie';
import { trimBlanks } from '../../../core/index';
import { loadToughCookie } from '../../../runtime/tough-cookie';

// The Set-Cookie algorithm of RFC 6265bis. tough-cookie's parser trims the byte A0, which ends many UTF-8
// letters, and cuts a line at a control character.

const LONGEST_ATTRIBUTE = 1024;
// oxlint-disable-next-line no-control-regex -- finding them is the point
const CONTROL_CHARACTER = /[\x00-\x08\x0a-\x1f\x7f]/;

/** Without an equals sign, all the text is the name. */
export function splitPair(pair: string): [name: string, value?: string] {
  const equals = pair.indexOf('=');
  if (equals < 0) return [trimBlanks(pair)];
  return [trimBlanks(pair.slice(0, equals)), trimBlanks(pair.slice(equals + 1))];
}

/** The domain is left as it was written. Throws for a line that must be ignored. */
export function parseSetCookie(given: string): tough.Cookie {
  // A program may pass the lines of a file with their ends.
  const line = given.replace(/^\ufeff?[\r\n]*|\r?\n?$/g, '');
  if (CONTROL_CHARACTER.test(line)) throw new Error('Cookie holds a control character');
  const [pair, ...attributes] = line.split(';');
  const [name, value] = splitPair(pair);
  const cookie = new (loadToughCookie().Cookie)();
  cookie.key = value === undefined ? '' : name;
  cookie.value = value ?? name;
  for (const attribute of attributes) setAttribute(cookie, attribute);
  // The size limit counts only the name and value, so a run of unknown attributes would avoid it.
  if (cookie.extensions && cookie.extensions.join().length > LONGEST_ATTRIBUTE) cookie.extensions = null;
  return cookie;
}

function setAttribute(cookie: tough.Cookie, attribute: string): void {
  const [name, value = ''] = splitPair(attribute);
  if (value.length > LONGEST_ATTRIBUTE) return;
  switch (name.toLowerCase()) {
    case 'expires':
      cookie.expires = loadToughCookie().parseDate(value) ?? cookie.expires;
      break;
    case 'max-age':
      if (/^-?\d+$/.test(value)) cookie.setMaxAge(Number(value));
      break;
    case 'domain':
      cookie.domain = value && value !== '.' ? value : null;
      break;
    case 'path':
      cookie.path = value[0] === '/' ? value : null;
      break;
    case 'secure':
      cookie.secure = true;
      break;
    case 'httponly':
      cookie.httpOnly = true;
      break;
    case 'samesite':
      cookie.sameSite = toSameSite(value);
      break;
    default:
      if (name) (cookie.extensions ??= []).push(trimBlanks(attribute));
  }
}

export function toSameSite(given: string | undefined): string | undefined {
  const text = given?.toLowerCase();
  return text === 'strict' || text === 'lax' || text === 'none' ? text : undefined;
}
