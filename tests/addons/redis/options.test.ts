import { Redis } from 'ioredis';
import { redisCache, redisFrontier, redisJar, redisQueue } from 'rezo/redis';
import { expect, test } from 'vitest';

// It never connects: nothing here sends a command.
const client = new Redis({ lazyConnect: true });

test.each([redisQueue, redisCache, redisJar, redisFrontier])('%o names a bad argument', (make) => {
  expect(() => make('redis://' as never, { name: 'a' })).toThrow('must be an ioredis client');
  expect(() => make(client, undefined as never)).toThrow('name must be');
  expect(() => make(client, { name: 'a', timeout: 0 })).toThrow('timeout must be');
});

test('limits are checked before any request', () => {
  expect(() => redisQueue(client, { name: 'a', interval: 100 })).toThrow('intervalCap must be');
  expect(() => redisJar(client, { name: 'a', limits: { total: 0 } })).toThrow('limits.total must be');
  expect(() => redisFrontier(client, { name: 'a', lease: -1 })).toThrow('lease must be');
});
