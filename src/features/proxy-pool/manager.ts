import { ensureSettings } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { badOption } from '../../core/errors/failures';
import type { RequestConfig } from '../../core/types/config';
import type { ProxyOptions } from '../../core/types/connection';
import { lazy } from '../../runtime/lazy';
import { shortLived } from '../../runtime/short-lived';
import { assignmentOf } from './assignment';
import { ProxyPool } from './pool';
import type { ProxyManagerOptions, ProxyStatus } from './types';

const pools = new WeakMap<ProxyManager, ProxyPool>();
const managers = new WeakMap<object, ProxyManager>();

/** Rotates through proxies, and skips a failing one until its cooldown ends. Clients may share one. */
export class ProxyManager {
  constructor(options: ProxyManagerOptions) {
    pools.set(this, new ProxyPool(options));
  }

  /** Adds a proxy. One that is already in the pool keeps its place and its state. */
  add(proxy: string | URL | ProxyOptions): void {
    poolOf(this).add(proxy);
  }

  /**
   * Removes a proxy, and tells whether it was there. Without credentials, it removes every login at that
   * address.
   */
  remove(proxy: string | URL | ProxyOptions): boolean {
    return poolOf(this).remove(proxy);
  }

  /** A snapshot of every proxy, safe to log. */
  status(): ProxyStatus[] {
    return poolOf(this).status();
  }
}

/** The internal part of a manager, which requests use. */
export function poolOf(manager: ProxyManager): ProxyPool {
  return pools.get(manager)!;
}

/** One options object always gives the same manager. */
export function proxyManagerOf(option: unknown): ProxyManager | undefined {
  if (!option) return undefined;
  if (option instanceof ProxyManager) return option;
  if (typeof option !== 'object')
    throw badOption('proxyManager', '{ proxies }, a ProxyManager or false', option);
  if (!managers.has(option)) managers.set(option, new ProxyManager(option as ProxyManagerOptions));
  return managers.get(option);
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

export const throughPool: Layer = (config, next) => load().rotateProxies(config, next);

/** Makes a built-in adapter ask the pool about each hop. */
export function routeHops(config: RequestConfig): void {
  const assignment = assignmentOf(config);
  if (!assignment) return;
  ensureSettings(config).chooseProxy = shortLived((request) => {
    assignment.seesHops = true;
    return assignment.route(request.url, request.config);
  });
}
