import type { HopRequest, RequestConfig, Transport } from '../../core/index';
import { agentFor, namesProxy, type NodeAgent, readsProxyEnvironment } from '../../net/connection/agents';
import { loadHttp, loadHttps } from '../../runtime/builtins';

// The ways in which a request can connect without asking the guard's lookup.

const CONNECTING_METHODS = ['addRequest', 'createSocket', 'createConnection'];
/** In an agent's options or in `http2Options`, these outrank the request's host and lookup. */
const ROUTING_OPTIONS = 'lookup host hostname socketPath path socket fd handle createConnection'.split(' ');

function routingOption(options: object | undefined): string | undefined {
  return ROUTING_OPTIONS.find((name) => options && Reflect.get(options, name) != null);
}

function connectsItself(agent: NodeAgent, secure: boolean): boolean {
  const { prototype } = (secure ? loadHttps() : loadHttp()).Agent;
  return CONNECTING_METHODS.some((name) => Reflect.get(agent, name) !== Reflect.get(prototype, name));
}

/** Whether the hop's agent sends it through a proxy of the agent's own choice. */
export function hasProxyAgent({ config, parsedUrl: url, proxy }: HopRequest): boolean {
  const secure = url.protocol === 'https:';
  const agent = agentFor(config, secure);
  if (!connectsItself(agent, secure)) return !proxy && config.proxy !== false && readsProxyEnvironment(agent);
  return namesProxy(agent);
}

function hiddenByAgent(request: HopRequest): string | undefined {
  const secure = request.parsedUrl.protocol === 'https:';
  const name = secure ? 'httpsAgent' : 'httpAgent';
  const agent = agentFor(request.config, secure);
  if (connectsItself(agent, secure))
    return hasProxyAgent(request) ? undefined : `an ${name} that makes its own connections`;
  const option = routingOption(agent.options);
  return option && `the ${option} option of ${name}`;
}

function hiddenByFetch({ env, fetchOptions }: RequestConfig): string | undefined {
  if (env?.fetch && env.fetch !== globalThis.fetch) return 'env.fetch';
  return fetchOptions && Reflect.get(fetchOptions, 'dispatcher') ? 'a dispatcher' : undefined;
}

/** Names what would take a hop off the network, or to a program's own code. */
export function hiddenProtocol({ config, parsedUrl: { protocol } }: HopRequest): string | undefined {
  if (config.protocols?.[protocol]) return `protocols['${protocol}']`;
  return /^(https?|data):$/.test(protocol) ? undefined : `a ${protocol} URL`;
}

/** Names what would connect an HTTP hop out of the guard's sight. Proxies are judged apart. */
export function hiddenRoute(request: HopRequest, transport: Transport): string | undefined {
  const { config } = request;
  // Their `node:http` is not Node's, so its lookups and pools cannot be relied on.
  if (process.versions.bun || process.versions.deno) return "this runtime's networking";
  if (config.socketPath) return 'socketPath';
  if (config.transport) return 'transport';
  const option = routingOption(config.http2Options);
  if (option) return `http2Options.${option}`;
  return transport.connectedBy ?? ((transport.webTypes && hiddenByFetch(config)) || hiddenByAgent(request));
}
