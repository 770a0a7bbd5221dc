import { badOption, sleep } from '../../core/index';
import { type QueueTicket, readLimits, type RequestQueue, RezoQueue } from '../../features/queue/index';
import { Namespace, NOW } from './namespace';
import type { RedisClient, RedisQueueOptions } from './types';
import { Waiters } from './waiters';

/**
 * Counts a start against both rates or neither, and answers with the waits for the host and for the whole queue.
 * Like `Allowance`, each list holds the times of the latest starts, so that the window slides.
 * rate-limiter-flexible counts fixed windows of whole seconds, which let twice the cap through at a boundary.
 */
const START = `${NOW}
local function waitFor(key, interval, cap)
  local oldest = cap > 0 and redis.call('LINDEX', key, cap - 1)
  return oldest and math.max(0, oldest + interval - now) or 0
end
local function count(key, interval, cap)
  if cap == 0 then return end
  redis.call('LPUSH', key, now)
  redis.call('LTRIM', key, 0, cap - 1)
  redis.call('PEXPIRE', key, interval)
end
local all = { KEYS[1] .. 'starts', tonumber(ARGV[2]), tonumber(ARGV[3]) }
local host = { KEYS[1] .. 'starts:' .. ARGV[1], tonumber(ARGV[4]), tonumber(ARGV[5]) }
local forHost = math.max(waitFor(unpack(host)), redis.call('PTTL', KEYS[1] .. 'pause:' .. ARGV[1]))
local forAll = waitFor(unpack(all))
if forHost + forAll == 0 then
  count(unpack(all))
  count(unpack(host))
end
return { forHost, forAll }`;

/** A pause is only ever lengthened. */
const PAUSE = `
local key = KEYS[1] .. 'pause:' .. ARGV[1]
if redis.call('PTTL', key) < tonumber(ARGV[2]) then redis.call('SET', key, 1, 'PX', ARGV[2]) end`;

type Release = () => void;

class RedisQueue implements RequestQueue {
  readonly #namespace: Namespace;
  /** The interval and cap of the queue, then of a host. A cap of 0 is no limit. */
  readonly #rates: number[];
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
    this.#rates = [all, host].flatMap(({ interval, intervalCap }) =>
      interval > 0 && intervalCap < Infinity ? [Math.ceil(interval), intervalCap] : [0, 0],
    );
    this.#slots = new RezoQueue({ concurrency: all.concurrency, perHost: host.concurrency });
    this.#commonQueue = new RezoQueue({ concurrency: this.#rates[1] ? 1 : Infinity });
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
    await this.#namespace.run(PAUSE, [host, Math.min(Math.ceil(milliseconds), Number.MAX_SAFE_INTEGER)]);
  }

  /** Gives 0 once the start is counted, or else how long the host must wait. */
  async #start(ticket: QueueTicket): Promise<number> {
    const { host, signal } = ticket;
    const leaveQueue = await this.#commonQueue.acquire(ticket);
    try {
      for (;;) {
        const [forHost, forAll] = await this.#namespace.runForNumbers(START, [host, ...this.#rates], signal);
        if (forHost > 0 || forAll === 0) return forHost;
        await sleep(signal, forAll);
      }
    } finally {
      leaveQueue();
    }
  }
}

/** A queue whose rates, and whose pauses after a 429, hold for all the processes that share its name. */
export function redisQueue(client: RedisClient, options: RedisQueueOptions): RequestQueue {
  return new RedisQueue(client, options);
}
