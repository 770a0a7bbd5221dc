import { type Check, checkOption, isAmount, notSupported, OBJECT } from '../../core/index';
import { CookieJar, type CookieStore } from '../../features/cookies/index';
import { RedisCookieStore } from './cookie-store';
import { Namespace } from './namespace';
import type { RedisClient, RedisJarOptions } from './types';

const LIMITS: Check = {
  ...OBJECT,
  fields: { total: { takes: 'a number from 1 up', accepts: (value) => isAmount(value) && value >= 1 } },
};

/**
 * Makes a cookie jar that all processes with the same `name` share. Its methods return promises.
 *
 * - Each cookie is written separately, so one process never undoes another's changes to other cookies.
 * - Finding the cookies for a request takes one round trip to Redis.
 * - At a limit, the jar removes the cookie that was written longest ago.
 * - Expired cookies are removed as the jar is used. Session cookies stay until you remove them.
 */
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
