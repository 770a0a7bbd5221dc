import { badOption, type Check, checkOption, closedGroup, eachOf, isAmount, isCount } from '../../core/index';
import { isObject } from '../../runtime/kinds';
import type { QueueLimits } from './types';

const COUNT_FROM_ONE: Check = { takes: 'a whole number, 1 or more', accepts: (n) => isCount(n) && n > 0 };
const INTERVAL: Check = { takes: 'a number of milliseconds', accepts: (n) => isAmount(n) && n < Infinity };

/** Checks the limits in the option `name`, and fills in the defaults. The caller checks `otherKeys`. */
export function readLimits(name: string, given: unknown, otherKeys: string[] = []): Required<QueueLimits> {
  if (!isObject(given) || Array.isArray(given)) throw badOption(name, 'an object of limits', given);
  const keys = ['concurrency', 'interval', 'intervalCap', ...otherKeys];
  checkOption(name, given, closedGroup(eachOf(keys.join(' '), { takes: 'anything', accepts: () => true })));
  // Unlike other options, a limit without a fallback is required.
  const read = (key: string, check: Check, fallback?: number): number => {
    const value = given[key] ?? fallback;
    if (check.accepts(value as never)) return value as number;
    throw badOption(`${name}.${key}`, check.takes, value);
  };
  // Either half of a rate would limit nothing without the other.
  const intervalCap = read('intervalCap', COUNT_FROM_ONE, given.interval ? undefined : Infinity);
  const interval = read('interval', INTERVAL, intervalCap < Infinity ? undefined : 0);
  return { concurrency: read('concurrency', COUNT_FROM_ONE, Infinity), interval, intervalCap };
}

/** How much of one set of limits is in use. Times come from `steadyNow()`. */
export class LimitUsage {
  running = 0;
  /** After this time, no earlier start counts toward the rate. */
  clearAt = 0;
  readonly limits: Required<QueueLimits>;
  /** The sliding window: a ring buffer of the times at which the latest `intervalCap` starts stop counting. */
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
