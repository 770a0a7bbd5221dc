import {
  badOption,
  CanceledError,
  type Check,
  checkOption,
  isAmount,
  onCancel,
  throwIfCancelled,
} from '../../core/index';
import { steadyNow, timerReached } from '../../runtime/clock';
import { isObject } from '../../runtime/kinds';
import { LONGEST_TIMER } from '../../runtime/timers';
import { shortLived } from '../../runtime/short-lived';
import { Gates, goesFirst, Line, type Waiter } from './gates';
import { LimitUsage, readSettings } from './limits';
import type { QueueOptions, QueueTicket, Release, RequestQueue } from './types';

export const PRIORITY: Check = {
  takes: 'a number',
  accepts: (n) => typeof n === 'number' && !Number.isNaN(n),
};

/**
 * Limits how many requests are in flight and how often they start, in all and for each host and key. An empty
 * or paused queue does not keep the process alive.
 */
export class RezoQueue implements RequestQueue {
  /** The `key` option. */
  readonly key: QueueOptions['key'];
  /** The `holdStreams` option. */
  readonly holdStreams: boolean | undefined;
  readonly #all: LimitUsage;
  readonly #gates: Gates;
  readonly #tasks = new Line([]);
  #runningTasks = 0;
  #size = 0;
  #turns = 0;
  #isPaused = false;
  #whenIdle: (() => void)[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDue = Infinity;

  /** Makes a queue that any number of clients and requests can share. */
  constructor(options: QueueOptions = {}) {
    const settings = readSettings(options);
    this.key = settings.key;
    this.holdStreams = settings.holdStreams;
    this.#all = new LimitUsage(settings.all);
    this.#gates = new Gates(settings);
  }

  /** How many requests and tasks are waiting. */
  get size(): number {
    return this.#size;
  }

  /** How many requests and tasks are running. When you mix the two, it can reach twice `concurrency`. */
  get pending(): number {
    return this.#all.running;
  }

  /**
   * Runs `task` in its turn, and settles as it does. A task blocks other tasks but not requests, so it can
   * await requests on its own queue. Awaiting another task can deadlock a full queue. Tasks count toward the
   * rate.
   */
  async add<T>(
    task: () => T | PromiseLike<T>,
    options: {
      /** A higher number leaves the queue first. @default 0 */
      priority?: number;
      /** Takes the task out of the queue while it is waiting. */
      signal?: AbortSignal;
    } = {},
  ): Promise<T> {
    if (typeof task !== 'function') throw badOption('A task', 'a function', task);
    const turn = this.#enter(undefined, options);
    const release = typeof turn === 'function' ? turn : await turn;
    try {
      return await task();
    } finally {
      release();
    }
  }

  /** Starts nothing more until `start()`. What is running goes on. */
  pause(): void {
    this.#isPaused = true;
    this.#advance();
  }

  /** Lets requests and tasks start again after `pause()`. */
  start(): void {
    this.#isPaused = false;
    this.#advance();
  }

