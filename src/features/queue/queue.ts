import { onCancel, throwIfCancelled } from '../../core/call/cancellation';
import { CanceledError } from '../../core/errors/canceled-error';
import { badOption } from '../../core/errors/failures';
import type { RequestConfig } from '../../core/types/config';
import { LONGEST_TIMER } from '../../runtime/timers';
import { Allowance, readLimits } from './allowance';
import { goesFirst, Lane, Lanes, type Waiter } from './lanes';
import type { QueueOptions, QueueTicket, RequestQueue } from './types';

type Release = () => void;

export function readPriority(priority: unknown, config?: RequestConfig): number {
  priority ??= 0;
  if (typeof priority === 'number' && !Number.isNaN(priority)) return priority;
  throw badOption('priority', 'a number', priority, config);
}

/** Limits how many requests are in flight and how often they start, in all and for each host. */
export class RezoQueue implements RequestQueue {
  readonly #all: Allowance;
  readonly #lanes: Lanes;
  readonly #tasks = new Lane(readLimits('', {}));
  #size = 0;
  #arrivals = 0;
  #isPaused = false;
  #whenIdle: (() => void)[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDue = Infinity;

  constructor(options: QueueOptions = {}) {
    this.#all = new Allowance(readLimits('queue', options, ['perHost']));
    const perHost = options.perHost ?? {};
    const limits = typeof perHost === 'number' ? { concurrency: perHost } : perHost;
    this.#lanes = new Lanes(readLimits('queue.perHost', limits));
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

  start(): void {
    this.#isPaused = false;
    this.#advance();
  }

  /** Rejects all that is waiting with a `CanceledError`. What is running goes on. */
  clear(): void {
    for (const lane of [this.#tasks, ...this.#lanes.byHost.values()]) {
      while (lane.waiting.first) lane.waiting.first.drop(new CanceledError('The queue was cleared'));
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

  acquire(ticket: QueueTicket): Release | Promise<Release> {
    return this.#enter(ticket.host, ticket);
  }

  /** A pause is only ever lengthened. */
  pauseHost(host: string, milliseconds: number): void {
    if (typeof milliseconds !== 'number' || !(milliseconds >= 0))
      throw badOption('A pause', 'a number of milliseconds', milliseconds);
    const lane = this.#lanes.of(host);
    lane.pausedUntil = Math.max(lane.pausedUntil, performance.now() + milliseconds);
    this.#lanes.sort(lane);
    this.#advance();
  }

  /** Gives no promise when there is no wait, so that a start follows at once on being counted. */
  #enter(host: string | undefined, options: Partial<QueueTicket>): Release | Promise<Release> {
    const priority = readPriority(options.priority);

    throwIfCancelled(options.signal);
    const lane = host === undefined ? this.#tasks : this.#lanes.of(host);
    let granted: Release | undefined;
    const turn = new Promise<Release>((resolve, reject) => {
      let unsubscribe: (() => void) | undefined;
      const leave = (): void => {
        unsubscribe?.();
        this.#size--;
        lane.waiting.remove(waiter);
        this.#lanes.sort(lane);
      };
      const waiter: Waiter = {
        index: 0,
        priority,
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
      lane.waiting.add(waiter);
      this.#lanes.sort(lane);
      this.#advance();
      if (granted) return;
      unsubscribe = onCancel(options.signal, (reason) => {
        waiter.drop(reason);
        this.#advance();
      });
    });
    return granted ?? turn;
  }

  /** The lane that is next, if there is room for it. */
  #nextLane(): Lane | undefined {
    const tasks = this.#tasks;
    const room = this.#all.limits.concurrency - this.#all.running;
    // A request never waits for a task to end, because the task may be waiting for that request.
    const lane = room + tasks.running > 0 ? this.#lanes.ready.first : undefined;
    const task = room > 0 && tasks.waiting.first;
    return task && (!lane || goesFirst(task, lane.waiting.first!)) ? tasks : lane;
  }

  /** Starts all that may start. Must follow every change. */
  #advance(): void {
    const all = this.#all;
    const now = performance.now();
    this.#lanes.wake(now);
    for (let lane; !this.#isPaused && all.opensAt <= now && (lane = this.#nextLane());) this.#grant(lane);
    // There is a timer only while something waits for it, so it never holds an idle process.
    if (this.#isPaused || this.#size === 0) this.#wakeAt(Infinity);
    else this.#wakeAt(all.opensAt > now ? all.opensAt : (this.#lanes.asleep.first?.wakesAt ?? Infinity));
    if (this.#size + all.running === 0) for (const resolve of this.#whenIdle.splice(0)) resolve();
  }

  #grant(lane: Lane): void {
    const now = performance.now();
    let isHeld = true;
    this.#all.take(now);
    lane.take(now);
    lane.waiting.first!.start(() => {
      if (!isHeld) return;
      isHeld = false;
      this.#all.running--;
      lane.running--;
      this.#lanes.sort(lane);
      this.#advance();
    });
  }

  #wakeAt(due: number): void {
    if (due === this.#timerDue) return;
    clearTimeout(this.#timer);
    this.#timerDue = due;
    if (due === Infinity) return;
    const wake = (): void => {
      this.#timerDue = Infinity;
      this.#advance();
    };
    this.#timer = setTimeout(wake, Math.min(Math.max(1, Math.ceil(due - performance.now())), LONGEST_TIMER));
  }
}
