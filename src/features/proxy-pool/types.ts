import type { ProxyOptions } from '../../core/index';

/** The proxies of a pool, and how they take turns. */
export interface ProxyManagerOptions {
  /**
   * The proxies, as for `proxy`, but no PAC scripts. They may be the lines of a file, as from
   * `readFileSync(path, 'utf8').split('\n')`: blank lines, `#` comments and a heading such as `ip,port` are
   * skipped. The error for a bad entry gives its index but not its text, which may hold a password.
   */
  proxies: readonly (string | URL | ProxyOptions)[];
  /**
   * How the next proxy is chosen: at random, in turn, or in turn after `limit` requests.
   * @default 'sequential'
   */
  rotation?: 'random' | 'sequential' | 'per-proxy-limit';
  /** With `per-proxy-limit`: the requests that a proxy takes before the next has its turn. */
  limit?: number;
  /** Failures in a row after which a proxy is skipped for `cooldown`. @default 3 */
  maxFailures?: number;
  /** Milliseconds for which a failing proxy is skipped. @default 60000 */
  cooldown?: number;
  /**
   * Only these hosts go through the pool. By default, all do. Entries are written as in `no_proxy`, so
   * `example.com` does not cover its subdomains.
   */
  allowHosts?: readonly string[];
  /** These hosts do not go through the pool, even if `allowHosts` covers them. */
  denyHosts?: readonly string[];
}

/** The state of one proxy in a pool. */
export interface ProxyStatus {
  /** The proxy's URL, without credentials. */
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

/** The options that send requests through a pool of proxies. */
export interface ProxyPoolOptions {
  /**
   * Proxies to rotate through: a `ProxyManager`, which clients can share, or just its options. A child from
   * `extend()` shares the pool. If you gave options, a child from `create()` gets a new pool with them. A
   * request's `proxy` wins over it.
   */
  proxyManager?:
    | ProxyManagerOptions
    | {
        /** A snapshot of every proxy, safe to log. */
        status(): ProxyStatus[];
      }
    | false;
  /** `false` sends the request without the pool, through the environment's proxy if any. @default true */
  useProxyManager?: boolean;
}
