import { badOption, isAmount, isCount, RezoError } from '../../core/index';
import type { ProxyManagerOptions } from './types';

/** The options of a pool, checked and with their defaults. */
export interface PoolSettings {
  isRandom: boolean;
  /** Requests in a row for each proxy. */
  turnLength: number;
  maxFailures: number;
  cooldown: number;
  /** Both as `no_proxy` lists. */
  allowed: string;
  denied: string;
}

const ROTATIONS: unknown[] = ['random', 'sequential', 'per-proxy-limit'];
const NAMES: string[] = 'proxies rotation limit maxFailures cooldown allowHosts denyHosts'.split(' ');
const HOST_ENTRY = /^(\*|\*?[^\s,/@*]+(\/\d+)?)$/;

function count(name: string, value: unknown): number {
  if (isCount(value) && value > 0) return value;
  throw badOption(`proxyManager.${name}`, 'a whole number above 0', value);
}

/** An entry that can never match is refused, because its host would silently get no proxy. */
function hostList(name: string, hosts: unknown): string {
  if (Array.isArray(hosts) && hosts.every((host) => typeof host === 'string' && HOST_ENTRY.test(host)))
    return hosts.join(',');
  throw badOption(`proxyManager.${name}`, 'a list of hosts, such as ["example.com", "*.example.com"]', hosts);
}

export function readSettings(options: ProxyManagerOptions): PoolSettings {
  if (!Array.isArray(options?.proxies))
    throw badOption('proxyManager.proxies', 'a list of proxies', options?.proxies);
  const unknown = Object.keys(options).find((name) => !NAMES.includes(name));
  if (unknown)
    throw new RezoError(
      `proxyManager has no option ${unknown}: it takes ${NAMES.join(', ')}`,
      'ERR_BAD_OPTION',
    );

  // Own fields only: a polluted Object.prototype must not exempt a host.
  const own: ProxyManagerOptions = Object.assign(Object.create(null), options);
  const { rotation = 'sequential', limit, maxFailures = 3, cooldown = 60_000 } = own;
  const { allowHosts = ['*'], denyHosts = [] } = own;
  if (!ROTATIONS.includes(rotation))
    throw badOption('proxyManager.rotation', 'random, sequential or per-proxy-limit', rotation);
  if (limit !== undefined && rotation !== 'per-proxy-limit')
    throw badOption('proxyManager.limit', 'left out unless rotation is per-proxy-limit', limit);
  if (!isAmount(cooldown)) throw badOption('proxyManager.cooldown', 'a number of milliseconds', cooldown);
  const allowed = hostList('allowHosts', allowHosts);
  if (!allowed) throw badOption('proxyManager.allowHosts', 'left out, or name at least one host', allowHosts);
  return {
    isRandom: rotation === 'random',
    turnLength: rotation === 'per-proxy-limit' ? count('limit', limit) : 1,
    maxFailures: count('maxFailures', maxFailures),
    cooldown,
    allowed,
    denied: hostList('denyHosts', denyHosts),
  };
}
