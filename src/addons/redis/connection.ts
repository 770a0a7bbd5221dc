import { badOption, causedBy, RezoError, suggest } from '../../core/index';
import { isObject, LONGEST_TIMER } from '../../runtime/index';
import type { RedisClient, RedisOptions } from './types';

/** Part of every key, so that releases which store different things never read each other's. */
const FORMAT_VERSION = 1;

/** Sets `now` in a script. Redis's clock is the only one on which all processes agree. */
export const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

interface Watch {
  /** Calls that wait for a connection. Each looks again when the client's status changes. */
  waiting: Set<() => void>;
  lastError?: Error;
}

const watches = new WeakMap<RedisClient, Watch>();

/** One set of listeners for a client, however much is built on it. */
function watch(client: RedisClient): Watch {
  const known = watches.get(client);
  if (known) return known;
  const state: Watch = { waiting: new Set() };
  client.on('error', (error) => (state.lastError = error));
  client.on('ready', () => (state.lastError = undefined));
  for (const event of ['ready', 'close', 'end'] as const) {
    client.on(event, () => {
      for (const proceed of state.waiting) proceed();
    });
  }
  watches.set(client, state);
  return state;
}

export function readDuration(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 1 && value <= LONGEST_TIMER) return Math.ceil(value);
  throw badOption(name, 'a number of milliseconds, 1 or more', value);
}

/** The way to one namespace in Redis. Whatever goes through it ends within `timeout`. */
export class Connection {
  /** The start of every key. The client puts its own `keyPrefix` before it. */
  readonly namespace: string;
  readonly #client: RedisClient;
  readonly #watch: Watch;
  readonly #timeout: number;
  readonly #user: string;
  readonly #waitsOutOutages: boolean;

  constructor(client: RedisClient, kind: string, options: RedisOptions, waitsOutOutages = true) {
    if (!isObject(client) || typeof client.eval !== 'function' || typeof client.status !== 'string') {
      const error = badOption('The Redis client', 'an ioredis client', client);
      throw suggest(error, 'Install it with: npm install ioredis');
    }
    const name = options?.name;
    if (typeof name !== 'string' || !name) throw badOption('name', 'a string that is not empty', name);
    this.#timeout = readDuration('timeout', options.timeout ?? 5000);
    // Encoded, no name can reach into the keys of another.
    this.namespace = `rezo:v${FORMAT_VERSION}:${kind}:{${encodeURIComponent(name)}}:`;
    this.#user = `the ${kind} "${name}"`;
    this.#waitsOutOutages = waitsOutOutages;
    this.#client = client;
    this.#watch = watch(client);
  }

  /** Runs a Lua script, atomically. It finds the whole namespace in `KEYS[1]`, and `values` in `ARGV`. */
  run<Result>(script: string, values: (string | number)[] = [], signal?: AbortSignal): Promise<Result> {
    const send = (): Promise<unknown> => this.#client.eval(script, 1, this.namespace, ...values);
    return this.bounded(send, signal) as Promise<Result>;
  }

  /** For a script that answers with a list of integers, which a client with `stringNumbers` gives as text. */
  async runForNumbers(script: string, values: (string | number)[], signal?: AbortSignal): Promise<number[]> {
    return (await this.run<unknown[]>(script, values, signal)).map(Number);
  }

  /** Waits for the connection here: the client's offline queue would send a command long after it had failed. */
  bounded<Result>(command: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const { waiting } = this.#watch;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const end = (): void => {
        clearTimeout(timer);
        waiting.delete(proceed);
        signal?.removeEventListener('abort', abort);
      };
      const fail = (error: unknown): void => {
        end();
        reject(error);
      };
      const abort = (): void => fail(signal!.reason);
      const send = (): void => {
        waiting.delete(proceed);
        command()
          .then(resolve, (cause: Error) => reject(this.unavailable(cause.message, cause)))
          .finally(end);
      };
      const proceed = (): void => {
        const { status } = this.#client;
        if (status === 'ready') return send();
        if (status === 'end') return fail(this.unavailable('the client is closed'));
        if (!this.#waitsOutOutages && (status === 'reconnecting' || status === 'close'))
          return fail(this.unavailable('the client is not connected'));
        waiting.add(proceed);
        // A lazy client. Its failure to connect is an `error` event too.
        if (status === 'wait') this.#client.connect().catch(() => {});
      };
      const timer = setTimeout(
        () => fail(this.unavailable(`no answer within ${this.#timeout}ms`)),
        this.#timeout,
      );
      signal?.addEventListener('abort', abort);
      proceed();
    });
  }

  unavailable(reason: string, cause: unknown = this.#watch.lastError): RezoError {
    const error = new RezoError(`Redis is unavailable to ${this.#user}: ${reason}`, 'ERR_REDIS_UNAVAILABLE');
    return suggest(causedBy(error, cause), 'Check that Redis is running and that the client can reach it.');
  }
}
