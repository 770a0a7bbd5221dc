/* oxlint-disable no-explicit-any -- programs pass agents and transports of any make, as axios's types allow */

/** A user name and password. */
export interface AxiosBasicCredentials {
  username: string;
  password: string;
}

/** A proxy, as axios describes one. */
export interface AxiosProxyConfig {
  protocol?: string;
  host: string;
  port: number;
  auth?: AxiosBasicCredentials;
}

/** A proxy. Give either `host` or `hostname`. */
export interface ProxyOptions extends Omit<AxiosProxyConfig, 'host'> {
  host?: string;
  hostname?: string;
  /** Milliseconds allowed for reaching the proxy and opening a tunnel through it. */
  timeout?: number;
}

export type ProxyOption = string | URL | ProxyOptions | false;

/** An IP version. */
export type AddressFamily = 4 | 6 | undefined;

/** An IP address and its version. */
export interface LookupAddressEntry {
  address: string;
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

export type Lookup =
  | ((hostname: string, options: object, callback: LookupCallback) => void)
  | ((hostname: string, options: object) => Promise<LookupAnswer>);

/** How a request reaches its server. */
export interface ConnectionOptions {
  /** The proxy to use. `false` ignores the environment's. */
  proxy?: AxiosProxyConfig | false;
  /** The agent for `http:` URLs. */
  httpAgent?: any;
  /** The agent for `https:` URLs. */
  httpsAgent?: any;
  /** Stands in for `node:http`. It follows redirects itself, or not at all. */
  transport?: any;
  /** A Unix socket to connect to. */
  socketPath?: string | null;
  /** The values that `socketPath` may take. */
  allowedSocketPaths?: string | string[] | null;
  /** Resolves host names. */
  lookup?: Lookup;

  /** The IP version to use. */
  family?: AddressFamily;

  /** Accepts malformed HTTP responses. */
  insecureHTTPParser?: boolean;
  /** `2` insists on HTTP/2. */
  httpVersion?: 1 | 2;

  /** Options of `http2.connect`, and the milliseconds for which an idle session stays open. */
  http2Options?: { sessionTimeout?: number } & Record<string, any>;
  /** Passed to `fetch` by the fetch adapter. */
  fetchOptions?: Omit<RequestInit, 'method' | 'headers' | 'body' | 'signal'> | Record<string, any>;
}
