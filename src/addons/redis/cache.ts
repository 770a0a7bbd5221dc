import type { CacheStore } from '../../features/cache/index';
import { batched } from './batched';
import { Namespace } from './namespace';
import type { RedisClient, RedisOptions } from './types';

const SET = `redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])`;
const DELETE = `return redis.call('UNLINK', key)`;

/**
 * Makes a `store` for the `cache` option, which treats each of its failures as a miss. Redis removes each
 * entry when it expires. `clearCache()` removes only the cached responses of that `name`.
 */
export function redisCache(client: RedisClient, options: RedisOptions): Required<CacheStore> {
  // A request is better sent at once than held until Redis is back.
  const namespace = new Namespace(client, 'cache', options, false);
  const remove = async (keys: string[]): Promise<void> => {
    await namespace.runAll(keys.map((key) => [DELETE, key]));
  };
  const read = async (keys: string[]): Promise<(string | undefined)[]> =>
    (await namespace.readAll(keys)).map((value) => value ?? undefined);
  return {
    // The three reads of a hit start together.
    get: batched(() => Promise.resolve(), read),
    set: (key, value, ttl) => namespace.run(SET, [key], [value, Math.max(1, Math.ceil(ttl))]),
    delete: (key) => remove([key]),
    async *keys(): AsyncGenerator<string> {
      for await (const keys of namespace.scan('')) yield* keys;
    },
    async clear(): Promise<void> {
      for await (const keys of namespace.scan('')) await remove(keys);
    },
  };
}
