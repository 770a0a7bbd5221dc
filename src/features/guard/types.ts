import type { FeatureDescriptor } from '../../core/index';

/** Exceptions to the guard's rule. A bad entry or an unknown option throws when you make the guard. */
export interface GuardOptions {
  /**
   * Hosts that may be reached, on any port, although they are not public. An entry is one of these:
   *
   * - An address, such as `10.1.2.3` or `fd00::1`, whether it is in the URL or a name resolves to it.
   * - A range, such as `10.1.0.0/16`. An IPv6 range, even `::/0`, matches no IPv4 address.
   * - A name, such as `hooks.example.com`, whatever it resolves to.
   * - `*.example.com`, for its subdomains at any depth but not `example.com` itself.
   *
   * Names match in any case, with or without a trailing dot, and in Unicode or Punycode.
   * @default []
   */
  allow?: readonly string[];
  /**
   * Hosts that may never be reached, public or not, written as for `allow`. It wins over `allow`, even when
   * an allowed name resolves to a denied address.
   * @default []
   */
  deny?: readonly string[];
  /**
   * Lets requests go through any proxy, which must then keep them from private addresses itself. Never let a
   * user choose the proxy.
   * @default false
   */
  trustProxy?: boolean;
}

/** @internal */
export type GuardSteps = Pick<FeatureDescriptor, 'configure' | 'hop' | 'wire'>;
