import { discardIfStream } from '../../core/body/body';
import { copyConfig } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { notSupported } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosResponse } from '../../core/types/response';
import { addressOf } from '../../core/url/url';
import { speaksHttp } from '../../net/proxy/address';
import { proxyDemandedLogin } from '../../net/proxy/failures';
import { isObject } from '../../runtime/kinds';
import { Lease, LEASE, type LeasedConfig, leaseOf } from './lease';
import { poolOf, proxyManagerOf } from './manager';
import type { ProxyPool } from './pool';

/** An adapter that was given a proxy connects to nothing else, so these are not the origin's. */
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH)$/;

/** A copy of `config` for one attempt, with the proxy for its first hop. */
function leased(config: RequestConfig, lease: Lease, pool: ProxyPool): LeasedConfig {
  const copy: LeasedConfig = copyConfig(config);
  copy[LEASE] = lease;
  const address = addressOf(config);
  // An address that only the adapter can complete might be any host, so an own adapter gets a proxy for it.
  if (lease.route(new URL(URL.canParse(address) ? address : 'http://unknown.invalid'), copy)) return copy;
  copy.beforeRedirect = (options, ...details) => {
    config.beforeRedirect?.(options, ...details);
    if (!lease.seesHops && pool.covers(new URL(options.href)))
      throw notSupported('A redirect to a host that needs the proxy pool', 'by this adapter', config);
  };
  return copy;
}

/** Whether the proxy reads the request itself. Inside a tunnel, every answer is the origin's. */
function isForwarded({ hop }: Lease, config: RequestConfig): boolean {
  return (
    hop!.target.protocol === 'http:' && speaksHttp(hop!.member.proxy.url) && Number(config.httpVersion) !== 2
  );
}

function isProxysFault(error: RezoError, lease: Lease, config: RequestConfig): boolean {
  if (error.code === 'ERR_CANCELED' || error.response) return false;
  if (error.isProxyError || error.phase === 'connect' || error.phase === 'proxy') return true;
  if (error.phase === 'tls') return isForwarded(lease, config);
  return !lease.seesHops && UNREACHABLE.test(String(error.code ?? (error.cause as RezoError)?.code));
}

/** Tells the pool how its proxy did. Returns the error to reject with if the proxy failed. */
function judge(
  pool: ProxyPool,
  lease: Lease,
  config: RequestConfig,
  response: AxiosResponse | undefined,
  error?: RezoError,
): RezoError | undefined {
  if (!lease.hop) return undefined;
  const { member, target } = lease.hop;
  let failure: RezoError;
  if (response?.status === 407 && (!lease.seesHops || isForwarded(lease, config))) {
    discardIfStream(response.data);
    failure = proxyDemandedLogin(member.proxy.url, target.host);
  } else if (error && isProxysFault(error, lease, config)) {
    failure = error.isAxiosError ? error : RezoError.from(error);
  } else {
    if (response) pool.worked(member);
    return undefined;
  }
  pool.failed(member);
  lease.history.lastFailure = failure;
  // Whatever made this proxy refuse, the next one may not.
  return Object.assign(failure, { config, isProxyError: true, isRetryable: true });
}

/** Sends each attempt through a proxy of the pool. */
export const rotateProxies: Layer = async (config, next) => {
  if (config.proxy != null || config.socketPath) return next(config);
  const pool = poolOf(proxyManagerOf(config.proxyManager)!);
  const lease = new Lease(pool, config);
  let copy: LeasedConfig | undefined;
  // A plugin that sends `error.config` again must get a new choice, not an explicit `proxy`.
  const restore = (outcome: { config?: RequestConfig } | undefined): void => {
    if (leaseOf(outcome?.config) === lease) outcome!.config = config;
  };
  let response: AxiosResponse;
  try {
    response = await next((copy = leased(config, lease, pool)));
  } catch (thrown) {
    if (!isObject(thrown)) throw thrown;
    const error = thrown as unknown as RezoError;
    if (!copy && error.isProxyError) error.config = config;
    restore(error);
    restore(error.response);
    throw judge(pool, lease, config, error.response, error) ?? error;
  }
  restore(response);
  // A streamed body that fails later reports the copy as its config.
  Object.assign(copy, { proxy: undefined, beforeRedirect: config.beforeRedirect });
  const failure = judge(pool, lease, config, response);
  if (failure) throw failure;
  return response;
};
