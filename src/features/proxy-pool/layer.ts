import {
  addressOf,
  type AttemptRecord,
  type AxiosResponse,
  type ConfigStep,
  contextOf,
  copyConfig,
  discardIfStream,
  notSupported,
  type RequestConfig,
  RezoError,
} from '../../core/index';
import { speaksHttp } from '../../net/proxy/address';
import { proxyDemandedLogin } from '../../net/proxy/failures';
import { isObject } from '../../runtime/kinds';
import { Assignment, type PoolCall } from './assignment';
import { poolOf, proxyManagerOf } from './manager';

/** An adapter with a proxy connects only to that proxy, so these errors are about the proxy. */
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH)$/;

/** Gives `copy`, the config of one attempt, the proxy for its first hop. */
function chooseFirstProxy(copy: RequestConfig, config: RequestConfig, assignment: Assignment): void {
  const address = addressOf(config);
  // A relative address, which only a custom adapter can complete, might be any host. So it gets a proxy.
  if (assignment.route(new URL(URL.canParse(address) ? address : 'http://unknown.invalid'), copy)) return;
  copy.beforeRedirect = (options, ...details) => {
    config.beforeRedirect?.(options, ...details);
    if (!assignment.seesHops && assignment.pool.covers(new URL(options.href)))
      throw notSupported('A redirect to a host that needs the proxy pool', 'by this adapter', config);
  };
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

/** Records whether the proxy worked. Returns its failure, if it did not. */
function recordResult(
  assignment: Assignment,
  config: RequestConfig,
  { delivery }: AttemptRecord,
  response: AxiosResponse | undefined,
  error: RezoError | undefined,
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
    if (delivery === 'answered' && response) assignment.pool.recordSuccess(member);
    // The cache had the answer after the wait for a turn, or a step refused the request.
    else if (!assignment.seesHops && (delivery === 'cached' || delivery === 'unsent')) member.requests -= 1;
    return undefined;
  }
  assignment.pool.recordFailure(member);
  assignment.call.lastFailure = failure;
  // A retry may succeed, because it uses another proxy.
  return Object.assign(failure, { config, isProxyError: true, isRetryable: true });
}

/** Sends each attempt through a proxy of the pool. */
export const rotateProxies: ConfigStep<undefined, PoolCall> = async (config, next, call) => {
  const { state } = call;
  const attempt = call.attempt!;
  state.assignment = undefined;
  if (config.proxy != null || config.socketPath) return next(config);
  const assignment = (state.assignment = new Assignment(poolOf(proxyManagerOf(config.proxyManager)!), state));
  const copy = copyConfig(config);
  // A plugin that sends `error.config` again must get a new choice, not an explicit `proxy`.
  const restore = (outcome: { config?: RequestConfig } | undefined): void => {
    if (outcome?.config && contextOf(outcome.config) === contextOf(config)) outcome.config = config;
  };
  let response: AxiosResponse;
  try {
    call.beforeSending(() => chooseFirstProxy(copy, config, assignment));
    response = await next(copy);
  } catch (thrown) {
    if (!isObject(thrown)) throw thrown;
    const error = thrown as unknown as RezoError;
    if (error.code === 'ERR_PROXY_UNAVAILABLE') error.config = config;
    restore(error);
    restore(error.response);
    throw recordResult(assignment, config, attempt, error.response, error) ?? error;
  }
  restore(response);
  // A streamed body that fails later reports the copy as its config.
  Object.assign(copy, { proxy: undefined, beforeRedirect: config.beforeRedirect });
  // An attempt has both a response and an error if the cache has answered a failure with a stale response.
  const covered = attempt.error as RezoError | undefined;
  const failure = recordResult(assignment, config, attempt, response, covered);
  if (failure && !covered) throw failure;
  return response;
};
