import type { CacheStore } from '../../features/cache/index';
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
  /** The reads that are not yet sent, with the place of each key. A hit needs three, and each command is a write. */
  let batch: { places: Map<string, number>; values: Promise<(string | null)[]> } | undefined;
  const read = (): Promise<(string | null)[]> => {
    const keys = [...batch!.places.keys()];
    batch = undefined;
    return namespace.readAll(keys);
  };
  return {
    async get(key): Promise<string | undefined> {
      const { places, values } = (batch ??= { places: new Map(), values: Promise.resolve().then(read) });
      if (!places.has(key)) places.set(key, places.size);
      return (await values)[places.get(key)!] ?? undefined;
    },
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
