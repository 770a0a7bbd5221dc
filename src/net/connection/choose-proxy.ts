import { settingsOf } from '../../core/call/context';
import type { HopRequest, ProxyChoice } from '../../core/adapter/transport';
import type { RequestConfig } from '../../core/types/config';
import { parseProxy, parseProxyUrl } from '../proxy/address';
import { isExempt } from '../proxy/no-proxy';
import { agentFor, namesProxy, readsProxyEnvironment } from './agents';

const HTTP_VARIABLES: string[] = ['http_proxy', 'HTTP_PROXY', 'all_proxy', 'ALL_PROXY'];
const HTTPS_VARIABLES: string[] = ['https_proxy', 'HTTPS_PROXY', 'all_proxy', 'ALL_PROXY'];

/** The proxy for one hop: the `proxy` option, or else the environment's. */
export function chooseProxy({ config, parsedUrl: url }: HopRequest): ProxyChoice | undefined {
  const option: unknown = config.proxy;
  if (option === false || config.socketPath) return undefined;
  const secure = url.protocol === 'https:';
  if (!secure && url.protocol !== 'http:') return undefined;
  // axios uses no proxy of its own with an agent from https-proxy-agent, which has this field.
  if (secure && config.httpsAgent && Object.hasOwn(config.httpsAgent, 'secureProxy')) return undefined;
  if (option) return parseProxy(option, config);

  const proxy = environmentProxy(url, config);
  if (!proxy || readsProxyEnvironment(agentFor(config, secure))) return undefined;
  // The proxy that the program chose with its agent outranks the environment's.
  const agent = secure ? config.httpsAgent : config.httpAgent;
  return agent && namesProxy(agent) ? undefined : { url: proxy, timeout: undefined };
}

/** The proxy that the environment names for `target`. It is not cached, since programs change the variables. */
function environmentProxy(target: URL, config: RequestConfig): URL | undefined {
  const { protocol } = target;
  for (const name of protocol === 'https:' ? HTTPS_VARIABLES : HTTP_VARIABLES) {
    const value = variable(name);
    if (!value) continue;
    if (isExempt(target, variable('no_proxy') || variable('NO_PROXY') || '')) return undefined;
    // As in axios, a URL without a scheme takes the request's.
    return parseProxyUrl(value, name, config, protocol.slice(0, -1));
  }
  return undefined;
}

/** `process.env` inherits from Object.prototype, which may be polluted. */
function variable(name: string): string | undefined {
  const value = process.env[name];
  return value && Object.hasOwn(process.env, name) ? value : undefined;
}

/** Sets the proxy of a hop. A pool is asked before the `proxy` option and the environment. */
export function withProxy(request: HopRequest): HopRequest {
  request.proxy = settingsOf(request.config).chooseProxy?.(request) ?? chooseProxy(request);
  return request;
}