  /** Rejects all that is waiting with a `CanceledError`. What is running goes on. */
  clear(): void {
    for (const line of [this.#tasks, ...this.#gates.lines])
      while (line.first) line.first.drop(new CanceledError('The queue was cleared'));
    this.#advance();
  }

  /** Resolves once nothing is waiting or running. It does not wait for a call that is between two attempts. */
  onIdle(): Promise<void> {
    return new Promise((resolve) => {
      this.#whenIdle.push(resolve);
      this.#advance();
    });
  }

  /** Waits for an attempt's turn. It gives a function to call when the attempt ends. */
  acquire(ticket: QueueTicket): (() => void) | Promise<() => void> {
    return this.#enter(ticket.host, ticket);
  }

  /** Starts nothing for `host`, or only for `key` there, during that time. It never shortens an existing pause. */
  pauseHost(host: string, milliseconds: number, key?: string | number): void {
    if (!isAmount(milliseconds)) throw badOption('A pause', 'a number of milliseconds', milliseconds);
    this.#gates.pause(host, this.key ? key?.toString() : undefined, steadyNow() + milliseconds);
    this.#advance();
  }

  /** @internal */
  leastWait({ host, key = '' }: Pick<QueueTicket, 'host' | 'key'>): number {
    const closedUntil = this.#gates.closedUntil(host, this.key ? key : undefined);
    return Math.max(0, Math.max(this.#all.opensAt, closedUntil) - steadyNow());
  }

  /** Returns no promise if there is no wait, so that the work starts at the moment it is counted. */
  #enter(host: string | undefined, options: Partial<QueueTicket>): Release | Promise<Release> {
    checkOption('priority', options.priority, PRIORITY);
    throwIfCancelled(options.signal);
    const key = this.key ? (options.key ?? '') : undefined;
    const line = host === undefined ? this.#tasks : this.#gates.lineOf(host, key);
    let granted: Release | undefined;
    const turn = new Promise<Release>((resolve, reject) => {
      let unsubscribe: (() => void) | undefined;
      const leave = (): void => {
        unsubscribe?.();
        this.#size--;
        line.remove(waiter);
        this.#gates.sortLine(line);
      };
      const waiter: Waiter = {
        index: 0,
        priority: options.priority ?? 0,
        turn: this.#turns++,
        start: (release) => {
          leave();
          resolve((granted = release));
        },
        drop: (reason) => {
          leave();
          reject(reason);
        },
      };
      this.#size++;
      line.add(waiter);
      this.#gates.sortLine(line);
      this.#advance();
      if (granted) return;
      unsubscribe = onCancel(options.signal, (reason) => {
        waiter.drop(reason);
        this.#advance();
      });
    });
    return granted ?? turn;
  }

  /** The line to start from next, if the concurrency limit allows. */
  #nextLine(now: number): Line | undefined {
    const room = this.#all.limits.concurrency - this.#all.running;
    // A request never waits for a task to end, because the task may be waiting for that request.
    const line = room + this.#runningTasks > 0 ? this.#gates.next(now) : undefined;
    const task = room > 0 && this.#tasks.first;
    return task && (!line || goesFirst(task, line)) ? this.#tasks : line;
  }

  /** Starts everything that the limits allow. Call it after every change. */
  #advance(): void {
    const all = this.#all;
    const now = steadyNow();
    this.#gates.wake(now);
    for (let line; !this.#isPaused && all.opensAt <= now && (line = this.#nextLine(now));) this.#grant(line);
    // A timer runs only while something is waiting, so it never keeps an idle process alive.
    if (this.#isPaused || this.#size === 0) this.#wakeAt(Infinity);
    else this.#wakeAt(all.opensAt > now ? all.opensAt : this.#gates.nextDueAt);
    if (this.#size + all.running === 0) for (const resolve of this.#whenIdle.splice(0)) resolve();
  }

  #grant(line: Line): void {
    const now = steadyNow();
    const { gates } = line;
    const tasks = line === this.#tasks ? 1 : 0;
    let isHeld = true;
    let countEnd = gates[gates.length - 1]?.quota?.take(now);
    this.#all.take(now);
    this.#runningTasks += tasks;
    this.#gates.take(line, now, this.#turns++);
    const release: Release = () => {
      if (!isHeld) return;
      isHeld = false;
      countEnd?.({ kind: 'silent' }, steadyNow());
      countEnd = undefined;
      this.#all.running--;
      this.#runningTasks -= tasks;
      for (const gate of gates) gate.usage.running--;
      this.#gates.sortGates(line);
      this.#advance();
    };
    if (countEnd) {
      release.report = shortLived((outcome) => {
        if (!countEnd) return;
        countEnd(outcome, steadyNow());
        countEnd = undefined;
        this.#gates.sortGates(line);
        this.#advance();
      });
    }
    line.first!.start(release);
  }

  #wakeAt(due: number): void {
    if (due === this.#timerDue) return;
    clearTimeout(this.#timer);
    this.#timerDue = due;
    if (due === Infinity) return;
    const now = steadyNow();
    const wake = (): void => {
      timerReached(Math.min(due, now + LONGEST_TIMER));
      this.#timerDue = Infinity;
      this.#advance();
    };
    this.#timer = setTimeout(wake, Math.min(Math.max(1, Math.ceil(due - now)), LONGEST_TIMER));
  }
}

/** Keyed by the options object, which merging does not copy. */
const queues = new WeakMap<object, RezoQueue>();

/** Returns the `RezoQueue` for a `queue` option, or `undefined` if it is off or another kind of queue. */
export function queueOf(option: unknown): RezoQueue | undefined {
  if (option instanceof RezoQueue) return option;
  if (!option) return undefined;
  // Another library's task queue must not be read as options, because it would then limit nothing.
  if (!isObject(option) || ('add' in option && !option.acquire))
    throw badOption('queue', 'options, a RezoQueue or false', option);
  if (option.acquire) {
    for (const name of ['acquire', 'pauseHost']) {
      if (typeof option[name] !== 'function') throw badOption(`queue.${name}`, 'a function', option[name]);
    }
    return undefined;
  }
  if (!queues.has(option)) queues.set(option, new RezoQueue(option));
  return queues.get(option);
}
