import { badOption, sleep } from '../../core/index';
import { type QueueTicket, readLimits, type RequestQueue, RezoQueue } from '../../features/queue/index';
import { Namespace } from './namespace';
import { NOW, type Step } from './steps';
import type { RedisClient, RedisQueueOptions } from './types';
import { Waiters } from './waiters';

/**
 * How long a rate makes a start wait. Like `Allowance`, its list holds the times of the latest starts, so that the
 * window slides. rate-limiter-flexible counts fixed windows of whole seconds, which let twice the cap through at a
 * boundary.
 */
const WAIT = `${NOW}
local interval, cap = args[1], args[2]
local oldest = redis.call('LINDEX', key, cap - 1)
local wait = oldest and math.max(0, oldest + interval - now) or 0`;

const CHECK = `${WAIT}
return wait`;

/** Answers with the wait, or else counts a start and answers with the negative of its time. */
const COUNT = `${WAIT}
if wait > 0 then return wait end
redis.call('LPUSH', key, now)
redis.call('LTRIM', key, 0, cap - 1)
redis.call('PEXPIRE', key, interval)
return -now`;

const UNCOUNT = `redis.call('LREM', KEYS[1], 1, ARGV[1])`;
const CHECK_PAUSE = `return redis.call('PTTL', key)`;

/** A pause is only ever lengthened. */
const PAUSE = `
if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[1]) then redis.call('SET', KEYS[1], 1, 'PX', ARGV[1]) end`;

type Rate = [interval: number, cap: number];
type Release = () => void;

class RedisQueue implements RequestQueue {
  readonly #namespace: Namespace;
  readonly #rate: Rate | undefined;
  readonly #hostRate: Rate | undefined;
  readonly #slots: RezoQueue;
  // One request for each host polls Redis at a time. With a rate for all hosts, only one in total does.
  readonly #hostQueue = new RezoQueue({ perHost: 1 });
  readonly #commonQueue: RezoQueue;
  readonly #waiters = new Waiters();

  constructor(client: RedisClient, options: RedisQueueOptions) {
    this.#namespace = new Namespace(client, 'queue', options);
    const perHost = options.perHost ?? {};
    const all = readLimits('queue', options, ['perHost', 'name', 'timeout']);
    const host = readLimits(
      'queue.perHost',
      typeof perHost === 'number' ? { concurrency: perHost } : perHost,
    );
    [this.#rate, this.#hostRate] = [all, host].map(({ interval, intervalCap }): Rate | undefined =>
      interval > 0 && intervalCap < Infinity ? [Math.ceil(interval), intervalCap] : undefined,
    );
    this.#slots = new RezoQueue({ concurrency: all.concurrency, perHost: host.concurrency });
    this.#commonQueue = new RezoQueue({ concurrency: this.#rate ? 1 : Infinity });
  }

  acquire({ host, priority, signal: cancellation }: QueueTicket): Promise<Release> {
    return this.#waiters.join(cancellation, async (signal) => {
      const ticket = { host, priority, signal };
      const leaveQueue = await this.#hostQueue.acquire(ticket);
      try {
        for (;;) {
          const release = await this.#slots.acquire(ticket);
          const wait = await this.#start(ticket).catch((error: unknown) => {
            release();
            throw error;
          });
          if (wait === 0) return release;
          // Other hosts may use the slot meanwhile.
          release();
          await sleep(signal, wait);
        }
      } finally {
        leaveQueue();
      }
    });
  }

  async pauseHost(host: string, milliseconds: number): Promise<void> {
    if (typeof milliseconds !== 'number' || !(milliseconds >= 0))
      throw badOption('A pause', 'a number of milliseconds', milliseconds);
    if (milliseconds === 0) return;
    // This process keeps the pause even if Redis does not hear of it.
    this.#hostQueue.pauseHost(host, milliseconds);
    await this.#namespace.run(
      PAUSE,
      [`pause:${host}`],
      [Math.min(Math.ceil(milliseconds), Number.MAX_SAFE_INTEGER)],
    );
  }

  /** Gives 0 once the start is counted, or else how long the host must wait. */
  async #start(ticket: QueueTicket): Promise<number> {
    const { host, signal } = ticket;
    const leaveQueue = await this.#commonQueue.acquire(ticket);
    try {
      for (;;) {
        const [forHost, forAll] = await this.#count(host, signal);
        if (forAll === 0) return forHost;
        await sleep(signal, forAll);
      }
    } finally {
      leaveQueue();
    }
  }

  /** Counts a start against both rates or neither. Gives the wait for the host, or else for the whole queue. */
  async #count(host: string, signal: AbortSignal): Promise<[forHost: number, forAll: number]> {
    const steps: Step[] = [[CHECK_PAUSE, `pause:${host}`]];
    if (this.#hostRate && this.#rate) steps.push([CHECK, `starts:${host}`, ...this.#hostRate]);
    const common = this.#rate ? steps.push([COUNT, 'starts', ...this.#rate]) - 1 : -1;
    if (this.#hostRate) steps.push([COUNT, `starts:${host}`, ...this.#hostRate]);

    const results = await this.#namespace.runUntilPositive(steps, signal);
    const wait = Math.max(0, results.at(-1)!);
    if (results.length - 1 === common) return [0, wait];
    // On a cluster, another process may have taken the host's turn between the steps.
    if (wait > 0 && results[common] < 0)
      await this.#namespace.run(UNCOUNT, ['starts'], [-results[common]], signal);
    return [wait, 0];
  }
}

/** A queue whose rates, and whose pauses after a 429, hold for all the processes that share its name. */
export function redisQueue(client: RedisClient, options: RedisQueueOptions): RequestQueue {
  return new RedisQueue(client, options);
}
