import type { OutgoingHttpHeaders, Settings as Http2Settings } from 'node:http2';
import type { LookupFunction } from 'node:net';
import type { ConnectionOptions, SecureContextOptions, TLSSocket } from 'node:tls';
import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import type { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';

/** The TLS and HTTP/2 settings of a browser profile. */
export interface ConnectionProfile {
  /** Connections are shared only between requests with the same name. */
  readonly browser: string;
  readonly tls: Pick<SecureContextOptions, 'ciphers' | 'ecdhCurve' | 'sigalgs'>;
  readonly http2: { settings: Http2Settings; sessionWindow: number };
  readonly pseudoHeaders: readonly string[];
  /** Only the transport knows that a request goes over HTTP/2, where a browser's headers differ. */
  adaptToHttp2(headers: OutgoingHttpHeaders, config: RequestConfig): void;
}

/** The TLS settings for the origin of one hop. They never apply to a proxy. */
export interface OriginTls {
  /** Equal for equal settings, also in another process. It gives no secret away. */
  readonly id: string;
  readonly servername: string | undefined;
  /** The hashes that this host may show, if it is pinned. */
  readonly pins: string[] | undefined;
  /** For `tls.connect`, with the name of the pool that its sockets belong to. Throws if the agent's options conflict. */
  connectOptions(agent: ConnectionOptions): { options: ConnectionOptions; pool: string };
  /** The certificates and keys themselves, for a transport that cannot use Node's context. */
  contextOptions(agent: ConnectionOptions): SecureContextOptions;
  /** Gives the error for a finished handshake that matches no pin. */
  checkPins(socket: TLSSocket): RezoError | undefined;
  mismatch(seen: string[]): RezoError;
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
    /** The address to connect from, to the origin or to its proxy. */
    localAddress?: string;
    /** Gives `undefined` for a hop without TLS. */
    tlsFor?(request: HopRequest): OriginTls | undefined;
  }
}

export function lookupOf(config: RequestConfig): RequestConfig['lookup'] {
  return config.lookup ?? settingsOf(config).lookup;
}
