import type * as tough from 'tough-cookie';
import { loadToughCookie } from '../../../runtime/tough-cookie';
import { parseSetCookie, toSameSite } from './set-cookie';
import type { Cookie, CookieAccess, CookieFields, CookieRules } from './types';
import { define } from '../../../runtime/properties';

// Whether a cookie may be stored, and in what form. Here tough-cookie only validates.

export type CookieSource = string | CookieFields;

/** A control character would end a header or a line of a file, and a semicolon would start another cookie. */
// oxlint-disable-next-line no-control-regex -- finding them is the point
export const FORBIDDEN_IN_COOKIE: RegExp = /[\x00-\x1f\x7f;]/;
export const LAST_DATE: number = Date.UTC(9999, 11, 31);
/** As seconds this is the year 5138, and as milliseconds 1973. */
const LARGEST_EPOCH_IN_SECONDS = 1e12;
/** tough-cookie would strip such a domain down to one that matches. */
const MALFORMED_DOMAIN = /^\.\.|[ /?#@\\]|^\.?\xa0|\xa0$/;
export const SECURE_PREFIX: RegExp = /^__(?:secure|host)-/i;
const SUFFIX_OPTIONS = { allowSpecialUseDomain: true, ignoreError: true };

const validators = new WeakMap<CookieRules, tough.CookieJar>();
const DEFAULT_RULES: CookieRules = {};

/** Returns the cookie to store, or the reason to ignore it. Without a URL, the cookie's own domain is trusted. */
export function admit(
  source: CookieSource,
  url: URL | undefined,
  now: number,
  rules: CookieRules = DEFAULT_RULES,
  access?: CookieAccess,
): Cookie | string {
  const { canonicalDomain, getPublicSuffix } = loadToughCookie();
  try {
    const cookie = typeof source === 'string' ? parseSetCookie(source) : fromFields(source);
    if (!cookie.key && !(rules.looseMode && cookie.value)) return 'Cookie is not of the form name=value';
    const { key, value, path } = cookie;
    if (key.includes('=') || FORBIDDEN_IN_COOKIE.test(key + value + path + cookie.domain))
      return 'Cookie holds a control character or a separator';
    if (!key && SECURE_PREFIX.test(value))
      return 'Cookie has no name, and would be sent as one with a prefix';
    if (MALFORMED_DOMAIN.test(cookie.domain ?? '')) return 'Cookie has a malformed domain';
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
    validatorFor(rules).setCookieSync(cookie, url, { http, sameSiteContext, now: new Date(now) });
    if (cookie.pathIsDefault) fixDefaultPath(cookie, url);
    fixExpiry(cookie, now);
    return withName(cookie);
  } catch (error) {
    return (error as Error).message;
  }
}

/** Gives a tough-cookie cookie the `name` that browsers and their drivers know it by, in its JSON too. */
export function withName(cookie: Cookie): Cookie {
  if (cookie.name !== cookie.key || cookie.toJSON !== toJsonWithName) {
    cookie.name = cookie.key;
    define(cookie, 'toJSON', { value: toJsonWithName, writable: true, configurable: true });
  }
  return cookie;
}

function toJsonWithName(this: Cookie): CookieFields {
  return Object.assign(loadToughCookie().Cookie.prototype.toJSON.call(this), { name: this.key });
}

export function canonicalDomain(domain: string): string {
  return loadToughCookie().canonicalDomain(domain) ?? domain;
}

function validatorFor(rules: CookieRules): tough.CookieJar {
  let validator = validators.get(rules);
  if (!validator) {
    const { CookieJar, Store } = loadToughCookie();
    const emptyStore = Object.assign(new Store(), {
      synchronous: true,
      findCookie: (_domain: string, _path: string, _key: string, done: (error: null) => void) => done(null),
      putCookie: (_cookie: Cookie, done: (error: null) => void) => done(null),
    });
    // With `silent`, tough-cookie would not report why it refused a cookie.
    const prefixSecurity = rules.prefixSecurity === 'unsafe-disabled' ? rules.prefixSecurity : 'strict';
    validators.set(rules, (validator = new CookieJar(emptyStore, { ...rules, prefixSecurity })));
  }
  return validator;
}

/** tough-cookie unescapes the URL's path, which may give characters that a cookie file cannot hold. */
function fixDefaultPath(cookie: tough.Cookie, { pathname }: URL): void {
  if (/[^ -:<-~\x80-\xff]/.test(cookie.path!))
    cookie.path = loadToughCookie().defaultPath(pathname).replaceAll(';', '%3B');
}

/** tough-cookie counts Max-Age from a cookie's last use, so one in use would never expire. */
function fixExpiry(cookie: tough.Cookie, now: number): void {
  if (cookie.maxAge === null) return;
  const seconds = Number(cookie.maxAge);
  cookie.expires = new Date(seconds > 0 ? Math.min(now + seconds * 1000, LAST_DATE) : 0);
  cookie.maxAge = null;
}

function fromFields(fields: CookieFields & { creation?: unknown }): tough.Cookie {
  const cookie = new (loadToughCookie().Cookie)({
    key: String(fields.key ?? fields.name ?? ''),
    value: String(fields.value ?? ''),
    domain: fields.domain?.trim() || null,
    path: fields.path,
    hostOnly: fields.hostOnly,
    secure: Boolean(fields.secure),
    httpOnly: Boolean(fields.httpOnly),
    sameSite: toSameSite(fields.sameSite),
    expires: toExpiry(fields.expires),
  });
  if (fields.maxAge != null) {
    cookie.maxAge = Number(fields.maxAge);
    if (Number.isNaN(cookie.maxAge)) throw new Error('Cookie has a maxAge that is not a number');
    // The Max-Age of a saved cookie counts from its creation.
    const createdAt = new Date(fields.creation as string).getTime();
    if (createdAt) fixExpiry(cookie, createdAt);
  }
  return cookie;
}

/** Chrome writes a session cookie's expiry, -1, as a date: a second or a millisecond before 1970. */
export function isSessionMark(time: number): boolean {
  return time === -1000 || time === -1;
}

function toExpiry(given: CookieFields['expires']): Date | 'Infinity' {
  const expires =
    typeof given === 'string' && /^(?:-1|0|\d{9,}(?:\.\d+)?)$/.test(given) ? Number(given) : given;
  // Files and browsers write 0 or -1 for a session cookie.
  if (!expires || expires === -1 || /^(?:infinity|session)$/i.test(String(expires))) return 'Infinity';
  const isSeconds = typeof expires === 'number' && expires < LARGEST_EPOCH_IN_SECONDS;
  const time = typeof expires === 'number' ? expires * (isSeconds ? 1000 : 1) : new Date(expires).getTime();
  if (Number.isNaN(time)) throw new Error('Cookie has an expiry that is not a date');
  return isSessionMark(time) ? 'Infinity' : new Date(Math.max(0, Math.min(time, LAST_DATE)));
}
