import type { RequestOptions } from 'node:https';
import { findHeader, type HopRequest, type WireHeaders } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { type Check, checkOption, TEXT } from '../../core/config/checks';
import { notSupported } from '../../core/errors/failures';
import { isAxiosError, RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { loadPath } from '../../runtime/builtins';
import { LONGEST_TIMER } from '../../runtime/timers';
import { hideInherited } from '../http/inherited';
import { versionOf } from '../http/version';
import { hostOf } from '../proxy/address';
import { boundTo } from '../proxy/bind';
import { proxyFailed } from '../proxy/failures';
import {
  agentFor,
  connectsItself,
  directAgent,
  flagFreeAgent,
  type NodeAgent,
  readsProxyEnvironment,
  usePartition,
} from './agents';
import { resolverOf } from './lookup';
import { lookupOf } from './settings';
import { localAddressOf, socketOptionOf, tlsOf } from './socket-options';
import { forwardThrough, isForwarded, tunnelThrough } from './through-proxy';

const KEEP_ALIVE_MSECS = 60_000;
/** Milliseconds of silence before the system probes a connection. */
export const TCP_KEEP_ALIVE = 60_000;
const FAMILY: Check = { takes: '4 or 6', accepts: (value) => /^(IPv)?[46]$/.test(String(value)) };

let freshConnections = 0;

/** Everything that `http.request` needs. The result's `protocol` says which module to call. */
export function connectionOptions(request: HopRequest): RequestOptions {
  const { config, parsedUrl: url } = request;
  const { protocol } = url;
  const secure = protocol === 'https:';
  const options: RequestOptions = {
    protocol,
    hostname: hostOf(url),
    port: url.port,
    path: request.path,
    method: request.method,
    headers: request.headers,
    agent: (secure ? config.httpsAgent : config.httpAgent) ?? flagFreeAgent(secure),
    insecureHTTPParser: Boolean(config.insecureHTTPParser),
  };
  hideInherited(options);
  if (request.proxy || request.freshConnection || config.proxy === false || hasConnectionSettings(config)) {
    applySettings(request, options);
  }
  return options;
}

/** Whether the config asks for more than an agent gives by itself. */
export function hasConnectionSettings(config: RequestConfig): boolean {
  const { lookup, rejectUnauthorized, keepAlive, idleLimit, wrapLookup, profile, localAddress, tlsFor } =
    settingsOf(config);
  const own =
    lookup ?? rejectUnauthorized ?? keepAlive ?? idleLimit ?? wrapLookup ?? profile ?? localAddress ?? tlsFor;
  return (config.socketPath ?? config.lookup ?? config.family ?? own) != null;
}

/** Whether the request has a connection option, which a runtime's own fetch cannot take. */
export function needsNodeTransport(request: HopRequest): boolean {
  const { config, proxy, parsedUrl: url } = request;
  const secure = url.protocol === 'https:';
  return (
    Boolean(proxy || config.insecureHTTPParser || (secure ? config.httpsAgent : config.httpAgent)) ||
    hasConnectionSettings(config) ||
    versionOf(request) !== 1 ||
    readsProxyEnvironment(agentFor(config, secure))
  );
}

function applySettings(request: HopRequest, options: RequestOptions): void {
  const { config, proxy } = request;
  const { rejectUnauthorized, profile } = settingsOf(config);
  checkSettings(config);
  const resolver = resolverOf(config);
  options.lookup = resolver?.lookup;
  options.family = config.family ?? undefined;
  if (config.socketPath) options.socketPath = permittedSocketPath(config);

  // A socket that one lookup allowed must not serve a request whose own lookup would refuse it.
  let partition = resolver?.id ? `:lookup=${resolver.id}` : '';
  if (proxy && isForwarded(request)) forwardThrough(proxy, request, options);
  else if (proxy) partition += `:proxy=${tunnelThrough(proxy, request, options)}`;

  const secure = options.protocol === 'https:';
  let agent = (options.agent || agentFor(config, secure)) as NodeAgent;
  if ((proxy || config.proxy === false) && readsProxyEnvironment(agent))
    options.agent = agent = directAgent(agent);
  if (secure && rejectUnauthorized != null)
    options.rejectUnauthorized = rejectUnauthorizedOf(config, agent.options);

  if (profile) partition += `:profile=${profile.browser}`;
  if (profile && request.parsedUrl.protocol === 'https:')
    Object.assign(options, profile.tls, { ALPNProtocols: ['http/1.1'] });
  partition += applySocketOptions(request, options, agent);

  const idleLimit = idleLimitOf(request);
  if (idleLimit !== undefined) partition += `:idle=${idleLimit}`;
  if (request.freshConnection) partition += `:fresh=${++freshConnections}`;
  const headers = options.headers as WireHeaders;
  if (idleLimit === 0 && !findHeader(headers, 'connection'))
    options.headers = { ...headers, Connection: 'close' };
  if (partition)
    usePartition(options, agent, { name: partition, idleLimit, hasFunction: Boolean(lookupOf(config)) });
}

/** Applies `localAddress` and `tls`. Returns what to add to the name of the pool. */
function applySocketOptions(request: HopRequest, options: RequestOptions, agent: NodeAgent): string {
  const option = socketOptionOf(request);
  if (!option) return '';
  const { config, proxy } = request;
  const secure = options.protocol === 'https:';
  const isTunnelled = proxy !== undefined && !isForwarded(request);
  if (config.transport) throw notSupported(option, 'with transport', config);
  if (!isTunnelled && (connectsItself(agent, secure) || readsProxyEnvironment(agent))) {
    const name = secure ? 'httpsAgent' : 'httpAgent';
    throw notSupported(option, `with an ${name} that makes its own connections`, config);
  }
  // Node's pools keep local addresses apart by themselves.
  const { localAddress, family } = boundTo(localAddressOf(request, agent.options));
  options.localAddress = localAddress;
  if (!isTunnelled) options.family ||= family;
  const { profile } = settingsOf(config);
  const secured = tlsOf(request)?.connectOptions(
    profile ? { ...profile.tls, ...agent.options } : agent.options,
  );
  Object.assign(options, secured?.options);
  return secured ? `:tls=${secured.pool}` : '';
}

/** An adapter can be called directly, with a config that no client has validated. */
export function checkSettings(config: RequestConfig): void {
  checkOption('family', config.family || undefined, FAMILY, config);
  checkOption('socketPath', config.socketPath || undefined, TEXT, config);
}

/** Milliseconds for which the connection may stay idle, if the request says. */
export function idleLimitOf({ config, freshConnection }: HopRequest): number | undefined {
  const { keepAlive, idleLimit } = settingsOf(config);
  if (keepAlive === false || freshConnection) return 0;
  if (idleLimit != null) return Math.min(idleLimit, LONGEST_TIMER);
  return keepAlive ? KEEP_ALIVE_MSECS : undefined;
}

/** The config's setting, or else the agent's. A conflict throws, since Node would silently obey the agent. */
export function rejectUnauthorizedOf(
  config: RequestConfig,
  options?: { rejectUnauthorized?: boolean },
): boolean | undefined {
  const { rejectUnauthorized } = settingsOf(config);
  const ofAgent = options?.rejectUnauthorized;
  if (rejectUnauthorized == null || ofAgent == null) return rejectUnauthorized ?? ofAgent;
  if (rejectUnauthorized === ofAgent) return ofAgent;
  const message = `rejectUnauthorized is ${rejectUnauthorized}, but the https agent says otherwise: set it in one place`;
  throw new RezoError(message, 'ERR_BAD_OPTION_VALUE', config);
}

export function permittedSocketPath(config: RequestConfig): string {
  const socketPath = config.socketPath!;
  if (config.allowedSocketPaths == null) return socketPath;
  // The resolved path is also the one connected to: through a link, `a/../b` is not `b`.
  const resolve = (path: string): string => (path[0] === '\0' ? path : loadPath().resolve(path));
  const resolved = resolve(socketPath);
  const allowed = [config.allowedSocketPaths].flat();
  if (allowed.some((path) => typeof path === 'string' && resolve(path) === resolved)) return resolved;
  const message = `socketPath "${socketPath}" is not permitted by allowedSocketPaths`;
  throw new RezoError(message, 'ERR_BAD_OPTION_VALUE', config);
}

/** The error for a proxied request that got no response. A failure inside a tunnel counts as the origin's. */
export function proxyFailure(error: Error, request: HopRequest): Error {
  const failure =
    isForwarded(request) && !isAxiosError(error) ? proxyFailed(request.proxy!.url, error) : error;
  if (isAxiosError(failure)) {
    failure.config ??= request.config;
    failure.request ??= request.handle.request;
    if (failure.phase === 'proxy' && request.config.transitional?.clarifyTimeoutError)
      failure.code = 'ETIMEDOUT';
  }
  return failure;
}
