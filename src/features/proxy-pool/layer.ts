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
import { shortLived } from '../../runtime/short-lived';
import { Assignment, ASSIGNMENT, assignmentOf } from './assignment';
import { poolOf, proxyManagerOf } from './manager';

/** An adapter with a proxy connects only to that proxy, so these errors are about the proxy. */
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH)$/;

/** A copy of `config` for one attempt, with the proxy for its first hop. */
function withProxy(config: RequestConfig, assignment: Assignment): RequestConfig {
  const copy = copyConfig(config, { [ASSIGNMENT]: assignment });
  const address = addressOf(config);
  // A relative address, which only a custom adapter can complete, might be any host. So it gets a proxy.
  if (assignment.route(new URL(URL.canParse(address) ? address : 'http://unknown.invalid'), copy))
    return copy;
  copy.beforeRedirect = shortLived((options, ...details) => {
    config.beforeRedirect?.(options, ...details);
    if (!assignment.seesHops && assignment.pool.covers(new URL(options.href)))
      throw notSupported('A redirect to a host that needs the proxy pool', 'by this adapter', config);
  });
  return copy;
}

/** Whether the proxy itself reads the request. Inside a tunnel, every reply comes from the origin. */
function isForwarded({ hop }: Assignment, config: RequestConfig): boolean {
  const { target, member } = hop!;
  return target.protocol === 'http:' && speaksHttp(member.proxy.url) && Number(config.httpVersion) !== 2;
}

function isProxyFailure(error: RezoError, assignment: Assignment, config: RequestConfig): boolean {
  if (error.code === 'ERR_CANCELED' || error.response) return false;
  if (error.isProxyError || error.phase === 'connect' || error.phase === 'proxy') return true;
  if (error.phase === 'tls') return isForwarded(assignment, config);
  return !assignment.seesHops && UNREACHABLE.test(String(error.code ?? (error.cause as RezoError)?.code));
}

/** Records whether the proxy worked. Returns the error to reject with if it failed. */
function recordResult(
  assignment: Assignment,
  config: RequestConfig,
  response: AxiosResponse | undefined,
  error?: RezoError,
): RezoError | undefined {
  if (!assignment.hop) return undefined;
  const { member, target } = assignment.hop;
  let failure: RezoError;
  if (response?.status === 407 && (!assignment.seesHops || isForwarded(assignment, config))) {
    discardIfStream(response.data);
    failure = proxyDemandedLogin(member.proxy.url, target.host);
  } else if (error && isProxyFailure(error, assignment, config)) {
    failure = error.isAxiosError ? error : RezoError.from(error);
  } else {
    if (response) assignment.pool.recordSuccess(member);
    return undefined;
  }
  assignment.pool.recordFailure(member);
  assignment.history.lastFailure = failure;
  // A retry may succeed, because it uses another proxy.
  return Object.assign(failure, { config, isProxyError: true, isRetryable: true });
}

/** Sends each attempt through a proxy of the pool. */
export const rotateProxies: Layer = async (config, next) => {
  if (config.proxy != null || config.socketPath) return next(config);
  const assignment = new Assignment(poolOf(proxyManagerOf(config.proxyManager)!), config);
  let copy: RequestConfig | undefined;
  // A plugin that sends `error.config` again must get a new choice, not an explicit `proxy`.
  const restore = (outcome: { config?: RequestConfig } | undefined): void => {
    if (assignmentOf(outcome?.config) === assignment) outcome!.config = config;
  };
  let response: AxiosResponse;
  try {
    response = await next((copy = withProxy(config, assignment)));
  } catch (thrown) {
    if (!isObject(thrown)) throw thrown;
    const error = thrown as unknown as RezoError;
    if (!copy && error.isProxyError) error.config = config;
    restore(error);
    restore(error.response);
    throw recordResult(assignment, config, error.response, error) ?? error;
  }
  restore(response);
  // A streamed body that fails later reports the copy as its config.
  Object.assign(copy, { proxy: undefined, beforeRedirect: config.beforeRedirect });
  const failure = recordResult(assignment, config, response);
  if (failure) throw failure;
  return response;
};
