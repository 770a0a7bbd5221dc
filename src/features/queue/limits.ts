import { type Check, checkOption, closedGroup, isAmount, isCount } from '../../core/config/checks';
import { badOption } from '../../core/errors/failures';
import { isObject } from '../../runtime/kinds';
import type { QueueLimits } from './types';

const COUNT_FROM_ONE: Check = { takes: 'a whole number, 1 or more', accepts: (n) => isCount(n) && n > 0 };
const INTERVAL: Check = { takes: 'a number of milliseconds', accepts: (n) => isAmount(n) && n < Infinity };

/** Checks the limits in the option `name`, and fills in the defaults. The caller checks `otherKeys`. */
export function readLimits(name: string, given: unknown, otherKeys: string[] = []): Required<QueueLimits> {
  if (!isObject(given) || Array.isArray(given)) throw badOption(name, 'an object of limits', given);
  const { concurrency, interval, intervalCap }: QueueLimits = given;
  const limits = {
    concurrency: concurrency ?? Infinity,
    interval: interval ?? 0,
    intervalCap: intervalCap ?? Infinity,
  };
  const checks: Record<string, Check> = {
    concurrency: COUNT_FROM_ONE,
    interval: INTERVAL,
    intervalCap: COUNT_FROM_ONE,
  };
  for (const key of otherKeys) checks[key] = { takes: 'anything', accepts: () => true };
  checkOption(name, { ...given, ...limits }, closedGroup(checks));
  // Either half of a rate would limit nothing without the other.
  if (interval && !intervalCap) throw badOption(`${name}.intervalCap`, COUNT_FROM_ONE.takes, undefined);
  if (interval == null && limits.intervalCap < Infinity)
    throw badOption(`${name}.interval`, INTERVAL.takes, undefined);
  return limits;
}

/** How much of one set of limits is in use. Times come from `performance.now()`. */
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
