import type { HopStep } from '../../core/adapter/attempt';
import type { Layer } from '../../core/call/layer';
import { notSupported } from '../../core/errors/failures';

const ROUTE_OPTIONS = ['proxy', 'socketPath', 'lookup', 'dnsLookup', 'transport', 'localAddress'] as const;
/** An agent with one of these picks a route or whom to trust, and does more than keep connections alive. */
const AGENT_SETTING = /^(ca|cert|pfx|checkServerIdentity|lookup|(getP|p)roxy(Uri|Env|ForUrl|Options)?)$/;

/** Where the runtime makes the connection itself, this refuses an option that it would silently bypass. */
export const refuseBypassedOptions: HopStep = (request, next, { transport }) => {
  const { config, url } = request;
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
  return next(request);
};

export const refuseLocalAddress: Layer = (config) =>
  Promise.reject(notSupported('localAddress', 'by a custom adapter', config));

export const refuseOnOwnProtocol: HopStep = (request, next) => {
  const { config, url } = request;
  if (config.protocols?.[url.protocol])
    throw notSupported('localAddress', 'by a transport in protocols', config);
  return next(request);
};
