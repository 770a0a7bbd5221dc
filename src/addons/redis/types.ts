import type { CookieJarOptions } from '../../features/cookies/index';
import type { QueueOptions } from '../../features/queue/index';

/** What is used of an ioredis client. It is declared here so that no program needs that package's typings. */
export interface RedisClient {
  readonly status: string;
  readonly options: { keyPrefix?: string };
  connect(): Promise<unknown>;
  duplicate(): unknown;
  eval(script: string, keyCount: number, ...values: (string | number)[]): Promise<unknown>;
  on(event: 'ready' | 'close' | 'end' | 'error', listener: (error?: Error) => void): unknown;
}

export interface RedisOptions {
  /** Processes that give the same name share the same data. */
  name: string;
  /** Milliseconds that Redis gets to answer, connecting included. @default 5000 */
  timeout?: number;
}

/** Rates and adaptive quotas are shared by all processes. `concurrency` is each one's own. */
export interface RedisQueueOptions extends RedisOptions, QueueOptions {}

export interface RedisJarOptions extends RedisOptions, Omit<CookieJarOptions, 'store'> {}

export interface RedisFrontierOptions extends RedisOptions {
  /** Milliseconds for which a silent worker keeps its pages. @default 30000 */
  lease?: number;
}
