import { badOption, BOOLEAN, checkOption, sleep } from '../../core/index';
import {
  type Outcome,
  type QueueTicket,
  readLimits,
  type Release,
  type RequestQueue,
  RezoQueue,
} from '../../features/queue/index';
import { Namespace } from './namespace';
import { CHECK_QUOTA, settleStep, TAKE_QUOTA } from './quota';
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
/** How long the host must wait. If not at all, `serial` names the request in the host's quota. */
type Turn = [wait: number, serial?: number];

class RedisQueue implements RequestQueue {
  readonly #namespace: Namespace;
  readonly #rate: Rate | undefined;
  readonly #hostRate: Rate | undefined;
  readonly #isAdaptive: boolean;
  readonly #slots: RezoQueue;
  // One request for each host polls Redis at a time. With a rate for all hosts, only one in total does.
  readonly #hostQueue = new RezoQueue({ perHost: 1 });
  readonly #commonQueue: RezoQueue;
  readonly #waiters = new Waiters();

  constructor(client: RedisClient, options: RedisQueueOptions) {
    this.#namespace = new Namespace(client, 'queue', options);
    const perHost = options.perHost ?? {};
    const all = readLimits('queue', options, ['perHost', 'adaptive', 'name', 'timeout']);
    checkOption('queue.adaptive', options.adaptive, BOOLEAN);
    this.#isAdaptive = options.adaptive ?? false;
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
          const [wait, serial] = await this.#start(ticket).catch((error: unknown) => {
            release();
            throw error;
          });
          if (serial) {
            const counted = this.#reporting(release, host, serial);
            if (signal.aborted) counted.endWith({ kind: 'unsent' });
            signal.throwIfAborted();
            return counted;
          }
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

  /** Makes the release of a slot also tell the fleet how the request ended. */
  #reporting(release: Release, host: string, serial: number): Release & Required<Pick<Release, 'endWith'>> {
    let isHeld = true;
    const endWith = (outcome: Outcome): void => {
      if (!isHeld) return;
      isHeld = false;
      // A lost report must not fail a call that has its answer. The fleet gets over it as over a dead worker.
      this.#namespace.runAll([settleStep(`quota:${host}`, serial, outcome)]).catch(() => {});
      release();
    };
    return Object.assign(() => endWith({ kind: 'silent' }), { endWith });
  }

  /** Counts the start, unless the host must wait. */
  async #start(ticket: QueueTicket): Promise<Turn> {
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

  /** Counts a start against every limit or none. Gives the host's turn, or else the wait for the whole queue. */
  async #count(host: string, signal: AbortSignal): Promise<[forHost: Turn, forAll: number]> {
    const steps: Step[] = [[CHECK_PAUSE, `pause:${host}`]];
    if (this.#isAdaptive && (this.#rate || this.#hostRate)) steps.push([CHECK_QUOTA, `quota:${host}`]);
    if (this.#hostRate && this.#rate) steps.push([CHECK, `starts:${host}`, ...this.#hostRate]);
    const common = this.#rate ? steps.push([COUNT, 'starts', ...this.#rate]) - 1 : -1;
    if (this.#hostRate) steps.push([COUNT, `starts:${host}`, ...this.#hostRate]);
    if (this.#isAdaptive) steps.push([TAKE_QUOTA, `quota:${host}`]);

    signal.throwIfAborted();
    // A place in the quota that is granted after an abort must still be given back.
    const results = await this.#namespace.runUntilPositive(steps, this.#isAdaptive ? undefined : signal);
    const wait = Math.max(0, results.at(-1)!);
    if (results.length - 1 === common) return [[0], wait];
    if (wait === 0) return [[0, this.#isAdaptive ? -results.at(-1)! : undefined], 0];
    // On a cluster, another process may have taken the host's turn between the steps.
    for (const [index, result] of results.entries()) {
      const [body, key] = steps[index];
      if (body === COUNT && result < 0) await this.#namespace.run(UNCOUNT, [key], [-result], signal);
    }
    return [[wait], 0];
  }
}

/** Makes a queue whose rates and pauses hold for all processes with the same `name`. */
export function redisQueue(client: RedisClient, options: RedisQueueOptions): RequestQueue {
  return new RedisQueue(client, options);
}
