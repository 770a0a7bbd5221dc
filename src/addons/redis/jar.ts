import { type Check, checkOption, isAmount, notSupported, OBJECT } from '../../core/index';
import { type Cookie, CookieJar, type CookieStore } from '../../features/cookies/index';
import { coversPath, expiryOf, type StoreCallback } from '../../features/cookies/rules/index';
import { loadToughCookie } from '../../runtime/index';
import { Namespace, NOW } from './namespace';
import type { RedisClient, RedisJarOptions } from './types';

/**
 * Each domain is a hash with a field for each cookie, so that writers of different cookies never meet. A cookie's
 * id is the JSON of [domain, path, name]. Two sorted sets order the ids by expiry and by time of writing.
 */
const OPEN = `${NOW}
local expiries, writes = KEYS[1] .. 'expiries', KEYS[1] .. 'writes'
local function hashOf(id) return KEYS[1] .. 'domain:' .. id:match('^%["(.-)",') end
local function remove(id)
  redis.call('HDEL', hashOf(id), id)
  redis.call('ZREM', expiries, id)
  redis.call('ZREM', writes, id)
end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', expiries, '-inf', now, 'LIMIT', 0, 100)) do remove(id) end
local found = {}`;

const FIND = `${OPEN}
found[1] = redis.call('HGET', hashOf(ARGV[1]), ARGV[1]) or nil
return found`;

const FIND_NEAR = `${OPEN}
for _, domain in ipairs(ARGV) do
  for _, cookie in ipairs(redis.call('HVALS', KEYS[1] .. 'domain:' .. domain)) do found[#found + 1] = cookie end
end
return found`;

const FIND_ALL = `${OPEN}
for _, id in ipairs(redis.call('ZRANGE', writes, 0, -1)) do
  found[#found + 1] = redis.call('HGET', hashOf(id), id) or nil
end
return found`;

const PUT = `${OPEN}
local id, lifetime, total = ARGV[1], tonumber(ARGV[3]), tonumber(ARGV[4])
remove(id)
for _, oldest in ipairs(redis.call('ZRANGE', writes, 0, -total)) do remove(oldest) end
redis.call('HSET', hashOf(id), id, ARGV[2])
redis.call('ZADD', writes, time[1] * 1000000 + time[2], id)
if lifetime then redis.call('ZADD', expiries, now + lifetime, id) end`;

const REMOVE = `${OPEN}
remove(ARGV[1])`;

const LIMITS: Check = {
  ...OBJECT,
  fields: { total: { takes: 'a number from 1 up', accepts: (value) => isAmount(value) && value >= 1 } },
};

function idOf(domain: string | null, path: string | null, key: string): string {
  return JSON.stringify([domain, path, key]);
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

class RedisCookieStore implements CookieStore {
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
    const found = this.#read(FIND, [idOf(domain, path, key)]).then(([cookie]) => cookie ?? null);
    answer(found, done);
  }

  findCookies(host: string, path: string | null, _specialUse: boolean, done: StoreCallback<Cookie[]>): void {
    const domains = host.split('.').map((_label, index, labels) => labels.slice(index).join('.'));
    const found = this.#read(FIND_NEAR, domains).then((cookies) =>
      cookies.filter((cookie) => !path || coversPath(cookie.path!, path)),
    );
    answer(found, done);
  }

  getAllCookies(done: StoreCallback<Cookie[]>): void {
    answer(this.#read(FIND_ALL, []), done);
  }

  putCookie(cookie: Cookie, done: StoreCallback): void {
    const { domain, path, key, creationIndex } = cookie;
    const lifetime = expiryOf(cookie) - Number(this.#now());
    const text = JSON.stringify({ ...cookie.toJSON(), creationIndex });
    const values = [idOf(domain, path, key), text, lifetime < Infinity ? lifetime : 'session', this.#total];
    answer(this.#namespace.run<void>(PUT, values), done);
  }

  removeCookie(domain: string, path: string, key: string, done: StoreCallback): void {
    answer(this.#namespace.run<void>(REMOVE, [idOf(domain, path, key)]), done);
  }

  async #read(script: string, values: string[]): Promise<Cookie[]> {
    return (await this.#namespace.run<string[]>(script, values)).map(parse);
  }
}

/** A jar whose cookies are those of all the processes that share its name. */
export function redisJar(client: RedisClient, options: RedisJarOptions): CookieJar<CookieStore> {
  const namespace = new Namespace(client, 'jar', options);
  if ('store' in options) throw notSupported('store', 'by redisJar, whose store is Redis');
  const { limits, now = Date.now } = options;
  checkOption('limits', limits, LIMITS);
  const { total, ...others } = limits ?? {};
  return new CookieJar({
    ...options,
    limits: others,
    store: new RedisCookieStore(namespace, total ?? 50_000, now),
  });
}
