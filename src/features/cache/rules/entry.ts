import { parseHttpDate } from '../../../runtime/text/http-date';
import { bare } from '../../../runtime/properties';
import { type Directives, duration, parseDirectives } from './directives';
import type { Policy } from './policy';

/** Names in lower case. */
export type HeaderFields = Record<string, string | string[] | undefined>;

/** A response without its body. */
export interface StoredHead {
  status: number;
  statusText: string;
  headers: HeaderFields;
  /** Content-Length does not count the body, which has been decoded. */
  lengthUnknown?: boolean;
  /** It came with a cookie, which is not stored. */
  hadCookie?: true;
  requestedAt: number;
  receivedAt: number;
}

/** An entry's tags, each with the token that the tag had before the request was sent. */
export type Stamps = readonly (readonly [tag: string, token: string])[];

export const NO_STAMPS: Stamps = [];

const DAY = 86_400_000;
/** The statuses that may be cached even if the server gives no lifetime (RFC 9110, 15.1). */
const CACHEABLE = new Set([200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501]);
/** The statuses whose caching rules we know, as `must-understand` requires. */
const UNDERSTOOD = new Set([...CACHEABLE, 302, 303, 307]);
/** Headers that belong to one connection, or that carry a credential. */
const NEVER_KEPT =
  /^(connection|keep-alive|te|transfer-encoding|upgrade|proxy-(connection|auth.*)|set-cookie2?|authorization|authentication-info)$/;
/** Headers that describe the stored body, so a 304 must not change them. */
const BODY_FIELD = /^content-(length|encoding|range)$/;
const ENDLESS_TYPE = /^\s*(text\/event-stream|multipart\/x-mixed-replace)/i;

function namesIn(header: HeaderFields[string]): string[] {
  const text = String(header ?? '').toLowerCase();
  return text.match(/[^\s,]+/g) ?? [];
}

/** A copy that shares no array with `fields`, and leaves out the names that `isKept` refuses. */
export function copyFields(fields: HeaderFields, isKept?: (name: string) => boolean): HeaderFields {
  const copy: HeaderFields = bare({});
  for (const name of Object.keys(fields)) {
    const value = fields[name];
    if (!isKept || isKept(name)) copy[name] = Array.isArray(value) ? [...value] : value;
  }
  return copy;
}

/** A copy of the fields that may be stored (RFC 9111, 3.1). */
export function fieldsToKeep(headers: HeaderFields, secrets: string[]): HeaderFields {
  const dropped = [...namesIn(headers.connection), ...secrets];
  return copyFields(headers, (name) => !NEVER_KEPT.test(name) && !dropped.includes(name));
}

/** A stored response. What RFC 9111 derives from its headers is computed once. */
export class CacheEntry {
  readonly head: StoredHead;
  readonly directives: Directives;
  /** The names in its Vary header. */
  readonly vary: string[];
  /** It is fresh until it is this many milliseconds old. */
  readonly lifetime: number;
  body: Uint8Array = new Uint8Array();
  stamps: Stamps = NO_STAMPS;
  /** The rules by which `lifetime` and `age` were computed. */
  readonly policy: Policy;
  readonly #ageOnArrival: number;

