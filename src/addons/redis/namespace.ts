import {
  badOption,
  type Check,
  checkOption,
  isAmount,
  onCancel,
  type RezoError,
  suggest,
  unfitPeer,
  unlessCancelled,
} from '../../core/index';
import { isObject, LONGEST_TIMER, nextTurn, TransientMap } from '../../runtime/index';
import { batched } from './batched';
import { explain, redisFailure, refusalOf } from './failures';
import { type Step, toScript } from './steps';
import type { RedisClient, RedisOptions } from './types';

/** Part of every key, so that releases which store different things never read each other's. */
const FORMAT_VERSION = 1;

/** The most steps in one script, so that none blocks Redis for long. */
const BATCH = 500;
const READ = `
local values = {}
for index, key in ipairs(KEYS) do values[index] = redis.call('GET', key) end
return values`;
const SCAN = `return redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 1000)`;

interface ClusterClient extends RedisClient {
  nodes(role: 'master'): RedisClient[];
}

export function isCluster(client: RedisClient): client is ClusterClient {
  return 'nodes' in client && typeof client.nodes === 'function';
}

interface ClientState {
  /** Calls that wait for a connection. Each looks again when the client's status changes. */
  waiting: TransientMap<never, () => void>;
  lastError?: Error;
}

const clientStates = new WeakMap<RedisClient, ClientState>();

/** Adds one set of listeners to a client, however many namespaces use it. */
function watch(client: RedisClient): ClientState {
  const known = clientStates.get(client);
  if (known) return known;
  const state: ClientState = { waiting: new TransientMap() };
  client.on('error', (error) => (state.lastError = error));
  client.on('ready', () => (state.lastError = undefined));
  for (const event of ['ready', 'close', 'end'] as const) {
    client.on(event, () => state.waiting.forEach((proceed) => proceed()));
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
    // A client does not tell its version. Version 4 copied this method into its classes, and later ones inherit it.
    if (Object.hasOwn(Object.getPrototypeOf(client) ?? {}, 'getBuiltinCommands'))
      throw unfitPeer('rezo/redis', 'ioredis', 'ioredis@6');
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

  /** Runs a Lua script atomically. It may touch only `keys`, which are names within the namespace. */
  run<Result>(
    script: string,
    keys: string[],
    values: (string | number)[] = [],
    signal?: AbortSignal,
  ): Promise<Result> {
    const declared = keys.map((key) => this.prefix + key);
    const send = (): Promise<unknown> => this.#client.eval(script, keys.length, ...declared, ...values);
    return this.bounded(send, signal) as Promise<Result>;
  }

  /** Runs steps that do not depend on each other's order, and gives the result of each. */
  runAll<Result>(steps: Step[]): Promise<Result[]> {
    return this.#inBatches(steps, (group) => this.run(...toScript(group.map((step) => [step]))));
  }

  /** Gives the string of each key, or `null`. */
  readAll(keys: string[]): Promise<(string | null)[]> {
    return this.#inBatches(keys, (group) => this.run(READ, group));
  }

  /** Runs steps in order until one answers with a number above 0. On a cluster, others may act between them. */
  async runUntilPositive(steps: Step[], signal?: AbortSignal): Promise<number[]> {
    const results: number[] = [];
    for (const group of this.#group(steps)) {
      // A client with `stringNumbers` gives integers as text.
      for (const result of await unlessCancelled(signal, this.#runSeries(group)))
        if (result !== null) results.push(Number(result));
      if (results.at(-1)! > 0) break;
    }
    return results;
  }

  /** Requests leave a line one after another, so a microtask would gather only one. */
  readonly #runSeries = batched(nextTurn, (allSeries: Step[][]) =>
    this.#inBatches(allSeries, async (group) => {
      const results = await this.run<unknown[]>(...toScript(group));
      return group.map(({ length }) => results.splice(0, length));
    }),
  );

  /** Finds the keys whose names begin with `start`, some at a time and perhaps twice. It walks the whole database. */
  async *scan(start: string): AsyncGenerator<string[]> {
    const client = this.#client;
    const prefix = (client.options.keyPrefix ?? '') + this.prefix;
    const pattern = `${(prefix + start).replace(/[\\*?[\]]/g, '\\$&')}*`;
    const primaries = isCluster(client) ? await this.bounded(async () => client.nodes('master')) : [];
    // The last walk names a key that never exists. That leads to the node to which the slot is moving, which the
    // client may not know yet, and where any key has gone that left during an earlier walk.
    for (const node of [...primaries, client]) {
      const keys = node === client ? [this.prefix] : [];
      let cursor = '0';
      do {
        const send = (): Promise<unknown> => node.eval(SCAN, keys.length, ...keys, cursor, pattern);
        const [next, found] = (await this.bounded(send)) as [string, string[]];
        yield found.map((key) => key.slice(prefix.length));
        cursor = next;
      } while (cursor !== '0');
    }
  }

  async #inBatches<Item, Result>(
    items: Item[],
    run: (group: Item[]) => Promise<Result[]>,
  ): Promise<Result[]> {
    const results: Result[] = [];
    for (let start = 0; start < items.length; start += BATCH)
      for (const each of await Promise.all(this.#group(items.slice(start, start + BATCH)).map(run)))
        results.push(...each);
    return results;
  }

  #group<Item>(items: Item[]): Item[][] {
    return isCluster(this.#client) ? items.map((item) => [item]) : [items];
  }

  /** Waits for the connection here: the client's offline queue would send a command long after it had failed. */
  bounded<Result>(command: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      let stopWaiting: (() => void) | undefined;
      const end = <Outcome>(settle: (outcome: Outcome) => void, outcome: Outcome): void => {
        clearTimeout(timer);
        unfollow?.();
        stopWaiting?.();
        settle(outcome);
      };
      const fail = (symptom: string): void =>
        end(reject, explain(this.#user, this.#state.lastError, symptom));
      const timer = setTimeout(() => fail(`no answer within ${this.#timeout}ms`), this.#timeout);
      const unfollow = onCancel(signal, (reason) => end(reject, reason));
      const proceed = (): void => {
        const { status } = this.#client;
        if (status === 'ready') {
          stopWaiting?.();
          return void command().then(
            (result) => end(resolve, result),
            (cause: Error) => end(reject, explain(this.#user, cause)),
          );
        }
        if (status === 'end') return fail('the client is closed');
        const isDown = status === 'reconnecting' || status === 'close';
        // Waiting does not mend a wrong password.
        const isLockedOut = /NOAUTH|WRONGPASS/.test(refusalOf(this.#state.lastError) ?? '');
        if (isDown && (isLockedOut || !this.#waitsOutOutages)) return fail('the client is not connected');
        stopWaiting ??= this.#state.waiting.add(proceed);
        // A lazy client connects now. If that fails, it also emits `error`.
        if (status === 'wait') this.#client.connect().catch(() => {});
      };
      try {
        proceed();
      } catch (error) {
        end(reject, error);
      }
    });
  }

  failure(reason: string, suggestion: string): RezoError {
    return redisFailure(this.#user, reason, suggestion);
  }
}
