import { type HopRequest, notSupported, type RequestConfig } from '../../core/index';
import { hasSockets } from '../../runtime/host/sockets';

const ROUTE_OPTIONS = ['proxy', 'socketPath', 'lookup', 'dnsLookup', 'transport', 'localAddress'] as const;
/** An agent with one of these picks a route or whom to trust, and does more than keep connections alive. */
const AGENT_SETTING = /^(ca|cert|pfx|checkServerIdentity|lookup|(getP|p)roxy(Uri|Env|ForUrl|Options)?)$/;

/** Where the runtime makes the connection itself, this refuses an option that it would silently bypass. */
export function refuseBypassedOptions({ config, parsedUrl: url, handle: { transport } }: HopRequest): void {
  if (config.localAddress && config.protocols?.[url.protocol])
    throw notSupported('localAddress', 'by a transport in protocols', config);
  if (!transport.connectedBy) return;
  const secure = url.protocol === 'https:';
  const agentName = secure ? 'httpsAgent' : 'httpAgent';
  const agent = config[agentName];
  const settings = Object.entries({ ...agent, ...agent?.options });
  const option =
    ROUTE_OPTIONS.find((name) => config[name]) ||
    (Number(config.httpVersion) === 2 && 'httpVersion: 2') ||
    (secure && config.rejectUnauthorized === false && 'rejectUnauthorized') ||
    (settings.some(([name, value]) => value && AGENT_SETTING.test(name)) && agentName);
  if (option) throw notSupported(option, `by ${transport.connectedBy}`, config);
}

/** On Node, only the `xhr` of a simulated page makes its own connections. */
export function mayBeBypassed(config: RequestConfig): unknown {
  if (config.localAddress) return true;
  if (hasSockets && typeof XMLHttpRequest === 'undefined') return false;
  const { httpAgent, httpsAgent, httpVersion, rejectUnauthorized } = config;
  return (
    httpAgent ||
    httpsAgent ||
    httpVersion ||
    rejectUnauthorized === false ||
    ROUTE_OPTIONS.some((name) => config[name])
  );
}