  constructor(head: StoredHead, policy: Policy) {
    const { ttl, maxAge } = policy;
    const { headers, requestedAt, receivedAt } = head;
    const date = parseHttpDate(headers.date) || receivedAt;
    const age = duration(namesIn(headers.age)[0]) ?? 0;
    this.head = head;
    this.policy = policy;
    this.directives = parseDirectives(
      headers['cache-control'] ?? namesIn(headers.pragma).find((name) => name === 'no-cache'),
    );
    this.vary = namesIn(headers.vary);
    const stated = this.#statedLifetime(date);
    const usual = this.directives.has('no-cache') ? 0 : (stated ?? this.#guessedLifetime(date));
    // `maxAge` never prolongs an error, which may be over at any moment.
    const isForced = maxAge !== undefined && head.status < 400;
    this.lifetime = isForced ? maxAge : Math.min(usual, maxAge ?? Infinity);
    // Date is cut to whole seconds, so up to a second of the apparent age (4.2.3) is not real.
    const apparentAge = receivedAt - date - 999;
    // A lifetime that comes from an option counts from the response's arrival.
    this.#ageOnArrival =
      isForced || (stated === undefined && ttl !== undefined)
        ? 0
        : Math.max(apparentAge, age + receivedAt - requestedAt, 0);
  }

  get age(): number {
    return this.#ageOnArrival + Math.max(Date.now() - this.head.receivedAt, 0);
  }

  /** Whether it may be given only to the request that caused it. */
  get isSingleUse(): boolean {
    const { status, headers } = this.head;
    // RFC 9111, 5.2.2.3.
    const isForbidden = this.directives.has('must-understand')
      ? !UNDERSTOOD.has(status)
      : this.directives.has('no-store');
    return isForbidden || this.vary.includes('*') || ENDLESS_TYPE.test(String(headers['content-type']));
  }

  /** RFC 9111, 3. A 407 comes from the proxy, not from the origin. */
  get isStorable(): boolean {
    const { status, headers } = this.head;
    if (this.isSingleUse || status < 200 || status === 206 || status === 304 || status === 407) return false;
    if (status < 400 && (this.policy.maxAge || this.policy.staleIfError)) return true;
    return this.#mayGuess || this.directives.has('max-age') || headers.expires !== undefined;
  }

  /** The headers that ask the server whether this response is still valid. */
  get conditions(): Record<string, string> {
    const { etag, 'last-modified': modified } = this.head.headers;
    const conditions: Record<string, string> = {};
    if (etag) conditions['If-None-Match'] = String(etag);
    if (modified) conditions['If-Modified-Since'] = String(modified);
    return conditions;
  }

  /** Whether the validators of a 304, or of a reply to HEAD, fit this version of the response (4.3.4). */
  agreesWith({ etag, 'last-modified': modified }: HeaderFields): boolean {
    const own = this.head.headers;
    const weakly = (tag: HeaderFields[string]): string => String(tag).replace(/^W\//, '');
    // The RFC wants a strong match, but nginx weakens the tag of a compressed body and not of its 304.
    if (etag) return weakly(etag) === weakly(own.etag);
    return !modified || modified === own['last-modified'];
  }

  /** A copy of this response, updated with the headers of a later one that confirmed it (3.2). */
  freshenedBy({ headers: newer, hadCookie, requestedAt, receivedAt }: StoredHead): CacheEntry {
    const headers = Object.assign(
      copyFields(this.head.headers, (name) => name !== 'age' && name !== 'date'),
      copyFields(newer, (name) => !BODY_FIELD.test(name)),
    );
    return this.#copy({ ...this.head, headers, hadCookie, requestedAt, receivedAt }, this.policy);
  }

  /** This response as a request with `policy` sees it. The rules of the request that stored it bind no other. */
  under(policy: Policy): CacheEntry {
    const { ttl, maxAge, staleIfError } = this.policy;
    const isSame = ttl === policy.ttl && maxAge === policy.maxAge && staleIfError === policy.staleIfError;
    return isSame ? this : this.#copy(this.head, policy);
  }

  #copy(head: StoredHead, policy: Policy): CacheEntry {
    return Object.assign(new CacheEntry(head, policy), { body: this.body, stamps: this.stamps });
  }

  get #mayGuess(): boolean {
    return CACHEABLE.has(this.head.status) || this.directives.has('public') || this.directives.has('private');
  }

  #statedLifetime(date: number): number | undefined {
    const { expires } = this.head.headers;
    const maxAge = duration(this.directives.get('max-age'));
    return maxAge ?? (expires === undefined ? undefined : Math.max(parseHttpDate(expires) - date || 0, 0));
  }

  /** RFC 9111, 4.2.2: a tenth of the time since it was last modified. */
  #guessedLifetime(date: number): number {
    const { status, headers, hadCookie } = this.head;
    // A cookie may start a session. A later caller would get that session's page, and no session of its own.
    if (!this.#mayGuess || hadCookie) return 0;
    if (this.policy.ttl !== undefined) return this.policy.ttl;
    if (status === 301 || status === 308) return DAY;
    return Math.min(Math.max((date - parseHttpDate(headers['last-modified'])) / 10 || 0, 0), DAY);
  }
}

// Whether a stored response may answer a request whose directives are `asked` (RFC 9111, 4.2, 5.2; RFC 5861).

function mayGoStale({ directives }: CacheEntry): boolean {
  return !directives.has('must-revalidate') && !directives.has('no-cache');
}

function isYoungEnough(entry: CacheEntry, asked: Directives): boolean {
  return !asked.has('no-cache') && entry.age < (duration(asked.get('max-age')) ?? Infinity);
}

function isWithin(entry: CacheEntry, grace: number | undefined): boolean {
  return grace !== undefined && mayGoStale(entry) && entry.age < entry.lifetime + grace;
}

/** Whether it may be used without contacting the server. */
export function isUsable(entry: CacheEntry, asked: Directives): boolean {
  if (asked.size === 0) return entry.age < entry.lifetime;
  if (!isYoungEnough(entry, asked)) return false;
  if (entry.age + (duration(asked.get('min-fresh')) ?? 0) < entry.lifetime) return true;
  const maxStale = asked.get('max-stale');
  return !asked.has('min-fresh') && isWithin(entry, maxStale === '' ? Infinity : duration(maxStale));
}

export function isUsableWhileRefreshing(entry: CacheEntry, asked: Directives): boolean {
  // With any of these the caller sets its own limit on staleness, which `isUsable` has already applied.
  if (asked.has('no-cache') || asked.has('max-age') || asked.has('min-fresh') || asked.has('max-stale'))
    return false;
  if (entry.policy.maxAge !== undefined) return false;
  return isWithin(entry, duration(entry.directives.get('stale-while-revalidate')));
}

export function isUsableOnError(entry: CacheEntry, asked: Directives): boolean {
  const own = asked.get('stale-if-error');
  if (own !== undefined) return isWithin(entry, duration(own));
  const { staleIfError } = entry.policy;
  if (staleIfError === false || !isYoungEnough(entry, asked)) return false;
  // The option overrules `must-revalidate` and `no-cache`, which many servers send with everything.
  if (staleIfError !== undefined) return entry.head.status < 500 && entry.age < entry.lifetime + staleIfError;
  return isWithin(entry, duration(entry.directives.get('stale-if-error')));
}
