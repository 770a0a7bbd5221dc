import { isCacheOption } from '../../features/cache/storage/client-cache';
import { mergeConfig } from '../config/merge';
import type { AxiosDefaults, AxiosRequestConfig, RezoDefaultOptions } from '../types/config';
import { badOption } from '../errors/failures';
import { isPlainObject } from '../../runtime/kinds';
import { proxyManagerOf } from '../../features/proxy-pool/index';
import { queueOf } from '../../features/queue/queue-of';

/** Each is found by the identity of its options, so a copy of them makes a new one. */
const SERVICES = [
  ['queue', queueOf],
  ['proxyManager', proxyManagerOf],
] as const;

/** The defaults of a new client. With `shareServices` it keeps the queue and the proxy pool of `base`. */
export function mergeDefaults(
  base: AxiosDefaults,
  config: RezoDefaultOptions | undefined,
  shareServices?: boolean,
): AxiosDefaults {
  // The session holds the cache: in `defaults`, plugins would take its options for their own.
  const given = isCacheOption(config?.cache) ? { ...config, cache: undefined } : config;
  const merged = mergeConfig(base as AxiosRequestConfig, given as AxiosRequestConfig) as AxiosDefaults;
  if (config?.proxyManager) {
    if (config.proxy) throw badOption('proxy', 'left out when there is a proxyManager', config.proxy);
    // A `proxy` wins over the pool, so an inherited one would take every request around it.
    delete merged.proxy;
  }
  for (const [name, serviceOf] of SERVICES) {
    const options: unknown = merged[name];
    if (!isPlainObject(options) || 'acquire' in options || (shareServices && !config?.[name])) continue;
    Object.assign(merged, { [name]: { ...options } });
    // Made now, so that a bad option fails where it was written.
    serviceOf(merged[name]);
  }
  return merged;
}
