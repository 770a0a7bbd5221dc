import type { Cookie, GetCookieOptions } from './types';

// RFC 6265 section 5.4. Public suffixes are checked once, on the way in, so a lookup compares only strings.

export interface Destination {
  host: string;
  path: string;
  secure: boolean;
}

const LOOPBACK = /^(?:127\.\d+\.\d+\.\d+|::1|(?:.+\.)?localhost\.?)$/;
const IP_ADDRESS = /^[\d.]+$|:/;

/** `target` is a path, with or without a query. As in browsers, loopback counts as secure. */
export function destinationOf(url: URL, target: string, secureOnLocal: boolean = true): Destination {
  const { hostname, protocol } = url;
  const host = hostname[0] === '[' ? hostname.slice(1, -1) : hostname;
  const query = target.indexOf('?');
  return {
    host,
    path: (query < 0 ? target : target.slice(0, query)) || '/',
    secure: protocol === 'https:' || protocol === 'wss:' || (secureOnLocal && LOOPBACK.test(host)),
  };
}

/** Whether the cookie is sent to this destination. The caller checks its expiry. */
export function goesTo(
  cookie: Cookie,
  { host, path, secure }: Destination,
  options?: GetCookieOptions,
): boolean {
  if (cookie.secure && !secure) return false;
  if (cookie.domain !== host && (cookie.hostOnly || !isSubdomain(host, cookie.domain))) return false;
  if (!options?.allPaths && !coversPath(cookie.path ?? '/', path)) return false;
  if (!options) return true;
  if (cookie.httpOnly && options.http === false) return false;
  if (options.sameSiteContext === 'none') return cookie.sameSite !== 'strict' && cookie.sameSite !== 'lax';
  return options.sameSiteContext !== 'lax' || cookie.sameSite !== 'strict';
}

export function isSubdomain(host: string, domain: string | null): boolean {
  return host.endsWith(`.${domain}`) && !IP_ADDRESS.test(host);
}

export function coversPath(scope: string, path: string): boolean {
  if (isWithin(scope, path)) return true;
  if (path.includes(';') && isWithin(scope, path.replaceAll(';', '%3B'))) return true;
  // Servers write Path both escaped and not, and tough-cookie stores a default path unescaped.
  try {
    return path.includes('%') && isWithin(scope, decodeURI(path));
  } catch {
    return false;
  }
}

function isWithin(scope: string, path: string): boolean {
  if (!path.startsWith(scope)) return false;
  return path.length === scope.length || scope.endsWith('/') || path[scope.length] === '/';
}

export function timeOf(date: Cookie['creation']): number {
  return typeof date === 'object' && date ? date.getTime() : Infinity;
}

/** In milliseconds; `Infinity` for a session cookie. */
export function expiryOf({ maxAge, expires, lastAccessed, creation }: Cookie): number {
  if (maxAge == null) return timeOf(expires);
  // Only a cookie that tough-cookie put in a shared store still has a Max-Age.
  return Number(maxAge) > 0 ? timeOf(lastAccessed ?? creation) + Number(maxAge) * 1000 : -Infinity;
}

/** Longer paths first, then older cookies. */
export function bySendingOrder(a: Cookie, b: Cookie): number {
  return (b.path?.length ?? 0) - (a.path?.length ?? 0) || byAge(a, b);
}

export function byAge(a: Cookie, b: Cookie): number {
  return timeOf(a.creation) - timeOf(b.creation) || a.creationIndex - b.creationIndex;
}

export function toCookieHeader(cookies: readonly Cookie[]): string {
  let header = '';
  for (const cookie of cookies) header += header ? `; ${cookie.cookieString()}` : cookie.cookieString();
  return header;
}

/** Two cookies with one id have the same fingerprint unless they differ in a way that must be saved. */
export function fingerprintOf(cookie: Cookie): string {
  const { value, secure, httpOnly, sameSite } = cookie;
  return [Math.floor(expiryOf(cookie) / 1000), !secure, !httpOnly, sameSite, value].join(';');
}

/** A jar holds at most one cookie with each id. */
export function idOf({ domain, hostOnly, path, key }: Cookie): string {
  return `${hostOnly ? '' : '.'}${domain};${path};${key}`;
}

/** The cookies of several jars in sending order. Of two with one id, the later is kept. */
export function withoutRepeats(cookies: Cookie[]): Cookie[] {
  return [...new Map(cookies.map((cookie) => [idOf(cookie), cookie])).values()].sort(bySendingOrder);
}
