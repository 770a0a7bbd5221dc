import type { CookieFields } from '../config/options/cookies';
import { expiryOf } from './matching';
import type { Cookie } from './types';

// The format of curl and wget: domain, subdomains too, path, secure, expiry in seconds, name, value.

const HEADER = '# Netscape HTTP Cookie File\n';
const HTTP_ONLY = '#HttpOnly_';
const LINE =
  /^(\S+)[\t ]+(true|false)[\t ]+(\/[^\t]*?)[\t ]+(true|false)[\t ]+(-?\d+)(?:\t([^\t]*)| +(\S+))(?:[\t ](.*))?$/i;

export function toNetscape(cookies: readonly Cookie[]): string {
  return HEADER + cookies.map(toLine).join('');
}

function toLine(cookie: Cookie): string {
  const expiry = expiryOf(cookie);
  const fields = [
    `${cookie.httpOnly ? HTTP_ONLY : ''}${cookie.hostOnly ? '' : '.'}${cookie.domain}`,
    cookie.hostOnly ? 'FALSE' : 'TRUE',
    cookie.path,
    cookie.secure ? 'TRUE' : 'FALSE',
    expiry === Infinity ? 0 : Math.max(1, Math.floor(expiry / 1000)),
    cookie.key,
    cookie.value,
  ];
  return `${fields.join('\t')}\n`;
}

export function looksLikeNetscape(text: string): boolean {
  return /^#|[\t\n]/.test(text) || LINE.test(text);
}

export function fromNetscape(
  text: string,
  onBadLine: (line: string, reason: string) => void,
): CookieFields[] {
  const cookies: CookieFields[] = [];
  for (const [index, rawLine] of text.split(/\r\n?|\n/).entries()) {
    const line = rawLine.trimStart();
    const httpOnly = line.startsWith(HTTP_ONLY);
    if (!line || (line[0] === '#' && !httpOnly)) continue;
    const match = LINE.exec(httpOnly ? line.slice(HTTP_ONLY.length) : line);
    if (!match) {
      onBadLine(line, `Line ${index + 1} is not a cookie in Netscape format`);
      continue;
    }
    const [, domain, subdomains, path, secure, expires, keyAfterTab, keyAfterSpace, value = ''] = match;
    cookies.push({
      key: keyAfterTab ?? keyAfterSpace,
      value: value.trim(),
      domain,
      path,
      expires: Number(expires),
      hostOnly: subdomains.toUpperCase() === 'FALSE',
      secure: secure.toUpperCase() === 'TRUE',
      httpOnly,
    });
  }
  return cookies;
}
