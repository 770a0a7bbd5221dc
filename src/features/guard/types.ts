import type { FeatureDescriptor } from '../../core/index';

/** Exceptions to the guard's rule. */
export interface GuardOptions {
  /** Addresses, CIDR ranges and host names that may be reached although they are not public. */
  allow?: readonly string[];
  /** The same, for those that may never be reached. It wins over `allow`. */
  deny?: readonly string[];
  /** Lets requests go through a proxy, which must then keep them from private addresses itself. */
  trustProxy?: boolean;
}

/** @internal */
export type GuardSteps = Pick<FeatureDescriptor, 'configure' | 'hop' | 'wire'>;
