import { hasCode, type RezoError } from '../../core/index';
import { hasSockets } from '../../runtime/host/sockets';

type Given = {
  url?: unknown;
  baseURL?: unknown;
  tls?: { ca?: unknown; extraCa?: unknown } | false;
  httpsAgent?: { options?: { ca?: unknown } };
};

/** OpenSSL's words for a reply that is not TLS. Node and curl give them only in the message of an EPROTO. */
const NOT_TLS = /wrong.version.number|packet.length.too.long|unknown.protocol/i;
/** What nginx, Go and Apache answer to plain HTTP on a TLS port. */
const WANTS_TLS = /HTTP request (was sent )?to (an )?HTTPS|plain HTTP to an SSL/;

function trustAdvice({ tls, httpsAgent }: Given): string {
  if (tls && (tls.ca || tls.extraCa)) return 'Check that an authority in tls signed it.';
  if (httpsAgent?.options?.ca) return 'Check that the ca of httpsAgent signed it.';
  return 'For a private CA, set tls.extraCa, or give httpsAgent its ca.';
}

export function suggestForTls(error: RezoError): string {
  const trust = trustAdvice(error.config ?? {});
  const text = `${error.code} ${error.message} ${(error.cause as Error | undefined)?.message}`;
  if (NOT_TLS.test(text)) return 'This port does not speak TLS. Use http://, or the port that serves https.';
  if (
    hasCode(error, /ALERT_(CERTIFICATE|BAD_CERT|UNKNOWN_CA)/) ||
    /alert (certificate|bad cert|unknown ca)/.test(text)
  )
    return 'The server wants a client certificate that it trusts. Check tls.cert and tls.key.';
  if (hasCode(error, /^CERT_HAS_EXPIRED$/))
    return "The server's certificate has expired, and its owner must renew it. Check this machine's clock too.";
  if (hasCode(error, /^CERT_NOT_YET_VALID$/))
    return "The server's certificate is not valid yet. Check this machine's clock.";
  if (hasCode(error, /ALTNAME_INVALID$/))
    return "The server's certificate is for other names. Use one of them as the URL's host.";
  if (hasCode(error, /^DEPTH_ZERO_SELF_SIGNED/))
    return "The server's certificate is self-signed. If you trust it, put the certificate itself in tls.extraCa, or in the ca of httpsAgent.";
  if (hasCode(error, /^SELF_SIGNED/))
    return `The server's certificate comes from an authority that is not trusted, perhaps a company's proxy. ${trust}`;
  if (hasCode(error, /^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/))
    return `The issuer of the server's certificate is unknown. The server may have left out an intermediate certificate, which it must send. ${trust}`;
  if (hasCode(error, /^(EPROTO|ERR_SSL_)/))
    return 'The TLS handshake failed. Check the TLS versions and ciphers of both sides, and whether the server wants a client certificate.';
  return `Check the server's certificate. ${trust}`;
}

export function saysPortWantsTls({ status, response }: RezoError): boolean {
  return status === 400 && typeof response?.data === 'string' && WANTS_TLS.test(response.data);
}

/** Many TLS servers answer plain HTTP with an alert or by hanging up, which proves nothing. So this is only a hint. */
export function portHint(error: RezoError): string {
  if (!hasSockets) return '';
  const { url, baseURL }: Given = error.config ?? {};
  const address = String(/^https?:/i.test(String(url)) ? url : baseURL);
  const isRefused = !error.response && hasCode(error, /^(ECONNRESET|UND_ERR_SOCKET|HPE_INVALID_CONSTANT)$/);
  return isRefused && /^http:\/\/[^/]+:\d+/i.test(address) ? ' If this port speaks TLS, use https://.' : '';
}
