import { badOption, onCancel, sleep } from '../../core/index';
import {
  keyName,
  type Outcome,
  type QueueLimits,
  type QueueTicket,
  readSettings,
  type Release,
  type RequestQueue,
  RezoQueue,
} from '../../features/queue/index';
import { steadyNow } from '../../runtime/index';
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
/** The Redis key that makes a request wait, and for how long. */
type Refusal = { by: string; wait: number };
/** `serial` names a request that may start in its quota. */
type Turn = Refusal | { by?: undefined; serial?: number };

/** A ticket whose `key` is the name of the key, or empty. */
type NamedTicket = QueueTicket & { key: string };

/** Milliseconds for which the first of the refused requests may wait for a slot, before the next one asks. */
const LONGEST_LEAD = 100;

/** After this many grants in a row, as many requests may ask Redis without waiting for each other's answers. */
const MOST_AT_ONCE = 32;

function rateOf({ interval, intervalCap }: Required<QueueLimits>): Rate | undefined {
  return interval > 0 && intervalCap < Infinity ? [Math.ceil(interval), intervalCap] : undefined;
}

class RedisQueue implements RequestQueue {
  readonly key: RequestQueue['key'];
  readonly holdStreams: boolean | undefined;
  readonly ownAcquire = RedisQueue.prototype.acquire;
  readonly #namespace: Namespace;
  /** For all requests, for each host and for each key. */
  readonly #rates: (Rate | undefined)[];
  readonly #isAdaptive: boolean;
  readonly #slots: RezoQueue;
  // Few requests poll Redis at a time: one for each host and key, and one of those that the same limit has refused.
  // With a rate for all hosts, only one in total does.
  readonly #lines = new RezoQueue({ perHost: 1 });
  readonly #refused = new RezoQueue({ perHost: 1 });
  readonly #commonQueue: RezoQueue;
  readonly #waiters = new Waiters();
  #grantsInRow = 0;
  #asking = 0;

