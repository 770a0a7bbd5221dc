import type { RequestConfig } from '../types/config';
import { type Check, checkOption } from './checks';

/** How an option is checked, and how a request's value is merged with a default. */
export interface Option extends Partial<Check> {
  /** In place of `usually`, which merges objects deeply and replaces anything else. */
  merge?(base: unknown, over: unknown, usually: (base: unknown, over: unknown) => unknown): unknown;
  /** It describes one request, so it is never taken from the defaults. */
  isPerRequest?: boolean;
  /** Which of its fields stay with the origin of `baseURL` when they are defaults. `secret` goes by their names. */
  credentials?: 'all' | 'secret' | readonly string[];
}

/** The options of one client, by name. A key that is not here belongs to the program, and passes through. */
export type OptionTable = ReadonlyMap<PropertyKey, Option>;

/** For an object that stands for a service or holds state. It is shared even if it is written as a literal. */
export const SHARED: Option = { merge: (_base, over) => over };
export const PER_REQUEST: Option = { isPerRequest: true };

/** Looks only at the options that are present. */
export function validateOptions(config: RequestConfig, options: OptionTable): void {
  // On Node 26, `for…in` over a config is many times slower.
  for (const name of Object.keys(config)) {
    const option = options.get(name);
    if (option?.accepts) checkOption(name, config[name as keyof RequestConfig], option as Check, config);
  }
}
