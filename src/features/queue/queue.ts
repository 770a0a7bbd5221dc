import {
  badOption,
  BOOLEAN,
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
import { goesFirst, HostQueue, HostQueues, type Waiter } from './hosts';
import { LimitUsage, readLimits } from './limits';
import type { Outcome, QueueOptions, QueueTicket, Release, RequestQueue } from './types';

export const PRIORITY: Check = {
  takes: 'a number',
  accepts: (n) => typeof n === 'number' && !Number.isNaN(n),
};

/** Limits how many requests are in flight and how often they start, in all and for each host. */
export class RezoQueue implements RequestQueue {
  readonly #all: LimitUsage;
  readonly #hosts: HostQueues;
  readonly #tasks = new HostQueue(readLimits('', {}));
  #size = 0;
  #arrivals = 0;
  #isPaused = false;
  #whenIdle: (() => void)[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDue = Infinity;

  constructor(options: QueueOptions = {}) {
    this.#all = new LimitUsage(readLimits('queue', options, ['perHost', 'adaptive']));
    checkOption('queue.adaptive', options.adaptive, BOOLEAN);
    const perHost = options.perHost ?? {};
    const limits = typeof perHost === 'number' ? { concurrency: perHost } : perHost;
    this.#hosts = new HostQueues(readLimits('queue.perHost', limits), options.adaptive);
  }

  /** How many requests and tasks are waiting. */
  get size(): number {
    return this.#size;
  }

  /** How many are running. */
  get pending(): number {
    return this.#all.running;
  }

  /** Runs `task` in its turn, and settles as it does. */
  async add<T>(
    task: () => T | PromiseLike<T>,
    options: { priority?: number; signal?: AbortSignal } = {},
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

  /** Starts nothing more until `start()`. */
  pause(): void {
    this.#isPaused = true;
    this.#advance();
  }

  /** Lets requests start again after `pause()`. */
  start(): void {
    this.#isPaused = false;
    this.#advance();
  }

  /** Rejects all that is waiting with a `CanceledError`. What is running goes on. */
  clear(): void {
    for (const hostQueue of [this.#tasks, ...this.#hosts.byHost.values()]) {
      while (hostQueue.waiting.first)
        hostQueue.waiting.first.drop(new CanceledError('The queue was cleared'));
    }
    this.#advance();
  }

  /** Resolves once nothing is waiting or running. */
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

  /** Starts nothing for `host` during that time. It never shortens an existing pause. */
  pauseHost(host: string, milliseconds: number): void {
    if (!isAmount(milliseconds)) throw badOption('A pause', 'a number of milliseconds', milliseconds);
    const hostQueue = this.#hosts.of(host);
    hostQueue.pausedUntil = Math.max(hostQueue.pausedUntil, steadyNow() + milliseconds);
    this.#hosts.sort(hostQueue);
    this.#advance();
  }

  /** Returns no promise if there is no wait, so that the work starts at the moment it is counted. */
  #enter(host: string | undefined, options: Partial<QueueTicket>): Release | Promise<Release> {
    checkOption('priority', options.priority, PRIORITY);
    throwIfCancelled(options.signal);
    const hostQueue = host === undefined ? this.#tasks : this.#hosts.of(host);
    let granted: Release | undefined;
    const turn = new Promise<Release>((resolve, reject) => {
      let unsubscribe: (() => void) | undefined;
      const leave = (): void => {
        unsubscribe?.();
        this.#size--;
        hostQueue.waiting.remove(waiter);
        this.#hosts.sort(hostQueue);
      };
      const waiter: Waiter = {
        index: 0,
        priority: options.priority ?? 0,
        arrival: this.#arrivals++,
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
      hostQueue.waiting.add(waiter);
      this.#hosts.sort(hostQueue);
      this.#advance();
      if (granted) return;
      unsubscribe = onCancel(options.signal, (reason) => {
        waiter.drop(reason);
        this.#advance();
      });
    });
    return granted ?? turn;
  }

  /** The host, or the tasks, to start from next, if the concurrency limit allows. */
  #nextHostQueue(): HostQueue | undefined {
    const tasks = this.#tasks;
    const room = this.#all.limits.concurrency - this.#all.running;
    // A request never waits for a task to end, because the task may be waiting for that request.
    const hostQueue = room + tasks.running > 0 ? this.#hosts.ready.first : undefined;
    const task = room > 0 && tasks.waiting.first;
    return task && (!hostQueue || goesFirst(task, hostQueue.waiting.first!)) ? tasks : hostQueue;
  }

  /** Starts everything that the limits allow. Call it after every change. */
  #advance(): void {
    const all = this.#all;
    const now = steadyNow();
    this.#hosts.wake(now);
    for (let hostQueue; !this.#isPaused && all.opensAt <= now && (hostQueue = this.#nextHostQueue());)
      this.#grant(hostQueue);
    // A timer runs only while something is waiting, so it never keeps an idle process alive.
    if (this.#isPaused || this.#size === 0) this.#wakeAt(Infinity);
    else this.#wakeAt(all.opensAt > now ? all.opensAt : (this.#hosts.delayed.first?.dueAt ?? Infinity));
    if (this.#size + all.running === 0) for (const resolve of this.#whenIdle.splice(0)) resolve();
  }

  #grant(hostQueue: HostQueue): void {
    const now = steadyNow();
    let isHeld = true;
    let outcome: Outcome | undefined;
    this.#all.take(now);
    hostQueue.take(now);
    const countEnd = hostQueue.quota?.take(now);
    const release: Release = () => {
      if (!isHeld) return;
      isHeld = false;
      countEnd?.(outcome ?? { kind: 'silent' }, steadyNow());
      this.#all.running--;
      hostQueue.running--;
      this.#hosts.sort(hostQueue);
      this.#advance();
    };
    if (countEnd) {
      release.endWith = shortLived((given) => {
        outcome = given;
        release();
      });
    }
    hostQueue.waiting.first!.start(release);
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
