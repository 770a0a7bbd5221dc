import {
  badOption,
  causedBy,
  type Check,
  checkOption,
  isAmount,
  RezoError,
  suggest,
  unlessCancelled,
} from '../../core/index';
import { isObject, LONGEST_TIMER, within } from '../../runtime/index';
import type { RedisClient, RedisOptions } from './types';

/** Part of every key, so that releases which store different things never read each other's. */
const FORMAT_VERSION = 1;

/** Sets `now` in a script. Redis's clock is the only one on which all processes agree. */
export const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

interface ClientState {
  /** Calls that wait for a connection. Each looks again when the client's status changes. */
  waiting: Set<() => void>;
  lastError?: Error;
}

const clientStates = new WeakMap<RedisClient, ClientState>();

/** Adds one set of listeners to a client, however many namespaces use it. */
function watch(client: RedisClient): ClientState {
  const known = clientStates.get(client);
  if (known) return known;
  const state: ClientState = { waiting: new Set() };
  client.on('error', (error) => (state.lastError = error));
  client.on('ready', () => (state.lastError = undefined));
  for (const event of ['ready', 'close', 'end'] as const) {
    client.on(event, () => {
      for (const proceed of state.waiting) proceed();
    });
  }
  clientStates.set(client, state);
  return state;
}

export const TIME_LIMIT: Check = {
  takes: 'a number of milliseconds, 1 or more',
  accepts: (value) => isAmount(value) && value >= 1 && value <= LONGEST_TIMER,
};

/** The Redis keys of one named jar, cache, queue or frontier. Every call ends within `timeout`. */
export class Namespace {
  /** The start of every key. The client puts its own `keyPrefix` before it. */
  readonly prefix: string;
  readonly #client: RedisClient;
  readonly #state: ClientState;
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
    checkOption('timeout', options.timeout, TIME_LIMIT);
    this.#timeout = Math.ceil(options.timeout ?? 5000);
    // Encoded, no name can reach into the keys of another.
    this.prefix = `rezo:v${FORMAT_VERSION}:${kind}:{${encodeURIComponent(name)}}:`;
    this.#user = `the ${kind} "${name}"`;
    this.#waitsOutOutages = waitsOutOutages;
    this.#client = client;
    this.#state = watch(client);
  }

  /** Runs a Lua script, atomically. It finds the whole namespace in `KEYS[1]`, and `values` in `ARGV`. */
  run<Result>(script: string, values: (string | number)[] = [], signal?: AbortSignal): Promise<Result> {
    const send = (): Promise<unknown> => this.#client.eval(script, 1, this.prefix, ...values);
    return this.bounded(send, signal) as Promise<Result>;
  }

  /** For a script that answers with a list of integers, which a client with `stringNumbers` gives as text. */
  async runForNumbers(script: string, values: (string | number)[], signal?: AbortSignal): Promise<number[]> {
    return (await this.run<unknown[]>(script, values, signal)).map(Number);
  }

  /** Waits for the connection here: the client's offline queue would send a command long after it had failed. */
  async bounded<Result>(command: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    signal?.throwIfAborted();
    const { waiting } = this.#state;
    let proceed!: () => void;
    const answer = new Promise<[Result]>((resolve, reject) => {
      const fail = (reason: string, cause?: Error): void => reject(this.unavailable(reason, cause));
      proceed = () => {
        const { status } = this.#client;
        const isDown = status === 'reconnecting' || status === 'close';
        if (status === 'end') return fail('the client is closed');
        if (isDown && !this.#waitsOutOutages) return fail('the client is not connected');
        // A lazy client connects now. If that fails, it also emits `error`.
        if (status === 'wait') this.#client.connect().catch(() => {});
        if (status !== 'ready') return;
        waiting.delete(proceed);
        command().then(
          (result) => resolve([result]),
          (cause: Error) => fail(cause.message, cause),
        );
      };
      waiting.add(proceed);
      proceed();
    });
    const answered = await within(this.#timeout, unlessCancelled(signal, answer)).finally(() =>
      waiting.delete(proceed),
    );
    if (!answered) throw this.unavailable(`no answer within ${this.#timeout}ms`);
    return answered[0];
  }

  unavailable(reason: string, cause: unknown = this.#state.lastError): RezoError {
    const error = new RezoError(`Redis is unavailable to ${this.#user}: ${reason}`, 'ERR_REDIS_UNAVAILABLE');
    return suggest(causedBy(error, cause), 'Check that Redis is running and that the client can reach it.');
  }
}
