import { trimBlanks } from '../../../core/index';
import { type CookieSource, SECURE_PREFIX } from '../rules/admission';
import { splitPair } from '../rules/set-cookie';
import type { CookieFields } from '../rules/types';

// Cookie and Set-Cookie headers as people paste them: with or without the header's name.

export const HEADER_NAME: RegExp = /^[ \t]*(set-)?cookie[ \t]*:[ \t]*/i;

/** The values that show a lower-case name to be an attribute, and not a cookie that happens to be called so. */
const ATTRIBUTES = new Map([
  ['domain', /\.|^localhost$|^\[|^$/],
  ['path', /^\/|^$/],
  ['expires', /\d:\d/],
  ['max-age', /^-?\d+$/],
  ['secure', /^(?:|true)$/i],
  ['httponly', /^/],
  ['samesite', /^(?:strict|lax|none|)$/i],
  ['partitioned', /^$/],
]);
const RARE_ATTRIBUTE = /^(?:priority|version|comment|sameparty)$/i;
/** Where `Headers.get` joined two Set-Cookie lines. No name and equals sign follow the comma of a date. */
const JOINT = /(?<=;[^;]{0,1100}), (?=[^\s;,=]+=)/;

/** A pair that has no scope of its own is for the whole host. */
export function pairCookie(key: string, value: string): CookieFields {
  return { key, value, path: '/', secure: SECURE_PREFIX.test(key) };
}

/** Reads one line, of either header. */
export function readHeader(line: string): CookieSource[] {
  const name = HEADER_NAME.exec(line);
  const text = line.slice(name?.[0].length);
  if (name) return name[1] ? [text] : readPairs(text);
  return isSetCookie(partsOf(text).slice(1)) ? text.split(JOINT).flatMap(splitAtPairs) : readPairs(text);
}

/** An item of an array is a Set-Cookie line, unless it says otherwise or holds nothing but several pairs. */
export function readItem(line: string): CookieSource[] {
  const rest = partsOf(line).slice(1);
  const isPairs = rest.length > 0 && rest.every(isPair);
  return isPairs || HEADER_NAME.test(line) ? readHeader(line) : [line];
}

function readPairs(text: string): CookieSource[] {
  return partsOf(text).map((part) => {
    const [key, value] = splitPair(part);
    return value === undefined ? `${part}; Path=/` : pairCookie(key, value);
  });
}

function partsOf(text: string): string[] {
  return text.split(';').map(trimBlanks).filter(Boolean);
}

function isPair(part: string): boolean {
  const [name, value] = splitPair(part);
  return value !== undefined && !ATTRIBUTES.has(name.toLowerCase()) && !RARE_ATTRIBUTE.test(name);
}

/** Beside further pairs, as in `a=1; path=/x; b=2`, only a flag or a capital letter proves an attribute. */
function isSetCookie(rest: string[]): boolean {
  const hasPairs = rest.some(isPair);
  return rest.some((part) => {
    if (JOINT.test(`;${part}`) && !isPair(part)) return true;
    const [name, value] = splitPair(part);
    const usual = ATTRIBUTES.get(name.toLowerCase());
    return usual && (value === undefined || /^[A-Z]/.test(name) || (!hasPairs && usual.test(value)));
  });
}

/** A pair that is no attribute starts another cookie, where a browser would skip it. */
function splitAtPairs(text: string): string[] {
  const [first, ...rest] = partsOf(text);
  if (!rest.some(isPair)) return [text];
  const attributes = rest.filter((part) => !isPair(part));
  const scope = attributes.map((part) => splitPair(part)[0].toLowerCase());
  // If no attribute is repeated, there is one set of them, for all the pairs.
  if (new Set(scope).size === scope.length)
    return [first, ...rest.filter(isPair)].map((pair) => [pair, ...attributes].join('; '));
  const lines = [first];
  for (const part of rest) lines.push(isPair(part) ? part : `${lines.pop()}; ${part}`);
  return lines;
}
