import type * as tough from 'tough-cookie';
import { loadToughCookie } from '../../../runtime/tough-cookie';
import type { CookieFields } from './options';
import type { Cookie, CookieAccess, CookieRules } from './types';

// Whether a cookie may be stored, and in what form. tough-cookie parses and judges; it stores nothing here.

export type CookieSource = string | CookieFields;

/** A control character would end a header or a line of a file, and a semicolon would start another cookie. */
// oxlint-disable-next-line no-control-regex -- finding them is the point
export const BREAKS_OUT: RegExp = /[\x00-\x1f\x7f;]/;
const LAST_DATE = Date.UTC(9999, 11, 31);
/** As seconds this is the year 5138, and as milliseconds 1973. */
const LARGEST_EPOCH_IN_SECONDS = 1e12;

const LONGEST_ATTRIBUTE = 1024;

const judges = new WeakMap<CookieRules, tough.CookieJar>();
const DEFAULT_RULES: CookieRules = {};

/** Gives the cookie to store, or the reason to ignore it. Without a URL, a cookie speaks for its own domain. */
export function admit(
  source: CookieSource,
  url: URL | undefined,
  now: number,
  rules: CookieRules = DEFAULT_RULES,
  access?: CookieAccess,
): Cookie | string {
  const { Cookie, canonicalDomain, getPublicSuffix } = loadToughCookie();
  try {
    const cookie =
      typeof source === 'string' ? Cookie.parse(source, { loose: rules.looseMode }) : fromFields(source);
    if (!cookie || !(cookie.key || rules.looseMode)) return 'Cookie is not of the form name=value';
    if (
      cookie.key.includes('=') ||
      BREAKS_OUT.test(cookie.key + cookie.value + cookie.path + cookie.domain)
    ) {
      return 'Cookie holds a control character or a separator';
    }
    if (typeof source === 'string') dropLongAttributes(cookie);
    const domain = canonicalDomain(cookie.domain);
    if (!url && !domain) return 'Cookie has no domain, and no URL was given';
    url ??= new URL(`https://${domain!.includes(':') ? `[${domain}]` : domain}/`);

    // A host that is an address or a public suffix may name itself, which reaches no other host.
    const isHostOnly =
      domain &&
      domain === canonicalDomain(url.hostname) &&
      (cookie.hostOnly || (!/^__host-/i.test(cookie.key) && !getPublicSuffix(domain, SUFFIX_OPTIONS)));
    cookie.domain = isHostOnly ? null : (domain ?? null);

    const { http, sameSiteContext } = access ?? {};
    judgeFor(rules).setCookieSync(cookie, url, { http, sameSiteContext, now: new Date(now) });
    fixExpiry(cookie, now);
    return cookie;
  } catch (error) {
    return (error as Error).message;
  }
}

const SUFFIX_OPTIONS = { allowSpecialUseDomain: true, ignoreError: true };

export function canonicalDomain(domain: string): string {
  return loadToughCookie().canonicalDomain(domain) ?? domain;
}

function judgeFor(rules: CookieRules): tough.CookieJar {
  let judge = judges.get(rules);
  if (!judge) {
    const { CookieJar, Store } = loadToughCookie();
    const nowhere = Object.assign(new Store(), {
      synchronous: true,
      findCookie: (_domain: string, _path: string, _key: string, done: (error: null) => void) => done(null),
      putCookie: (_cookie: Cookie, done: (error: null) => void) => done(null),
    });
    // `silent` would keep the reason to itself.
    const prefixSecurity = rules.prefixSecurity === 'unsafe-disabled' ? rules.prefixSecurity : 'strict';
    judges.set(rules, (judge = new CookieJar(nowhere, { ...rules, prefixSecurity })));
  }
  return judge;
}

/** As browsers do. The size limit counts only the name and the value, so these would get around it. */
function dropLongAttributes(cookie: tough.Cookie): void {
  if (cookie.path && cookie.path.length > LONGEST_ATTRIBUTE) cookie.path = null;
  if (cookie.extensions && cookie.extensions.join().length > LONGEST_ATTRIBUTE) cookie.extensions = null;
}

/** tough-cookie counts Max-Age from a cookie's last use, so one in use would never expire. */
function fixExpiry(cookie: Cookie, now: number): void {
  if (cookie.maxAge === null) return;
  const seconds = Number(cookie.maxAge);
  cookie.expires = new Date(seconds > 0 ? Math.min(now + seconds * 1000, LAST_DATE) : 0);
  cookie.maxAge = null;
}

function fromFields(fields: CookieFields & { creation?: unknown }): tough.Cookie {
  const sameSite = fields.sameSite?.toLowerCase();
  const cookie = new (loadToughCookie().Cookie)({
    key: String(fields.key ?? fields.name ?? ''),
    value: String(fields.value ?? ''),
    domain: fields.domain || null,
    path: fields.path,
    hostOnly: fields.hostOnly,
    secure: Boolean(fields.secure),
    httpOnly: Boolean(fields.httpOnly),
    sameSite: sameSite === 'strict' || sameSite === 'lax' || sameSite === 'none' ? sameSite : undefined,
    expires: toExpiry(fields.expires),
  });
  if (fields.maxAge != null) {
    cookie.maxAge = Number(fields.maxAge);
    if (Number.isNaN(cookie.maxAge)) throw new Error('Cookie has a maxAge that is not a number');
    // A saved cookie has already lived some of its time.
    const born = new Date(fields.creation as string).getTime();
    if (born) fixExpiry(cookie, born);
  }
  return cookie;
}

function toExpiry(expires: CookieFields['expires']): Date | 'Infinity' {
  // Files and browsers write 0 or -1 for a session cookie.
  if (!expires || expires === -1 || expires === Infinity || expires === 'Infinity') return 'Infinity';
  const isSeconds = typeof expires === 'number' && expires < LARGEST_EPOCH_IN_SECONDS;
  const time = typeof expires === 'number' ? expires * (isSeconds ? 1000 : 1) : new Date(expires).getTime();
  if (Number.isNaN(time)) throw new Error('Cookie has an expiry that is not a date');
  return new Date(Math.max(0, Math.min(time, LAST_DATE)));
}
