import { type Directives, duration, parseDate, parseDirectives } from './directives';

/** Names in lower case. */
export type Fields = Record<string, string | string[] | undefined>;

/** A response, but for its body. */
export interface Head {
  status: number;
  statusText: string;
  headers: Fields;
  /** Content-Length does not count the body, which has been decoded. */
  lengthUnknown?: boolean;
  requestedAt: number;
  receivedAt: number;
}

const DAY = 86_400_000;
/** The statuses that may be cached without the server's say (RFC 9110, 15.1). */
const CACHEABLE = new Set([200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501]);
/** Others whose rules we know, as `must-understand` demands. */
const UNDERSTOOD = new Set([...CACHEABLE, 302, 303, 307]);
/** Fields of one connection, and those that hand out a credential. */
const NEVER_KEPT =
  /^(connection|keep-alive|te|transfer-encoding|upgrade|proxy-(connection|auth.*)|set-cookie2?|authorization|authentication-info)$/;
/** They describe the stored bytes, which a 304 does not change. */
const OF_THE_BODY = /^content-(length|encoding|range)$/;

function namesIn(header: Fields[string]): string[] {
  return (
    String(header ?? '')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? []
  );
}

/** A copy of the fields that may be stored (RFC 9111, 3.1). */
export function fieldsToKeep(headers: Fields, secrets: string[]): Fields {
  const dropped = [...namesIn(headers.connection), ...secrets];
  const kept = Object.entries(headers).filter(([name]) => !NEVER_KEPT.test(name) && !dropped.includes(name));
  return Object.fromEntries(kept.map(([name, value]) => [name, Array.isArray(value) ? [...value] : value]));
}

/** A response as the cache holds it, with what RFC 9111 makes of its headers worked out once. */
export class Entry {
  readonly head: Head;
  readonly directives: Directives;
  /** The request headers that chose this response. */
  readonly vary: string[];
  /** Milliseconds of age up to which it is fresh. */
  readonly lifetime: number;
  body: Uint8Array = new Uint8Array();
  readonly #ageOnArrival: number;
  readonly #ttl: number | undefined;

  constructor(head: Head, ttl: number | undefined) {
    const { headers, requestedAt, receivedAt } = head;
    const date = parseDate(headers.date) || receivedAt;
    const age = duration(namesIn(headers.age)[0]) ?? 0;
    this.head = head;
    this.#ttl = ttl;
    this.directives = parseDirectives(
      headers['cache-control'] ?? namesIn(headers.pragma).find((name) => name === 'no-cache'),
    );
    this.vary = namesIn(headers.vary);
    const stated = this.#statedLifetime(date);
    this.lifetime = this.directives.has('no-cache') ? 0 : (stated ?? this.#guessedLifetime(date));
    // Date is cut to whole seconds, so up to a second of the apparent age (4.2.3) is not real.
    const apparentAge = receivedAt - date - 999;
    // `ttl` is the user's own clock, and runs from arrival.
    this.#ageOnArrival =
      stated === undefined && ttl !== undefined
        ? 0
        : Math.max(apparentAge, age + receivedAt - requestedAt, 0);
  }

  get age(): number {
    return this.#ageOnArrival + Math.max(Date.now() - this.head.receivedAt, 0);
  }

  /** Whether it may go to no request but the one that it answers. */
  get isSingleUse(): boolean {
    const type = String(this.head.headers['content-type']);
    return (
      // RFC 9111, 5.2.2.3.
      (this.directives.has('must-understand')
        ? !UNDERSTOOD.has(this.head.status)
        : this.directives.has('no-store')) ||
      this.vary.includes('*') ||
      /^\s*(text\/event-stream|multipart\/x-mixed-replace)/i.test(type)
    );
  }

  /** RFC 9111, 3. A 407 is the proxy's word, and not the origin's. */
  get isStorable(): boolean {
    const { status, headers } = this.head;
    if (this.isSingleUse || status < 200 || status === 206 || status === 304 || status === 407) return false;
    return this.#mayGuess || this.directives.has('max-age') || headers.expires !== undefined;
  }

  /** The headers that ask the server whether this response still holds. */
  get conditions(): Record<string, string> {
    const { etag, 'last-modified': modified } = this.head.headers;
    const conditions: Record<string, string> = {};
    if (etag) conditions['If-None-Match'] = String(etag);
    if (modified) conditions['If-Modified-Since'] = String(modified);
    return conditions;
  }

  /** Whether the validators of a 304, or of a reply to HEAD, are not those of some other version (4.3.4). */
  agreesWith({ etag, 'last-modified': modified }: Fields): boolean {
    const own = this.head.headers;
    const weakly = (tag: Fields[string]): string => String(tag).replace(/^W\//, '');
    // Weakly, though the RFC asks for more: nginx weakens the tag of what it compresses, but not of its 304.
    if (etag) return weakly(etag) === weakly(own.etag);
    return !modified || modified === own['last-modified'];
  }

  /** This response under the headers of a later one that confirmed it (3.2). */
  freshenedBy({ headers: newer, requestedAt, receivedAt }: Head): Entry {
    const headers = Object.fromEntries([
      ...Object.entries(this.head.headers).filter(([name]) => name !== 'age' && name !== 'date'),
      ...Object.entries(newer).filter(([name]) => !OF_THE_BODY.test(name)),
    ]);
    const entry = new Entry({ ...this.head, headers, requestedAt, receivedAt }, this.#ttl);
    entry.body = this.body;
    return entry;
  }

  get #mayGuess(): boolean {
    return CACHEABLE.has(this.head.status) || this.directives.has('public') || this.directives.has('private');
  }

  #statedLifetime(date: number): number | undefined {
    const { expires } = this.head.headers;
    const maxAge = duration(this.directives.get('max-age'));
    return maxAge ?? (expires === undefined ? undefined : Math.max(parseDate(expires) - date || 0, 0));
  }

  /** RFC 9111, 4.2.2: a tenth of the time for which it had gone unchanged. */
  #guessedLifetime(date: number): number {
    const { status, headers } = this.head;
    if (!this.#mayGuess) return 0;
    if (this.#ttl !== undefined) return this.#ttl;
    if (status === 301 || status === 308) return DAY;
    return Math.min(Math.max((date - parseDate(headers['last-modified'])) / 10 || 0, 0), DAY);
  }
}
