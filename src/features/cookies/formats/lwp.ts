import { trimBlanks } from '../../../core/index';
import { expiryOf } from '../rules/matching';
import type { Cookie } from '../rules/types';
import { toHeaderBytes } from './encoding';
import { BAD_EXPIRY, type Fault, readDomain, readExpiry, type SavedCookie } from './fields';
import { remembered } from './remembered';

// Python's LWPCookieJar and Perl's HTTP::Cookies: Set-Cookie3: id=1; path="/"; domain=".example.com"; secure

const lineOf = remembered(toLine);

export function toLwp(cookies: readonly Cookie[]): string {
  return `#LWP-Cookies-2.0\n${cookies.map(lineOf).join('')}`;
}

/** Python and Perl know `localhost` only by this name. */
export function pythonHost(domain: string): string {
  return domain === 'localhost' ? 'localhost.local' : domain;
}

function toLine(cookie: Cookie): string {
  const quote = (text: string): string => `"${toHeaderBytes(text).replace(/["\\]/g, '\\$&')}"`;
  const expiry = expiryOf(cookie);
  const words = [
    `${toHeaderBytes(cookie.key)}=${quote(cookie.value)}`,
    `path=${quote(cookie.path!)}`,
    `domain=${quote(`${cookie.hostOnly ? '' : '.'}${pythonHost(cookie.domain!)}`)}`,
    'path_spec',
    cookie.secure && 'secure',
    expiry === Infinity
      ? 'discard'
      : `expires="${new Date(expiry).toISOString().replace(/T(.{8}).*/, ' $1Z')}"`,
    cookie.httpOnly && 'HttpOnly=None',
    cookie.sameSite && `SameSite=${cookie.sameSite}`,
    'version=0',
  ];
  return `Set-Cookie3: ${words.filter(Boolean).join('; ')}\n`;
}

/** `words` is what follows `Set-Cookie3:`. */
export function readLwpLine(words: string): SavedCookie | Fault {
  const pairs = splitPairs(words);
  if (!pairs?.length) return { fault: 'The Set-Cookie3 line is empty, or has an unclosed quote' };
  const [[key, value], ...rest] = pairs;
  const attributes = new Map(rest.map(([name, text]) => [name.toLowerCase(), text]));
  const domain = attributes.get('domain');
  if (!domain) return { fault: 'The Set-Cookie3 line has no domain' };
  const expires = readExpiry(attributes.get('expires'));
  if (expires === undefined) return BAD_EXPIRY;
  return {
    key,
    value,
    domain: readDomain(domain),
    path: attributes.get('path'),
    expires,
    hostOnly: !domain.startsWith('.'),
    secure: attributes.has('secure'),
    httpOnly: attributes.has('httponly'),
    sameSite: attributes.get('samesite'),
  };
}

function splitPairs(words: string): [string, string][] | undefined {
  const pairs: [string, string][] = [];
  const pair = /([^=;]*)(?:=[ \t]*(?:"([^"\\]*(?:\\.[^"\\]*){0,9999})"[ \t]*|(?![ \t"])([^;]*)))?(?:;|$)/sy;
  while (pair.lastIndex < words.length) {
    const match = pair.exec(words);
    if (!match) return undefined;
    const [, name, quoted, bare = ''] = match;
    pairs.push([trimBlanks(name), quoted?.replace(/\\(.)/gs, '$1') ?? trimBlanks(bare)]);
  }
  return pairs;
}
