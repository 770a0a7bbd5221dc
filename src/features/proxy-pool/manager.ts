import {
  badOption,
  callStateOf,
  type ConfigStep,
  ensureSettings,
  type ProxyOptions,
  type RequestConfig,
} from '../../core/index';
import { lazy } from '../../runtime/lazy';
import type { PoolCall } from './assignment';
import { ProxyPool } from './pool';
import type { ProxyManagerOptions, ProxyStatus } from './types';

const pools = new WeakMap<ProxyManager, ProxyPool>();
const managers = new WeakMap<object, ProxyManager>();

/**
 * Rotates through proxies, and skips a failing one until its cooldown ends. Clients may share one. It has no
 * timers, so you need not close it.
 */
export class ProxyManager {
  /** Makes a pool of `options.proxies`. A bad entry throws. */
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

export const throughPool: ConfigStep<undefined, PoolCall> = (config, next, call) =>
  load().rotateProxies(config, next, call);

/** Makes a built-in adapter ask the pool about each hop. */
export function routeHops(config: RequestConfig): void {
  if (!config.proxyManager || config.useProxyManager === false) return;
  const { assignment } = callStateOf<PoolCall>(config, 'proxyManager');
  if (!assignment) return;
  const { pool } = assignment;
  ensureSettings(config).poolFor = (url) => (pool.covers(url) ? pool.name : '');
  ensureSettings(config).chooseProxy = (request) => {
    assignment.seesHops = true;
    return assignment.route(request.parsedUrl, request.config);
  };
}
