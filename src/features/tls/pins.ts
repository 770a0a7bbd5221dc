import type { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, TLSSocket } from 'node:tls';
import { RezoError, suggest } from '../../core/index';
import { loadCrypto, loadNet } from '../../runtime/builtins';
import { memoized } from '../../runtime/bounded-map';
import type { TlsOptions } from './types';

const NAMES_KEPT = 1000;

/** One spelling for each host. Gives `undefined` for text that is more or less than a host. */
export const pinnedName: (host: string) => string | undefined = memoized(NAMES_KEPT, (host) => {
  const bare = host.replace(/^\[(.*)]$/, '$1');
  const isV6 = loadNet().isIPv6(bare);
  const url = `https://${isV6 ? `[${bare}]` : host}`;
  if ((!isV6 && /^\.|[\s*:/\\?#@,]/.test(host)) || !URL.canParse(url)) return undefined;
  return new URL(url).hostname.replace(/\.$/, '');
});

/** The pins of the first of these hosts that has any. */
export function pinsOf({ pins }: TlsOptions, hosts: (string | undefined)[]): string[] | undefined {
  if (!pins) return undefined;
  for (const host of hosts) {
    const name = host?.toLowerCase().replace(/\.$/, '');
    const found = Object.keys(pins).filter((each) => pinnedName(each) === name);
    if (found.length > 0) return found.flatMap((each) => pins[each]).sort();
  }
  return undefined;
}

/**
 * Node links a chain by names alone, and takes its links from whatever the server sent. So each signature is
 * checked here. If verification failed, the handshake has proved only the server's own key.
 */
function provenChain(socket: TLSSocket): X509Certificate[] {
  const chain: X509Certificate[] = [];
  const visited = new Set<object>();
  let link: DetailedPeerCertificate | undefined = socket.getPeerCertificate(true);
  for (; link?.raw && !visited.has(link); link = link.issuerCertificate) {
    visited.add(link);
    const certificate = new (loadCrypto().X509Certificate)(link.raw);
    const issued = chain.at(-1);
    if (issued && !(socket.authorized && certificate.ca && issued.verify(certificate.publicKey))) break;
    chain.push(certificate);
  }
  return chain;
}

/** The hashes that a pin may match, starting with the server's own key. */
export function hashesOf(socket: TLSSocket): string[] {
  return provenChain(socket).map(({ publicKey }) => {
    const key = publicKey.export({ type: 'spki', format: 'der' });
    return `sha256/${loadCrypto().createHash('sha256').update(key).digest('base64')}`;
  });
}

export function pinMismatch(host: string, seenPins: string[]): RezoError {
  const message = `No key of ${host} matches tls.pins. The server showed ${seenPins.join(', ') || 'none'}`;
  const error = Object.assign(new RezoError(message, 'ERR_TLS_PIN_MISMATCH'), {
    seenPins,
    isRetryable: false,
  });
  return suggest(error, "Ask the server's owner whether its key has changed, before you change tls.pins.");
}

export function pinnedInClear(host: string): RezoError {
  const error = new RezoError(
    `${host} has tls.pins, so nothing is sent to it over http:`,
    'ERR_TLS_PIN_MISMATCH',
  );
  Object.assign(error, { seenPins: [], isRetryable: false });
  return suggest(error, 'Use an https: URL. To send this request in clear, give it tls: false.');
}
