import type { ProxyOptions } from '../../core/index';

/** The proxies of a pool, and how they take turns. */
export interface ProxyManagerOptions {
  /** As for `proxy`. They may be the lines of a file: blanks and `#` comments are skipped. */
  proxies: readonly (string | URL | ProxyOptions)[];
  /** How the next proxy is chosen. @default 'sequential' */
  rotation?: 'random' | 'sequential' | 'per-proxy-limit';
  /** With `per-proxy-limit`: the requests that a proxy takes before the next has its turn. */
  limit?: number;
  /** Failures in a row after which a proxy is skipped for `cooldown`. @default 3 */
  maxFailures?: number;
  /** Milliseconds for which a failing proxy is skipped. @default 60000 */
  cooldown?: number;
  /** Only these hosts go through the pool. Entries are written as in `no_proxy`. */
  allowHosts?: readonly string[];
  /** These hosts do not go through the pool, even if `allowHosts` covers them. */
  denyHosts?: readonly string[];
}

/** The state of one proxy in a pool. */
export interface ProxyStatus {
  /** Without credentials. */
  url: string;
  /** `benched` while it is skipped after failures. */
  state: 'ready' | 'benched';
  /** The number of attempts that used it. */
  requests: number;
  /** Failures caused by the proxy since it last worked. */
  failures: number;
  /** Milliseconds until it is ready again; 0 when it is. */
  readyIn: number;
}

export interface ProxyPoolOptions {
  /** Proxies to rotate through: options, or a `ProxyManager` to share. A `proxy` option wins over it. */
  proxyManager?: ProxyManagerOptions | { status(): ProxyStatus[] } | false;
  /** `false` leaves the pool out of this request. */
  useProxyManager?: boolean;
}
