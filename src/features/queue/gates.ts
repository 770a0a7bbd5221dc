import { BoundedMap } from '../../runtime/bounded-map';
import { steadyNow } from '../../runtime/clock';
import { lazy } from '../../runtime/lazy';
import { Heap, type HeapItem } from './heap';
import { keyName, LimitUsage, NO_LIMITS, type QueueSettings } from './limits';
import type { HostQuota } from './quota';
import type { QueueLimits } from './types';

// A request passes the gate of its host. With a key, it also passes the gate of that key, and the gate of that key
// at that host, which has the pause and the quota. Requests with the same gates wait in one line. A line stands at
// one of its gates, and moves only when another is found closed. So nothing ever scans the hosts or the keys.

const load = lazy<typeof import('./quota')>(() => require('./quota'));

export function loadQuota(): typeof import('./quota') {
  return load();
}

const MOST_IDLE_QUOTAS = 1000;
/** Milliseconds for which an unused gate stays. Deleting and setting one name again and again is slow in a large Map. */
const LINGER = 1000;

/** Decides what goes first: a higher priority, and then a lower turn. */
interface Place extends HeapItem {
  priority: number;
  turn: number;
}

export interface Waiter extends Place {
  start(release: () => void): void;
  drop(reason: unknown): void;
}

export function goesFirst(one: Place, other: Place): boolean {
  return one.priority === other.priority ? one.turn < other.turn : one.priority > other.priority;
}

/** A heap that has the place of its first item, but never a turn before `servedAt`. */
class Waiting<Item extends Place> extends Heap<Item> implements Place {
  index = 0;
  priority = 0;
  turn = 0;
  /** The turn at which its key last started a request. This makes keys take turns. */
  servedAt = 0;

  constructor() {
    super(goesFirst);
  }

  /** Call it only while this is in no heap. */
  updatePlace(): this {
    this.priority = this.first!.priority;
    this.turn = Math.max(this.first!.turn, this.servedAt);
    return this;
  }
}

/** The requests that have the same host and key. The line of the tasks has no gates. */
export class Line extends Waiting<Waiter> {
  /** The first is where the line stands after each start. The last is this line's alone. */
  readonly gates: Gate[];
  standsAt: Gate | undefined;

  constructor(gates: Gate[]) {
    super();
    this.gates = gates;
    this.standsAt = gates[0];
  }
}

/** One set of limits, and the lines that stand at it. */
class Gate extends Waiting<Line> {
  readonly name: string;
  readonly usage: LimitUsage;
  /** How many lines pass it. */
  users = 0;
  usedAt = 0;
  /** The line that alone passes it. */
  line: Line | undefined;
  pausedUntil = 0;
  dueAt = 0;
  quota: HostQuota | undefined;

  constructor(name: string, limits: Required<QueueLimits>) {
    super();
    this.name = name;
    this.usage = new LimitUsage(limits);
  }

  /** When it lets the next request through. `Infinity` means that one must end first. */
  get opensAt(): number {
    const { running, limits, opensAt } = this.usage;
    if (running >= limits.concurrency) return Infinity;
    return Math.max(this.pausedUntil, opensAt, this.quota?.opensAt ?? 0);
  }

  /** Before this time it stays closed, whichever request ends. The answer to a running one may renew the quota. */
  get closedUntil(): number {
    const { running, opensAt } = this.usage;
    return running > 0 ? Math.max(this.pausedUntil, opensAt) : this.opensAt;
  }

  /** When it can be forgotten, because it would hold nothing back. */
  get expiresAt(): number {
    if (this.users + this.usage.running > 0) return Infinity;
    return Math.max(this.opensAt, this.usage.clearAt, this.usedAt + LINGER);
  }
}

/** Keeps the gates sorted by what they wait for. */
export class Gates {
  readonly #byName = new Map<string, Gate>();
  /** Open gates at which a line stands. */
  readonly #open = new Heap<Gate>(goesFirst);
  /** Gates that wait until `dueAt`: to open, or to be forgotten. */
  readonly #delayed = new Heap<Gate>((one, other) => one.dueAt < other.dueAt);
  readonly #settings: QueueSettings;
  /** The quotas of forgotten gates. None is used up, so losing one only means that it is learned again. */
  readonly #idleQuotas = new BoundedMap<string, HostQuota>(MOST_IDLE_QUOTAS);

