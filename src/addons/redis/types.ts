import type { CookieJarOptions } from '../../features/cookies/index';
import type { QueueOptions } from '../../features/queue/index';

/**
 * An ioredis 5 or 6 client, which you close yourself. Only what rezo uses is declared, so that no program
 * needs that package's typings.
 */
export interface RedisClient {
  /** The state of the connection. */
  readonly status: string;
  /** The client's settings. */
  readonly options: {
    /** Comes before every key that rezo uses. */
    keyPrefix?: string;
  };
  /** Opens the connection. */
  connect(): Promise<unknown>;
  /** Makes another client with the same settings. */
  duplicate(): unknown;
  /** Runs a Lua script. */
  eval(script: string, keyCount: number, ...values: (string | number)[]): Promise<unknown>;
  /** Listens for a change of the connection. */
  on(event: 'ready' | 'close' | 'end' | 'error', listener: (error?: Error) => void): unknown;
}

/** The options that every function of `rezo/redis` takes. */
export interface RedisOptions {
  /** Processes that give the same name share the same data. */
  name: string;
  /** Milliseconds to wait for an answer from Redis, including the time to connect. @default 5000 */
  timeout?: number;
}

/** Rates and adaptive quotas are shared by all processes. `concurrency` is each one's own. */
export interface RedisQueueOptions extends RedisOptions, QueueOptions {}

/** The options of `redisJar`: those of a `CookieJar`, except `store`. */
export interface RedisJarOptions extends RedisOptions, Omit<CookieJarOptions, 'store'> {}

/** The options of `redisFrontier`. */
export interface RedisFrontierOptions extends RedisOptions {
  /**
   * Milliseconds for which a silent process keeps its pages. The others then take them over, so they may be
   * fetched twice.
   * @default 30000
   */
  lease?: number;
}
