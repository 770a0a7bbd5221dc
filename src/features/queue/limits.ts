import {
  badOption,
  BOOLEAN,
  type Check,
  checkOption,
  FUNCTION,
  isAmount,
  isCount,
  RezoError,
  unknownOption,
} from '../../core/index';
import { isPending } from '../../runtime/awaitable';
import { hashOf } from '../../runtime/hash/hash';
import { hasSockets } from '../../runtime/host/sockets';
import { isObject } from '../../runtime/kinds';
import type { QueueLimits, QueueOptions } from './types';

const COUNT_FROM_ONE: Check = { takes: 'a whole number, 1 or more', accepts: (n) => isCount(n) && n > 0 };
const INTERVAL: Check = { takes: 'a number of milliseconds', accepts: (n) => isAmount(n) && n < Infinity };

/** Checks the limits in the option `name`, and fills in the defaults. The caller checks `otherKeys`. */
function readLimits(name: string, given: unknown, otherKeys: string[] = []): Required<QueueLimits> {
  if (!isObject(given) || Array.isArray(given)) throw badOption(name, 'an object of limits', given);
  const keys = ['concurrency', 'interval', 'intervalCap', ...otherKeys];
  for (const key of Object.keys(given)) if (!keys.includes(key)) throw unknownOption(`${name}.${key}`);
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

export const NO_LIMITS: Required<QueueLimits> = { concurrency: Infinity, interval: 0, intervalCap: Infinity };

/** The options of a queue, checked and complete. */
export interface QueueSettings extends Pick<QueueOptions, 'key' | 'adaptive' | 'holdStreams'> {
  all: Required<QueueLimits>;
  perHost: Required<QueueLimits>;
  perKey: Required<QueueLimits>;
}

/** The caller checks `otherKeys`. */
export function readSettings(options: QueueOptions, otherKeys: string[] = []): QueueSettings {
  const all = readLimits('queue', options, [
    'perHost',
    'key',
    'perKey',
    'adaptive',
    'holdStreams',
    ...otherKeys,
  ]);
  const { key, adaptive, holdStreams } = options;
  checkOption('queue.adaptive', adaptive, BOOLEAN);
  checkOption('queue.holdStreams', holdStreams, BOOLEAN);
  // Text in place of the function may be the secret itself, so the error names only its type.
  if (key != null && !FUNCTION.accepts(key as never)) throw badKey('queue.key must be a function', key);
  if (!key && options.perKey != null) throw badOption('queue.key', 'a function when perKey is set', key);
  const [perHost, perKey] = (['perHost', 'perKey'] as const).map((name) => {
    const given = options[name];
    if (given == null) return NO_LIMITS;
    return readLimits(`queue.${name}`, typeof given === 'number' ? { concurrency: given } : given);
  });
  return { all, perHost, perKey, key, adaptive, holdStreams };
}

export function badKey(rule: string, value: unknown): RezoError {
  const kind = isPending(value) ? 'a promise' : `a value of type ${typeof value}`;
  return new RezoError(`${rule}, not ${kind}`, 'ERR_BAD_OPTION_VALUE');
}

/**
 * The name under which a key's state is kept. A key may be a secret, so this is its digest. No host has a `#`.
 * Browsers cannot hash without waiting, and there the name never leaves the private fields of a `RezoQueue`.
 */
export function keyName(key: string | undefined): string {
  if (key === undefined) return '';
  return `#${hasSockets ? (hashOf('sha256', key, 'base64url') as string) : key}`;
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
