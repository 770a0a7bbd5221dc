import type { HopRequest, ProxyChoice } from '../../core/adapter/transport';
import { parseProxy } from '../proxy/address';
import { environmentProxy } from '../proxy/environment';
import { agentFor, readsProxyEnvironment } from './agents';

/** The proxy for one hop: the `proxy` option, or else the environment's. */
export function chooseProxy({ config, url }: HopRequest): ProxyChoice | undefined {
  const option: unknown = config.proxy;
  if (option === false || config.socketPath) return undefined;
  const secure = url.protocol === 'https:';
  if (!secure && url.protocol !== 'http:') return undefined;
  // axios leaves the route to an agent from its own version of https-proxy-agent, which has this field.
  if (secure && config.httpsAgent && Object.hasOwn(config.httpsAgent, 'secureProxy')) return undefined;
  if (option) return parseProxy(option, config);

  const proxy = environmentProxy(url, config);
  if (!proxy || readsProxyEnvironment(agentFor(config, secure))) return undefined;
  return { url: proxy, timeout: undefined };
}
