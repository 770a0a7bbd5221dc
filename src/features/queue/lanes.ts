import { Allowance } from './allowance';
import { Heap, type Placed } from './heap';
import type { QueueLimits } from './types';

export interface Waiter extends Placed {
  priority: number;
  arrival: number;
  start(release: () => void): void;
  drop(reason: unknown): void;
}

export function goesFirst(one: Waiter, other: Waiter): boolean {
  return one.priority === other.priority ? one.arrival < other.arrival : one.priority > other.priority;
}

/** Those who wait for one host, and what is used of its limits. */
export class Lane extends Allowance {
  readonly waiting: Heap<Waiter> = new Heap(goesFirst);
  /** Tasks have a lane too, and no host. */
  host: string | undefined;
  index = 0;
  pausedUntil = 0;
  wakesAt = 0;
}

/** Keeps the hosts sorted by what they wait for, so that finding the next request never scans them. */
export class Lanes {
  readonly byHost: Map<string, Lane> = new Map();
  /** Those whose first request needs only the consent of the whole queue. */
  readonly ready: Heap<Lane> = new Heap((one, other) => goesFirst(one.waiting.first!, other.waiting.first!));
  /** Those that wait for a time: to go on, or, if idle, to be forgotten. */
  readonly asleep: Heap<Lane> = new Heap((one, other) => one.wakesAt < other.wakesAt);
  readonly #limits: Required<QueueLimits>;

  constructor(limits: Required<QueueLimits>) {
    this.#limits = limits;
  }

  of(host: string): Lane {
    let lane = this.byHost.get(host);
    if (!lane) {
      this.byHost.set(host, (lane = new Lane(this.#limits)));
      lane.host = host;
    }
    return lane;
  }

  /** Must follow every change to a lane. One that waits for its own requests to end is in neither heap. */
  sort(lane: Lane): void {
    if (lane.host === undefined) return;
    this.ready.remove(lane);
    this.asleep.remove(lane);
    const { first } = lane.waiting;
    if (lane.running >= (first ? lane.limits.concurrency : 1)) return;
    lane.wakesAt = Math.max(lane.pausedUntil, first ? lane.opensAt : lane.clearAt);
    if (lane.wakesAt > performance.now()) this.asleep.add(lane);
    else if (first) this.ready.add(lane);
    else this.byHost.delete(lane.host);
  }

  wake(now: number): void {
    for (let lane; (lane = this.asleep.first) && lane.wakesAt <= now;) this.sort(lane);
  }
}
