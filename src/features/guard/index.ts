import {
  BOOLEAN,
  type Check,
  checkOption,
  closedGroup,
  defineFeature,
  type Feature,
  isListOf,
  isText,
  refuseUncalled,
} from '../../core/index';
import { lazy } from '../../runtime/lazy';
import type { GuardOptions } from './types';

export { isPublicAddress } from './public-address';
export type { GuardOptions } from './types';

declare module '../../core/errors/rezo-error' {
  interface RezoError {
    /** The address that the guard refused, or that could not be reached. */
    address?: string;
  }
}

const load = lazy<typeof import('./guard')>(() => require('./guard'));

const ENTRIES: Check = {
  takes: 'an array of addresses, CIDR ranges and host names',
  accepts: (value) => isListOf(value, isText),
};

/** Refuses to connect to an address that is not public. It adds no option, so a request cannot turn it off. */
export function guard(options?: GuardOptions): Feature {
  checkOption('guard', options, closedGroup({ allow: ENTRIES, deny: ENTRIES, trustProxy: BOOLEAN }));
  return defineFeature({ name: 'guard', ...load().stepsOf({ ...options }) });
}

// A guard that is silently ignored would leave the program open.
refuseUncalled(guard);
