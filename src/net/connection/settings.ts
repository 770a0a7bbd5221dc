import type { OutgoingHttpHeaders, Settings as Http2Settings } from 'node:http2';
import type { LookupFunction } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import { settingsOf } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
/** How a client presents itself in TLS and HTTP/2. */
export interface ConnectionProfile {
  /** Connections are shared only between requests with the same name. */
  readonly browser: string;
  readonly tls: Pick<SecureContextOptions, 'ciphers' | 'ecdhCurve' | 'sigalgs'>;
  readonly http2: { settings: Http2Settings; sessionWindow: number };
  /** Only the transport knows that a request goes over HTTP/2, where a browser's headers differ. */
  http2Headers(headers: OutgoingHttpHeaders, config: RequestConfig): OutgoingHttpHeaders;
}

declare module '../../core/call/context' {
  interface Settings {
    /** `false` closes the connection after the request. */
    keepAlive?: boolean;
    /** Milliseconds for which an idle connection stays in the pool. */
    idleLimit?: number;
    rejectUnauthorized?: boolean;
    /** Whether to offer HTTP/2 in the TLS handshake. `httpVersion` outranks it. */
    offersHttp2?: boolean;
    /** Used where the config has no `lookup`. */
    lookup?: RequestConfig['lookup'];
    /** Wraps the lookup. `id` is the same for requests with the same lookup. */
    wrapLookup?(lookup: LookupFunction, id: number): LookupFunction;
    profile?: ConnectionProfile;
  }
}

export function lookupOf(config: RequestConfig): RequestConfig['lookup'] {
  return config.lookup ?? settingsOf(config).lookup;
}