  constructor(client: RedisClient, options: RedisQueueOptions) {
    this.#namespace = new Namespace(client, 'queue', options);
    const { all, perHost, perKey, key, adaptive, holdStreams } = readSettings(options, ['name', 'timeout']);
    this.key = key;
    this.holdStreams = holdStreams;
    this.#isAdaptive = adaptive ?? false;
    this.#rates = [all, perHost, perKey].map(rateOf);
    this.#slots = new RezoQueue({
      concurrency: all.concurrency,
      perHost: perHost.concurrency,
      ...(key && { key, perKey: perKey.concurrency }),
    });
    this.#commonQueue = new RezoQueue({ concurrency: this.#rates[0] ? 1 : Infinity });
  }

  acquire({ host, key, priority, signal: cancellation, noteWrite }: QueueTicket): Promise<Release> {
    const suffix = this.key ? keyName(key ?? '') : '';
    const turn = this.#waiters.join(cancellation, async (signal) => {
      const leaveLine = await this.#lines.acquire({ host: host + suffix, priority, signal });
      try {
        return await this.#poll({ host, key: suffix, priority, signal, noteWrite }, leaveLine);
      } finally {
        leaveLine();
      }
    });
    // Redis may be granting a place in the quota at that moment, which must then be given back.
    const stopWatching = onCancel(cancellation, () => noteWrite?.(turn));
    return turn.finally(stopWatching);
  }

  async pauseHost(host: string, milliseconds: number, key?: string | number): Promise<void> {
    if (typeof milliseconds !== 'number' || !(milliseconds >= 0))
      throw badOption('A pause', 'a number of milliseconds', milliseconds);
    if (milliseconds === 0) return;
    const suffix = this.key ? keyName(key?.toString()) : '';
    // This process keeps the pause even if Redis does not hear of it.
    this.#lines.pauseHost(host + suffix, milliseconds);
    this.#slots.pauseHost(host, milliseconds, suffix || undefined);
    await this.#namespace.run(
      PAUSE,
      [`pause:${host}${suffix}`],
      [Math.min(Math.ceil(milliseconds), Number.MAX_SAFE_INTEGER)],
    );
  }

  leastWait({ host, key }: Pick<QueueTicket, 'host' | 'key'>): number {
    const suffix = this.key ? keyName(key ?? '') : '';
    return Math.max(
      this.#lines.leastWait({ host: host + suffix }),
      this.#slots.leastWait({ host, key: suffix }),
    );
  }

  /** Asks until the request may start. */
  async #poll(ticket: NamedTicket, leaveLine: Release): Promise<Release> {
    let lead: { of: string; leave(): void } | undefined;
    const leave = (): void => (lead = void lead?.leave());
    try {
      for (;;) {
        // The slots of this key may be taken for long, and other keys must not wait for them.
        const timer = lead && setTimeout(leave, LONGEST_LEAD);
        const release = await Promise.resolve(this.#slots.acquire(ticket)).finally(() => clearTimeout(timer));
        const turn = await this.#start(ticket, leaveLine).catch((error: unknown) => {
          release();
          throw error;
        });
        if (turn.by === undefined)
          return turn.serial ? this.#reporting(release, ticket, turn.serial) : release;
        // Other hosts and keys may use the slot meanwhile.
        release();
        const dueAt = steadyNow() + turn.wait;
        if (lead?.of !== turn.by) {
          leave();
          lead = { of: turn.by, leave: await this.#refused.acquire({ ...ticket, host: turn.by }) };
        }
        if (dueAt > steadyNow()) await sleep(ticket.signal, Math.ceil(dueAt - steadyNow()));
      }
    } finally {
      leave();
    }
  }

  /** Makes a slot tell the fleet how its request ended. It gives the slot back if the request has stopped waiting. */
  async #reporting(release: Release, ticket: NamedTicket, serial: number): Promise<Release> {
    const { host, key, signal, noteWrite } = ticket;
    let written: Promise<unknown> | undefined;
    const report = (outcome: Outcome): void => {
      if (written) return;
      // A lost report must not fail a call that has its answer. The fleet gets over it as over a dead worker.
      written = this.#namespace.runAll([settleStep(`quota:${host}${key}`, serial, outcome)]).catch(() => {});
      noteWrite?.(written);
    };
    const end = (): void => {
      report({ kind: signal.aborted ? 'unsent' : 'silent' });
      release();
    };
    if (!signal.aborted) return Object.assign(end, { report });
    end();
    await written;
    throw signal.reason;
  }

  /** Counts the start, unless the host or the key must wait. */
  async #start(ticket: NamedTicket, leaveLine: Release): Promise<Turn> {
    // Far from any limit, a line would only hold the queue to one request for each round trip to Redis.
    if (this.#grantsInRow >= MOST_AT_ONCE && this.#asking < MOST_AT_ONCE) {
      leaveLine();
      const turn = await this.#count(ticket);
      if (turn.by !== 'starts') return turn;
    }
    const leaveQueue = await this.#commonQueue.acquire(ticket);
    try {
      for (;;) {
        const turn = await this.#count(ticket);
        if (turn.by !== 'starts') return turn;
        await sleep(ticket.signal, turn.wait);
      }
    } finally {
      leaveQueue();
    }
  }

  /** Counts a start against every limit or none. */
  async #count({ host, key, signal }: NamedTicket): Promise<Turn> {
    const counts = ['starts', `starts:${host}`, `starts:${key}`].flatMap((name, index): Step[] => {
      const rate = this.#rates[index];
      return rate ? [[COUNT, name, ...rate]] : [];
    });
    const quota = `quota:${host}${key}`;
    const steps: Step[] = [[CHECK_PAUSE, `pause:${host}`]];
    if (key) steps.push([CHECK_PAUSE, `pause:${host}${key}`]);
    if (this.#isAdaptive && counts.length > 0) steps.push([CHECK_QUOTA, quota]);
    // The later rates are checked before the first is counted, so that a refusal leaves nothing counted.
    for (const [, ...rest] of counts.slice(1)) steps.push([CHECK, ...rest]);
    steps.push(...counts);
    if (this.#isAdaptive) steps.push([TAKE_QUOTA, quota]);

    signal.throwIfAborted();
    this.#asking++;
    // A place in the quota that is granted after an abort must still be given back.
    const results = await this.#namespace
      .runUntilPositive(steps, this.#isAdaptive ? undefined : signal)
      .finally(() => this.#asking--);
    const last = results.at(-1)!;
    this.#grantsInRow = last <= 0 ? this.#grantsInRow + 1 : 0;
    if (last <= 0) return { serial: this.#isAdaptive ? -last : undefined };
    // On a cluster, another process may have taken the turn between the steps.
    for (const [index, result] of results.entries()) {
      const [body, name] = steps[index];
      if (body === COUNT && result < 0) await this.#namespace.run(UNCOUNT, [name], [-result], signal);
    }
    // Those behind it in the line would be refused too.
    this.#lines.pauseHost(host + key, last);
    return { by: steps[results.length - 1][1], wait: last };
  }
}

/**
 * Makes a queue whose rates and pauses hold for all processes with the same `name`. Give every process the
 * same options. The request that is first in line for a host keeps its place, even when one with a higher
 * priority arrives.
 *
 * With `adaptive`, the requests in flight of a process that dies still count, until a request that started at
 * least 5 seconds after them is answered.
 */
export function redisQueue(client: RedisClient, options: RedisQueueOptions): RequestQueue {
  return new RedisQueue(client, options);
}
