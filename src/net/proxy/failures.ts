import { TRANSIENT_STATUSES } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { isPac, portOf } from './address';

/** Names a proxy without its credentials. A PAC URL's path is left out too: it may hold secrets, or the script. */
export function nameOf(proxy: URL): string {
  if (isPac(proxy)) return proxy.host ? `${proxy.protocol}//${proxy.host}` : proxy.protocol;
  return `${proxy.protocol}//${proxy.hostname}:${portOf(proxy)}`;
}

function proxyError(proxy: URL, what: string, code: string): RezoError {
  const error = new RezoError(`Proxy ${nameOf(proxy)} ${what}`, code);
  error.isProxyError = true;
  return error;
}

/** The proxy could not be reached, or broke off. The socket's code is kept, for programs that match on it. */
export function proxyFailed(proxy: URL, cause: unknown): RezoError {
  if ((cause as RezoError)?.isProxyError) return cause as RezoError;
  const { message, code = 'ERR_PROXY_TUNNEL' } = RezoError.from(cause);
  return causedBy(proxyError(proxy, `failed: ${message}`, code), cause);
}

export function proxyClosed(proxy: URL, destination: string): RezoError {
  return proxyError(proxy, `closed the connection before opening a tunnel to ${destination}`, 'ECONNRESET');
}

/** `answer` is an HTTP status or a SOCKS reason. It is not the origin's, so the error has no `status`. */
export function proxyRefused(proxy: URL, destination: string, answer: number | string): RezoError {
  const isStatus = typeof answer === 'number';
  const reason = isStatus ? `status ${answer}` : answer;
  const error = proxyError(proxy, `refused a tunnel to ${destination}: ${reason}`, 'ERR_PROXY_TUNNEL');
  error.isRetryable = isStatus
    ? TRANSIENT_STATUSES.includes(answer)
    : /Unreachable|ConnectionRefused|TTLExpired/.test(answer);
  return error;
}

/** Without a `limit`, the timeout was the `socks` package's own. */
export function proxyTimedOut(proxy: URL, limit?: number): RezoError {
  const what = limit
    ? `did not answer: proxy.timeout of ${limit}ms exceeded`
    : 'did not finish the SOCKS handshake in 30 seconds';
  return Object.assign(proxyError(proxy, what, 'ECONNABORTED'), { phase: 'proxy' as const });
}

/** A proxy of a pool answered a forwarded request with 407. The error has the code of a refused tunnel. */
export function proxyDemandedLogin(proxy: URL, destination: string): RezoError {
  return proxyError(proxy, `refused a request to ${destination}: status 407`, 'ERR_PROXY_TUNNEL');
}