  constructor(settings: QueueSettings) {
    this.#settings = settings;
  }

  get lines(): Line[] {
    return [...this.#byName.values()].flatMap((gate) => gate.line ?? []);
  }

  get nextDueAt(): number {
    return this.#delayed.first?.dueAt ?? Infinity;
  }

  /** The caller must add a waiter to it, and then call `sortLine`. */
  lineOf(host: string, key: string | undefined): Line {
    const { perHost, perKey, adaptive } = this.#settings;
    const suffix = keyName(key);
    const now = steadyNow();
    this.wake(now);
    const own = this.#gate(host + suffix, suffix ? NO_LIMITS : perHost);
    if (own.line) return own.line;
    // A request may have no host, as on a Unix socket. The space keeps its own gate apart from that of its key.
    const gates = suffix ? [this.#gate(` ${suffix}`, perKey), this.#gate(host, perHost), own] : [own];
    if (adaptive) own.quota ??= this.#recallQuota(own.name);
    for (const gate of gates) {
      gate.users++;
      gate.usedAt = now;
    }
    return (own.line = new Line(gates));
  }

  pause(host: string, key: string | undefined, until: number): void {
    const gate = this.#gate(host + keyName(key), key === undefined ? this.#settings.perHost : NO_LIMITS);
    gate.pausedUntil = Math.max(gate.pausedUntil, until);
    this.#sort(gate);
  }

  closedUntil(host: string, key: string | undefined): number {
    const own = this.#byName.get(host + keyName(key));
    return own ? Math.max(...(own.line?.gates ?? [own]).map((gate) => gate.closedUntil)) : 0;
  }

  /** The first line that all its gates let through. */
  next(now: number): Line | undefined {
    for (let line; (line = this.#open.first?.first);) {
      const closed = line.gates.find((gate) => gate.opensAt > now);
      if (!closed) return line;
      this.sortLine(line, closed);
    }
    return undefined;
  }

  /** Call it after every change to a line's waiters. It also sorts the line's gates. */
  sortLine(line: Line, standsAt: Gate | undefined = line.standsAt): void {
    if (!standsAt) return;
    line.standsAt!.remove(line);
    line.standsAt = standsAt;
    if (line.first) standsAt.add(line.updatePlace());
    else {
      line.gates[line.gates.length - 1].line = undefined;
      for (const gate of line.gates) gate.users--;
    }
    this.sortGates(line);
  }

  /** Call it after every change to the usage or the quota of a line's gates. */
  sortGates(line: Line): void {
    for (const gate of line.gates) this.#sort(gate);
  }

  /** Counts a start. A line with a key then goes behind those of the other keys. */
  take(line: Line, now: number, turn: number): void {
    const { gates } = line;
    for (const gate of gates) gate.usage.take(now);
    if (gates.length < 2) return;
    line.servedAt = gates[0].servedAt = turn;
    this.sortLine(line, gates[0]);
  }

  wake(now: number): void {
    for (let gate; (gate = this.#delayed.first) && gate.dueAt <= now;) this.#sort(gate);
  }

  #gate(name: string, limits: Required<QueueLimits>): Gate {
    let gate = this.#byName.get(name);
    if (!gate) this.#byName.set(name, (gate = new Gate(name, limits)));
    return gate;
  }

  #recallQuota(name: string): HostQuota {
    const known = this.#idleQuotas.get(name);
    this.#idleQuotas.delete(name);
    return known && known.forgetAt > steadyNow() ? known : new (load().HostQuota)();
  }

  /** A gate that waits for a request to end, or for a line that stands elsewhere, is in neither heap. */
  #sort(gate: Gate): void {
    this.#open.remove(gate);
    this.#delayed.remove(gate);
    gate.dueAt = gate.first ? gate.opensAt : gate.expiresAt;
    if (gate.dueAt === Infinity) return;
    if (gate.dueAt > steadyNow()) this.#delayed.add(gate);
    else if (gate.first) this.#open.add(gate.updatePlace());
    else {
      this.#byName.delete(gate.name);
      if (gate.quota) this.#idleQuotas.set(gate.name, gate.quota);
    }
  }
}
