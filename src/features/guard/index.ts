import { BOOLEAN, type Check, checkOption, closedGroup, isListOf, isText } from '../../core/config/checks';
import { feature } from '../../core/feature/assemble';
import type { Feature } from '../../core/types/feature';
import { lazy } from '../../runtime/lazy';
import type { GuardOptions } from './types';

export type { GuardOptions } from './types';

const load = lazy<typeof import('./guard')>(() => require('./guard'));

const ENTRIES: Check = {
  takes: 'an array of addresses, CIDR ranges and host names',
  accepts: (value) => isListOf(value, isText),
};

/** Whether `ip` is an IPv4 or IPv6 address on the public internet. Anything that is no address gives `false`. */
export function isPublicAddress(ip: string): boolean {
  return load().isPublic(ip);
}

/** Refuses to connect to an address that is not public. It adds no option, so a request cannot turn it off. */
export function guard(options?: GuardOptions): Feature {
  checkOption('guard', options, closedGroup({ allow: ENTRIES, deny: ENTRIES, trustProxy: BOOLEAN }));
  return feature({ name: 'guard', ...load().stepsOf({ ...options }) });
}
