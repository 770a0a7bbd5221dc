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

  family?: AddressFamily;

  insecureHTTPParser?: boolean;
  /** `2` insists on HTTP/2. */
  httpVersion?: 1 | 2;

  /** Options of `http2.connect`, and the milliseconds for which an idle session stays open. */
  http2Options?: { sessionTimeout?: number } & Record<string, any>;
  /** Passed to `fetch` by the fetch adapter. */
  fetchOptions?: Omit<RequestInit, 'method' | 'headers' | 'body' | 'signal'> | Record<string, any>;
}
