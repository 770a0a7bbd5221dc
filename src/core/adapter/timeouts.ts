import { LONGEST_TIMER } from '../../runtime/timers';
import { contextOf, type Settings, settingsOf } from '../call/context';
import { timeoutError } from '../errors/failures';
import type { RequestConfig } from '../types/config';
import type { Phase } from '../types/timing';

/** A limit in milliseconds, and the time at which it runs out. */
type Deadline = { limit: number; due: number };

const NEVER: Deadline = { limit: 0, due: Infinity };

function after(limit: number | undefined, now: number): Deadline {
  return limit ? { limit, due: now + limit } : NEVER;
}

/**
 * Enforces `timeout` and the limits of each phase for one call of an adapter, with one timer. Progress only moves a
 * deadline: the timer looks again when it fires, so a chunk of data costs no timer of its own.
 */
export class PhaseTimer {
  readonly #config: RequestConfig;
  readonly #expire: (error: Error) => void;
  readonly #timeout: number;
  readonly #limits: Settings['limits'];
  readonly #total: Deadline;
  /** axios's `timeout`: a wall clock up to the final headers, across redirects. */
  #headers: Deadline;
  #current: Deadline = NEVER;
  #phase: Phase = 'connect';
  #queuedAt = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDue = Infinity;

  constructor(config: RequestConfig, now: number, expire: (error: Error) => void) {
    this.#config = config;
    this.#expire = expire;
    this.#timeout = parseInt(String(config.timeout || 0), 10);
    this.#headers = after(this.#timeout, now);
    this.#limits = settingsOf(config).limits;
    // A layer that has set its own signal counts the total, and over all attempts.
    this.#total = contextOf(config)?.ownSignal ? NEVER : after(this.#limits?.total, now);
    if (this.#timeout < 0) throw timeoutError(config, this.#timeout, 'connect');
  }

  /** Entering a phase again restarts its limit. */
  enter(phase: Phase, now: number): void {
    const limits = this.#limits;
    if (this.#phase === 'queue')
      this.#headers = { ...this.#headers, due: this.#headers.due + now - this.#queuedAt };
    this.#phase = phase;
    if (phase === 'queue') this.#queuedAt = now;
    else if (phase === 'connect' || phase === 'response') this.#current = after(limits?.[phase], now);
    else if (phase === 'body') {
      this.#headers = NEVER;
      this.#current = after(limits?.idle ?? this.#timeout, now);
    }
    this.#arm(now);
  }

  /** Stops the idle limit while the reader is busy with a chunk. */
  pauseIdle(): void {
    this.#current = NEVER;
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #nearest(): Deadline {
    if (this.#phase === 'queue') return this.#total;
    const nearer = this.#current.due < this.#headers.due ? this.#current : this.#headers;
    return nearer.due < this.#total.due ? nearer : this.#total;
  }

  #arm(now: number): void {
    const { due } = this.#nearest();
    if (due >= this.#timerDue) return;
    clearTimeout(this.#timer);
    this.#timerDue = due;
    this.#timer = setTimeout(() => this.#check(), Math.min(Math.max(Math.ceil(due - now), 0), LONGEST_TIMER));
  }

  #check(): void {
    const now = performance.now();
    const deadline = this.#nearest();
    this.#timerDue = Infinity;
    if (deadline.due > now) return this.#arm(now);
    this.#expire(
      timeoutError(this.#config, deadline.limit, deadline === this.#total ? 'total' : this.#phase),
    );
  }
}
