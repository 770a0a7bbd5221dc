import { BoundedMap } from '../../runtime/bounded-map';
import { steadyNow } from '../../runtime/clock';
import { lazy } from '../../runtime/lazy';
import { Heap, type HeapItem } from './heap';
import { LimitUsage } from './limits';
import type { HostQuota } from './quota';
import type { QueueLimits } from './types';

const load = lazy<typeof import('./quota')>(() => require('./quota'));

export function loadQuota(): typeof import('./quota') {
  return load();
}

const MOST_IDLE_QUOTAS = 1000;

export interface Waiter extends HeapItem {
  priority: number;
  arrival: number;
  start(release: () => void): void;
  drop(reason: unknown): void;
}

export function goesFirst(one: Waiter, other: Waiter): boolean {
  return one.priority === other.priority ? one.arrival < other.arrival : one.priority > other.priority;
}

/** The requests that wait for one host, and the usage of that host's limits. */
export class HostQueue extends LimitUsage {
  readonly waiting: Heap<Waiter> = new Heap(goesFirst);
  /** `undefined` for the one that holds the tasks of `add()`. */
  host: string | undefined;
  index = 0;
  pausedUntil = 0;
  dueAt = 0;
  quota: HostQuota | undefined;
}

/** Keeps the hosts sorted by what they wait for, so that finding the next request never scans them. */
export class HostQueues {
  readonly byHost: Map<string, HostQueue> = new Map();
  /** Hosts whose first request can start as soon as the overall limits allow. */
  readonly ready: Heap<HostQueue> = new Heap((a, b) => goesFirst(a.waiting.first!, b.waiting.first!));
  /** Hosts that wait until `dueAt`: to continue, or to be removed if they are idle. */
  readonly delayed: Heap<HostQueue> = new Heap((a, b) => a.dueAt < b.dueAt);
  readonly #limits: Required<QueueLimits>;
  /** In an adaptive queue, the quotas of the hosts that have left `byHost`. */
  readonly #idleQuotas: Map<string, HostQuota> | undefined;

  constructor(limits: Required<QueueLimits>, isAdaptive?: boolean) {
    this.#limits = limits;
    if (isAdaptive) this.#idleQuotas = new BoundedMap(MOST_IDLE_QUOTAS);
  }

  of(host: string): HostQueue {
    let queue = this.byHost.get(host);
    if (queue) return queue;
    this.byHost.set(host, (queue = new HostQueue(this.#limits)));
    queue.host = host;
    if (this.#idleQuotas) {
      const known = this.#idleQuotas.get(host);
      this.#idleQuotas.delete(host);
      queue.quota = known && known.forgetAt > steadyNow() ? known : new (load().HostQuota)();
    }
    return queue;
  }

  /** Call it after every change to a host. A host that waits for its own requests to end is in neither heap. */
  sort(queue: HostQueue): void {
    if (queue.host === undefined) return;
    this.ready.remove(queue);
    this.delayed.remove(queue);
    const { first } = queue.waiting;
    if (queue.running >= (first ? queue.limits.concurrency : 1)) return;
    const opensAt = first ? Math.max(queue.opensAt, queue.quota?.opensAt ?? 0) : queue.clearAt;
    queue.dueAt = Math.max(queue.pausedUntil, opensAt);
    if (queue.dueAt > steadyNow()) this.delayed.add(queue);
    else if (first) this.ready.add(queue);
    else {
      this.byHost.delete(queue.host);
      this.#idleQuotas?.set(queue.host, queue.quota!);
    }
  }

  wake(now: number): void {
    for (let queue; (queue = this.delayed.first) && queue.dueAt <= now;) this.sort(queue);
  }
}
