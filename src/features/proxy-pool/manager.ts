import { badOption } from '../../core/errors/failures';
import type { ProxyOptions } from '../../core/types/connection';
import { ProxyPool } from './pool';
import type { ProxyManagerOptions, ProxyStatus } from './types';

const pools = new WeakMap<ProxyManager, ProxyPool>();
const managers = new WeakMap<object, ProxyManager>();

/** Rotates through proxies, benches those that fail and brings them back. Clients may share one. */
export class ProxyManager {
  constructor(options: ProxyManagerOptions) {
    pools.set(this, new ProxyPool(options));
  }

  /** A proxy that is already in the pool keeps its place and its state. */
  add(proxy: string | URL | ProxyOptions): void {
    poolOf(this).add(proxy);
  }

  /** Without credentials, removes every login at that address. Returns whether there was one. */
  remove(proxy: string | URL | ProxyOptions): boolean {
    return poolOf(this).remove(proxy);
  }

  /** A snapshot of every proxy, safe to log. */
  status(): ProxyStatus[] {
    return poolOf(this).status();
  }
}

/** The side of a manager that requests use, which is not public. */
export function poolOf(manager: ProxyManager): ProxyPool {
  return pools.get(manager)!;
}

/** One options object always gives the same manager. */
export function proxyManagerOf(option: unknown): ProxyManager | undefined {
  if (!option) return undefined;
  if (option instanceof ProxyManager) return option;
  if (typeof option !== 'object')
    throw badOption('proxyManager', '{ proxies }, a ProxyManager or false', option);
  let manager = managers.get(option);
  if (!manager) managers.set(option, (manager = new ProxyManager(option as ProxyManagerOptions)));
  return manager;
}
