import { badOption, refuseUnknownKeys } from '../../core/errors/failures';
import { isObject } from '../../runtime/kinds';
import type { QueueLimits } from './types';

/** Checks the limits that a user gave as the option `name`, and fills in the rest. */
export function readLimits(name: string, given: unknown, otherKeys: string[] = []): Required<QueueLimits> {
  if (!isObject(given) || Array.isArray(given)) throw badOption(name, 'an object of limits', given);
  refuseUnknownKeys(name, given, ['concurrency', 'interval', 'intervalCap', ...otherKeys]);
  const count = (key: string, fallback?: number): number => {
    const value = given[key] ?? fallback;
    if (typeof value === 'number' && value >= 1 && Math.floor(value) === value) return value;
    throw badOption(`${name}.${key}`, 'a whole number, 1 or more', value);
  };
  // Either half of a rate would limit nothing without the other.
  const intervalCap = count('intervalCap', given.interval ? undefined : Infinity);
  const interval = (given.interval ?? (intervalCap < Infinity ? undefined : 0)) as number;
  if (!Number.isFinite(interval) || interval < 0)
    throw badOption(`${name}.interval`, 'a number of milliseconds', interval);
  return { concurrency: count('concurrency', Infinity), interval, intervalCap };
}

/** What is used of one set of limits. Times are those of `performance.now()`. */
export class Allowance {
  running = 0;
  /** From then on, no past start counts toward the rate. */
  clearAt = 0;
  readonly limits: Required<QueueLimits>;
  /** A ring of the times at which the latest `intervalCap` starts stop counting: the window slides. */
  readonly #expiries: number[] = [];
  #oldest = 0;

  constructor(limits: Required<QueueLimits>) {
    this.limits = limits;
  }

  /** When the rate allows the next start. */
  get opensAt(): number {
    return this.#expiries[this.#oldest] ?? 0;
  }

  take(now: number): void {
    const { interval, intervalCap } = this.limits;
    this.running++;
    if (intervalCap === Infinity) return;
    this.#expiries[this.#oldest] = this.clearAt = now + interval;
    this.#oldest = (this.#oldest + 1) % intervalCap;
  }
}
