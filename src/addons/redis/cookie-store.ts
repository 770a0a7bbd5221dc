import type { Cookie, CookieStore } from '../../features/cookies/index';
import { coversPath, expiryOf, type StoreCallback } from '../../features/cookies/rules/index';
import { loadToughCookie } from '../../runtime/index';
import { refusalOf } from './failures';
import type { Namespace } from './namespace';
import { NOW, type Step } from './steps';

// Each domain is a hash with a field for each cookie, so that writers of different cookies never meet. The field is
// the cookie's id, the JSON of [domain, path, name].
//
// The sorted sets `expiries` and `writes` order the ids, for housekeeping alone. Redis may evict either of them, so
// only the hashes say what the jar holds.

const READ = `return redis.call('HVALS', key)`;
const READ_ONE = `return redis.call('HGET', key, args[1])`;
const LIST = `return redis.call('ZRANGE', key, 0, -1)`;
const LIST_DUE = `${NOW}
return redis.call('ZRANGEBYSCORE', key, '-inf', now, 'LIMIT', 0, 100)`;

const PUT = `return redis.call('HSET', key, args[1], args[2])`;
const DELETE = `return redis.call('HDEL', key, args[1])`;
/** Spares a cookie that has been written anew since its text was read. */
const DELETE_UNCHANGED = `return redis.call('HGET', key, args[1]) == args[2] and redis.call('HDEL', key, args[1])`;
const UNLIST = `return redis.call('ZREM', key, args[1])`;
const NOTE_EXPIRY = `${NOW}
if args[2] == 'Infinity' then ${UNLIST} end
return redis.call('ZADD', key, now + args[2], args[1])`;
/** Answers with the ids that no longer fit. */
const NOTE_WRITE = `${NOW}
redis.call('ZADD', key, time[1] * 1000000 + time[2], args[1])
return redis.call('ZRANGE', key, 0, -args[2] - 1)`;

const DOMAIN = 'domain:';

function idOf({ domain, path, key }: Pick<Cookie, 'domain' | 'path' | 'key'>): string {
  return JSON.stringify([domain, path, key]);
}

function hashOf(id: string): string {
  return DOMAIN + JSON.parse(id)[0];
}

function unlist(id: string): Step[] {
  return [
    [UNLIST, 'writes', id],
    [UNLIST, 'expiries', id],
  ];
}

function parse(text: string): Cookie {
  const fields = JSON.parse(text);
  return Object.assign(loadToughCookie().Cookie.fromJSON(fields) as Cookie, {
    creationIndex: fields.creationIndex,
  });
}

function answer<Result>(work: Promise<Result>, done: StoreCallback<Result>): void {
  work.then((result) => done(null, result), done);
}

export class RedisCookieStore implements CookieStore {
  readonly synchronous: boolean = false;
  readonly #namespace: Namespace;
  readonly #total: number;
  readonly #now: () => number | Date;

  constructor(namespace: Namespace, total: number, now: () => number | Date) {
    this.#namespace = namespace;
    this.#total = Math.min(Math.floor(total), 2 ** 32);
    this.#now = now;
  }

  findCookie(domain: string, path: string, key: string, done: StoreCallback<Cookie | null>): void {
    const id = idOf({ domain, path, key });
    const found = this.#namespace.runAll<string | null>([[READ_ONE, hashOf(id), id]]);
    answer(
      found.then(([text]) => (text ? parse(text) : null)),
      done,
    );
  }

  findCookies(host: string, path: string | null, _specialUse: boolean, done: StoreCallback<Cookie[]>): void {
    const hashes = host.split('.').map((_label, index, labels) => DOMAIN + labels.slice(index).join('.'));
    const found = this.#read(hashes).then((cookies) =>
      cookies.filter((cookie) => !path || coversPath(cookie.path!, path)),
    );
    answer(found, done);
  }

  getAllCookies(done: StoreCallback<Cookie[]>): void {
    answer(this.#readAll(), done);
  }

  putCookie(cookie: Cookie, done: StoreCallback): void {
    answer(this.#put(cookie), done);
  }

  removeCookie(domain: string, path: string, key: string, done: StoreCallback): void {
    answer(this.#remove([idOf({ domain, path, key })]), done);
  }

  async #read(hashes: string[]): Promise<Cookie[]> {
    const steps = hashes.map((hash): Step => [READ, hash]);
    const [due, ...found] = await this.#namespace.runAll<string[]>([[LIST_DUE, 'expiries'], ...steps]);
    // A replica refuses this, and a lookup does not depend on it.
    const removed = new Set(due.length > 0 ? await this.#removeExpired(due).catch(() => []) : []);
    return found.flatMap((texts) => texts.filter((text) => !removed.has(text)).map(parse));
  }

  async #readAll(): Promise<Cookie[]> {
    const [ids] = await this.#namespace.runAll<string[]>([[LIST, 'writes']]);
    const hashes = new Set(ids.map(hashOf));
    try {
      for await (const found of this.#namespace.scan(DOMAIN)) for (const hash of found) hashes.add(hash);
    } catch (error) {
      // For a user who may not scan, the index is all there is.
      if (refusalOf((error as Error).cause as Error) !== 'NOPERM') throw error;
    }
    const ranks = new Map(ids.map((id, rank) => [id, rank]));
    const cookies = await this.#read([...hashes]);
    const ranked = cookies.map((cookie) => ({ cookie, rank: ranks.get(idOf(cookie)) ?? -1 }));
    return ranked.sort((one, other) => one.rank - other.rank).map(({ cookie }) => cookie);
  }

  async #put(cookie: Cookie): Promise<void> {
    const id = idOf(cookie);
    const text = JSON.stringify({ ...cookie.toJSON(), creationIndex: cookie.creationIndex });
    const [, surplus] = await this.#namespace.runAll<string[]>([
      [PUT, hashOf(id), id, text],
      [NOTE_WRITE, 'writes', id, this.#total],
      [NOTE_EXPIRY, 'expiries', id, this.#lifetimeOf(cookie)],
    ]);
    await this.#remove(surplus);
  }

  async #remove(ids: string[]): Promise<void> {
    await this.#namespace.runAll(ids.flatMap((id): Step[] => [[DELETE, hashOf(id), id], ...unlist(id)]));
  }

  /** Gives the texts of the expired cookies. The index may be behind, so each cookie's own expiry decides. */
  async #removeExpired(ids: string[]): Promise<string[]> {
    const texts = await this.#namespace.runAll<string | null>(ids.map((id) => [READ_ONE, hashOf(id), id]));
    const expired: string[] = [];
    const steps = ids.flatMap((id, index): Step[] => {
      const text = texts[index];
      if (!text) return unlist(id);
      const lifetime = this.#lifetimeOf(parse(text));
      if (lifetime > 0) return [[NOTE_EXPIRY, 'expiries', id, lifetime]];
      expired.push(text);
      return [[DELETE_UNCHANGED, hashOf(id), id, text], ...unlist(id)];
    });
    await this.#namespace.runAll(steps);
    return expired;
  }

  #lifetimeOf(cookie: Cookie): number {
    return expiryOf(cookie) - Number(this.#now());
  }
}
