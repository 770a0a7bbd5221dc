import type { CacheStore } from '../../features/cache/index';
import { Namespace } from './namespace';
import type { Step } from './steps';
import type { RedisClient, RedisOptions } from './types';

const GET = `return redis.call('GET', key)`;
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
  /** The reads that have been asked for, and are not yet sent. A hit needs three, and each command costs a write. */
  let batch: { steps: Step[]; values: Promise<(string | null)[]> } | undefined;
  const readSoon = async (steps: Step[]): Promise<(string | null)[]> => {
    // It resumes once the promises that are ready have run, and before any I/O.
    await new Promise((resolve) => process.nextTick(resolve));
    batch = undefined;
    return namespace.runAll(steps);
  };
  return {
    get(key) {
      const steps = batch?.steps ?? [];
      const index = steps.push([GET, key]) - 1;
      batch ??= { steps, values: readSoon(steps) };
      return batch.values.then((values) => values[index] ?? undefined);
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
