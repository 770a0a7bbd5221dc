import type { ProxyManagerOptions, ProxyStatus } from './types';

export interface ProxyPoolOptions {
  /** Proxies to rotate through: options, or a `ProxyManager` to share. A `proxy` option wins over it. */
  proxyManager?: ProxyManagerOptions | { status(): ProxyStatus[] } | false;
  /** `false` leaves the pool out of this request. */
  useProxyManager?: boolean;
}
