/* oxlint-disable no-explicit-any -- programs pass agents and transports of any make, as axios's types allow */

/** A user name and password. */
export interface AxiosBasicCredentials {
  /** The user name, not escaped. */
  username: string;
  /** The password, not escaped. */
  password: string;
}

/** A proxy, as axios describes one. */
export interface AxiosProxyConfig {
  /** How to speak to the proxy, such as `http`, `https` or `socks5`. */
  protocol?: string;
  /** The proxy's host name or IP address. */
  host: string;
  /** The proxy's port. */
  port: number;
  /** The credentials for the proxy. */
  auth?: AxiosBasicCredentials;
}

/** A proxy. Give either `host` or `hostname`. */
export interface ProxyOptions extends Omit<AxiosProxyConfig, 'host'> {
  /** The proxy's host name or IP address. */
  host?: string;
  /** Another name for `host`. */
  hostname?: string;
  /** Milliseconds allowed for reaching the proxy and opening a tunnel through it. */
  timeout?: number;
}

/** A proxy's URL or settings, or `false` for none. */
export type ProxyOption = string | URL | ProxyOptions | false;

/** An IP version. */
export type AddressFamily = 4 | 6 | undefined;

/** An IP address and its version. */
export interface LookupAddressEntry {
  /** The IP address. */
  address: string;
  /** Its version, 4 or 6. */
  family?: AddressFamily;
}

/** An address that `lookup` gives. */
export type LookupAddress = string | LookupAddressEntry;

type LookupCallback = (
  error: Error | null,
  address: LookupAddress | LookupAddress[],
  family?: AddressFamily,
) => void;
type LookupAnswer =
  | LookupAddress
  | [address: LookupAddressEntry | LookupAddressEntry[], family?: AddressFamily];

/** A function that resolves a host name, with a callback as `dns.lookup` does, or with a promise. */
export type Lookup =
  | ((hostname: string, options: object, callback: LookupCallback) => void)
  | ((hostname: string, options: object) => Promise<LookupAnswer>);

/** How a request reaches its server. */
export interface ConnectionOptions {
  /** The proxy to use. `false` ignores the environment's. */
  proxy?: AxiosProxyConfig | false;
  /** The agent for `http:` URLs. The default is Node's global one. */
  httpAgent?: any;
  /** The agent for `https:` URLs. The default is Node's global one. */
  httpsAgent?: any;
  /** Stands in for `node:http`. It follows redirects itself, or not at all. */
  transport?: any;
  /** A Unix socket to connect to. */
  socketPath?: string | null;
  /** The values that `socketPath` may take. */
  allowedSocketPaths?: string | string[] | null;
  /** Resolves host names. The default is `dns.lookup`. */
  lookup?: Lookup;

  /** The IP version to use. By default, either. */
  family?: AddressFamily;

  /** Accepts malformed HTTP responses. */
  insecureHTTPParser?: boolean;
  /** `2` insists on HTTP/2. */
  httpVersion?: 1 | 2;

  /** Options of `http2.connect`, and `sessionTimeout`. */
  http2Options?: {
    /** The milliseconds for which an idle session stays open. The default is 1000. */
    sessionTimeout?: number;
  } & Record<string, any>;
  /** Passed to `fetch` by the fetch adapter. */
  fetchOptions?: Omit<RequestInit, 'method' | 'headers' | 'body' | 'signal'> | Record<string, any>;
}
