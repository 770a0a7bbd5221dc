import type { OutgoingHttpHeaders, Settings } from 'node:http2';
import type { SecureContextOptions } from 'node:tls';
import type { StealthProfile } from '../../features/stealth/types';
import type { RequestConfig } from '../../core/types/config';

/** What the transports ask of a browser profile. */
export interface ConnectionProfile extends StealthProfile {
  readonly tls: Pick<SecureContextOptions, 'ciphers' | 'ecdhCurve' | 'sigalgs'>;
  readonly http2: { settings: Settings; sessionWindow: number };
  /** Only the transport knows that a request goes over HTTP/2, where a browser's headers differ. */
  http2Headers(headers: OutgoingHttpHeaders, config: RequestConfig): OutgoingHttpHeaders;
}

export function profileOf({ stealth }: RequestConfig): ConnectionProfile | undefined {
  return (stealth as ConnectionProfile | false | undefined) || undefined;
}
