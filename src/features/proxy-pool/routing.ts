import { ensureSettings } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import type { RequestConfig } from '../../core/types/config';
import { lazy } from '../../runtime/lazy';
import { leaseOf } from './lease';

const load = lazy<typeof import('./layer')>(() => require('./layer'));

export const throughPool: Layer = (config, next) => load().rotateProxies(config, next);

/** Has a built-in adapter ask the pool about each hop. */
export function routeHops(config: RequestConfig): void {
  const lease = leaseOf(config);
  if (!lease) return;
  ensureSettings(config).chooseProxy = (request) => {
    lease.seesHops = true;
    return lease.route(request.url, request.config);
  };
}
