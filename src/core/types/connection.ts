/* oxlint-disable no-explicit-any -- programs pass agents and transports of any make, as axios's types allow */

export interface AxiosBasicCredentials {
  username: string;
  password: string;
}

export interface AxiosProxyConfig {
  protocol?: string;
  host: string;
  port: number;
  auth?: AxiosBasicCredentials;
}

export interface ProxyOptions extends Omit<AxiosProxyConfig, 'host'> {
  host?: string;
  hostname?: string;
  /** Milliseconds allowed for reaching the proxy and opening a tunnel through it. */
  timeout?: number;
}

export type ProxyOption = string | URL | ProxyOptions | false;

export type AddressFamily = 4 | 6 | undefined;

export interface LookupAddressEntry {
  address: string;
  family?: AddressFamily;
}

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
  proxy?: AxiosProxyConfig | false;
  httpAgent?: any;
  httpsAgent?: any;
  /** Stands in for `node:http`. It follows redirects itself, or not at all. */
  transport?: any;
  socketPath?: string | null;
  allowedSocketPaths?: string | string[] | null;
  lookup?: Lookup;
  /** Another name for `lookup`. */
  dnsLookup?: Lookup;
  family?: AddressFamily;
  /** `false` closes the connection after the request. */
  keepAlive?: boolean;
  /** How long an idle connection stays in the pool. */
  keepAliveMsecs?: number;
  /** `false` accepts any server certificate. */
  rejectUnauthorized?: boolean;
  insecureHTTPParser?: boolean;
  /** `2` insists on HTTP/2. */
  httpVersion?: 1 | 2;
  /** HTTP/2 where the server offers it, and HTTP/1.1 elsewhere. */
  http2?: boolean;
  /** Remembers name lookups: by default 1,000 of them, for a `ttl` of 60,000 milliseconds. */
  dnsCache?: boolean | { ttl?: number; maxEntries?: number };
  /** Options of `http2.connect`, and the milliseconds for which an idle session stays open. */
  http2Options?: { sessionTimeout?: number } & Record<string, any>;
  /** Passed to `fetch` by the fetch adapter. */
  fetchOptions?: Omit<RequestInit, 'method' | 'headers' | 'body' | 'signal'> | Record<string, any>;
}
