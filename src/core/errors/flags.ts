import { TRANSIENT_STATUSES } from '../../runtime/rules/statuses';
import type { RezoError } from './rezo-error';

export { TRANSIENT_STATUSES };

const NETWORK_CODE =
  /^(ERR_NETWORK|ECONN(RESET|REFUSED)|EPIPE|ENOTFOUND|EAI_AGAIN|E(HOST|NET)(UNREACH|DOWN)|EADDRNOTAVAIL|UND_ERR_SOCKET|ERR_HTTP2_(STREAM|SESSION|GOAWAY)_\w+)$/;
const TIMEOUT_CODE = /^(ECONNABORTED|ETIMEDOUT|UND_ERR_\w+_TIMEOUT)$/;
const TLS_CODE = /CERT|^ERR_(TLS|SSL)_|^UNABLE_TO_|^EPROTO$/;

/** fetch reports every failure as ERR_NETWORK and keeps the real code in the cause. */
export function hasCode(error: RezoError, pattern: RegExp): boolean {
  return pattern.test(String(error.code)) || pattern.test(String((error.cause as RezoError)?.code));
}

/** Computes the flags of an error. A value that is set on the error takes precedence. */
export const FLAGS: Record<string, (error: RezoError) => boolean> = {
  isTimeout: (error) => error.code !== 'ERR_CANCELED' && hasCode(error, TIMEOUT_CODE),
  isNetworkError: (error) =>
    error.code !== 'ERR_CANCELED' && hasCode(error, NETWORK_CODE) && !error.isTlsError,
  isHttpError: (error) =>
    error.response !== undefined && !error.cause && /^(ERR_BAD_RE(QUEST|SPONSE))?$/.test(error.code ?? ''),
  isTlsError: (error) => hasCode(error, TLS_CODE),
  isProxyError: (error) => error.status === 407 || (error.cause as RezoError)?.isProxyError === true,
  isRetryable: (error) =>
    error.isHttpError
      ? TRANSIENT_STATUSES.includes(error.status ?? 0)
      : Boolean(error.isTimeout || error.isNetworkError),
};
