import type { HopRequest } from '../../core/adapter/transport';
import { suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { tlsOf } from '../../net/connection/socket-options';
import { http2NotOffered, versionOf } from '../../net/http/version';
import { destinationOf } from '../../net/proxy/address';
import { proxyClosed, proxyFailed, proxyRefused } from '../../net/proxy/failures';
import type { CurlLog } from './log';

const SEND_FAILED = 55;
const PIN_MISMATCH = 90;

/** Maps curl's exit code, and its message where a row has a pattern, to Node's error code. The first match wins. */
const CODES: [exits: number[], code: string, text?: RegExp][] = [
  [[1], 'HPE_INVALID_CONSTANT', /HTTP\/0\.9/],
  [[1], 'HPE_INVALID_VERSION', /HTTP.*version/],
  [[1], 'HPE_INVALID_STATUS', /response/],
  [[1, 2, 4, 48], 'ERR_NOT_SUPPORT'],
  [[5, 6], 'ENOTFOUND'],
  [[7], 'ENOENT', /No such file/],
  [[7], 'EACCES', /Permission denied/],
  [[7], 'ENETUNREACH', /Network is unreachable/],
  [[7], 'EHOSTUNREACH', /No route to host/],
  [[7], 'ECONNREFUSED'],
  [[8], 'HPE_INVALID_CONTENT_LENGTH', /Content-Length/],
  [[8], 'HPE_INVALID_HEADER_TOKEN'],
  [[16], 'ERR_HTTP2_SESSION_ERROR'],
  [[92], 'ERR_HTTP2_STREAM_ERROR'],
  [[45], 'EADDRNOTAVAIL'],
  [[28], 'ETIMEDOUT'],
  [[27, 100], 'HPE_HEADER_OVERFLOW'],
  [[35], 'ECONNRESET', /reset by peer|SSL_ERROR_SYSCALL|unexpected eof/],
  [[35], 'EPROTO'],
  [[51, 60], 'CERT_HAS_EXPIRED', /has expired/],
  [[51, 60], 'CERT_NOT_YET_VALID', /not yet valid/],
  [[51, 60], 'SELF_SIGNED_CERT_IN_CHAIN', /self.signed certificate in/],
  [[51, 60], 'DEPTH_ZERO_SELF_SIGNED_CERT', /self.signed/],
  [[51, 60], 'ERR_TLS_CERT_ALTNAME_INVALID', /subject name/],
  [[51, 60, 77], 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
  [[56], 'HPE_INVALID_CHUNK_SIZE', /chunk/i],
  [[56], 'HPE_HEADER_OVERFLOW', /Too large/],
  [[56], 'EPROTO', /alert/],
  [[0, 18, 52, 55, 56], 'ECONNRESET'],
  [[97], 'ERR_PROXY_TUNNEL'],
];

/** Why an exchange ended without a whole reply. `exit` is curl's exit code, or the signal that ended it. */
export function curlFailure(exit: number | string, log: CurlLog, request: HopRequest): Error {
  const { proxy, parsedUrl: url, body, config } = request;
  const mismatch = exit === PIN_MISMATCH && tlsOf(request)?.mismatch(log.keyHash ? [log.keyHash] : []);
  if (mismatch) {
    const remedy = `curl compares only the server's own key, and no issuer's. ${mismatch.suggestion}`;
    return suggest(Object.assign(mismatch, { config }), remedy);
  }
  if (log.errorMessage.includes('no application protocol') && versionOf(request) === 2 && !log.atProxy)
    return http2NotOffered(request);
  const text = `${log.errorMessage} ${log.connectFailures.join()}`;
  const row = CODES.find(
    ([exits, , pattern]) => exits.includes(exit as number) && (pattern?.test(text) ?? true),
  );
  const hungUp = exit === 0 || exit === 52;
  const attempts = exit === 7 ? log.connectFailures : [];
  const message = hungUp
    ? 'socket hang up'
    : [log.errorMessage || `curl ended with ${exit}`, ...attempts].join('; ');
  const error = Object.assign(new Error(message), { code: row?.[1] ?? 'ERR_NETWORK' });
  if (exit === SEND_FAILED && body && !log.atProxy) {
    const remedy =
      'The server may have refused the upload. curl stops at once; the http adapter reads the answer.';
    return suggest(RezoError.from(error), remedy);
  }
  if (!proxy || !log.atProxy || error.code === 'ERR_NOT_SUPPORT') return error;
  const destination = destinationOf(url);
  if (log.errorMessage.includes('CONNECT aborted')) return proxyClosed(proxy.url, destination);
  if (error.code === 'HPE_HEADER_OVERFLOW')
    return suggest(proxyFailed(proxy.url, error), "Check the proxy. The limit on its reply is curl's own.");
  const status = /(?:response|HTTP code) (\d{3})/.exec(log.errorMessage)?.[1];
  if (!status) return proxyFailed(proxy.url, error);
  return proxyRefused(proxy.url, destination, Number(status));
}
