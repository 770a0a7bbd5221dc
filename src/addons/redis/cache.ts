import type { CacheStore } from '../../features/cache/index';
import { Namespace } from './namespace';
import type { RedisClient, RedisOptions } from './types';

const GET = `return redis.call('GET', KEYS[1] .. ARGV[1])`;
const SET = `redis.call('SET', KEYS[1] .. ARGV[1], ARGV[2], 'PX', ARGV[3])`;
const DELETE = `redis.call('UNLINK', KEYS[1] .. ARGV[1])`;

/** One step of a scan. The namespace, with the client's `keyPrefix`, is escaped so that it is no pattern. */
const CLEAR = String.raw`
local found = redis.call('SCAN', ARGV[1], 'MATCH', KEYS[1]:gsub('%p', '\\%0') .. '*', 'COUNT', 1000)
for _, key in ipairs(found[2]) do redis.call('UNLINK', key) end
return found[1]`;

/** A store for the `cache` option. The cache treats each of its failures as a miss. */
export function redisCache(client: RedisClient, options: RedisOptions): CacheStore {
  // A request is better sent at once than held until Redis is back.
  const namespace = new Namespace(client, 'cache', options, false);
  return {
    get: async (key) => (await namespace.run<string | null>(GET, [key])) ?? undefined,
    set: (key, value, ttl) => namespace.run(SET, [key, value, Math.max(1, Math.ceil(ttl))]),
    delete: (key) => namespace.run(DELETE, [key]),
    async clear(): Promise<void> {
      let cursor = '0';
      do cursor = await namespace.run<string>(CLEAR, [cursor]);
      while (cursor !== '0');
    },
  };
}
