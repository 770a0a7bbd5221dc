import { type HopRequest, notSupported, type RequestConfig } from '../../core/index';
import { hasSockets } from '../../runtime/host/sockets';

/** By option: whether its value asks for something that only a connection of our own can do. */
export type Refusals = Record<string, (value: never, isSecure: boolean) => unknown>;

/** An agent with one of these picks a route or whom to trust, and does more than keep connections alive. */
const AGENT_SETTING = /^(ca|cert|pfx|checkServerIdentity|lookup|(getP|p)roxy(Uri|Env|ForUrl|Options)?)$/;

function steers(agent: { options?: object }): boolean {
  return Object.entries({ ...agent, ...agent.options }).some(
    ([name, value]) => value && AGENT_SETTING.test(name),
  );
}

export const BYPASSED: Refusals = {
  proxy: Boolean,
  socketPath: Boolean,
  lookup: Boolean,
  dnsLookup: Boolean,
  transport: Boolean,
  localAddress: Boolean,
  httpVersion: (version) => Number(version) === 2,
  rejectUnauthorized: (value, isSecure) => isSecure && value === false,
  httpAgent: (agent, isSecure) => !isSecure && steers(agent),
  httpsAgent: (agent, isSecure) => isSecure && steers(agent),
};

export function givenOptions(config: RequestConfig, table: Refusals): string[] {
  return Object.keys(table).filter((name) => Reflect.get(config, name) != null);
}

/** Where the runtime makes the connection itself, this refuses an option that it would silently bypass. */
export function refuseBypassedOptions(request: HopRequest, table: Refusals = BYPASSED): void {
  const { config, parsedUrl: url, handle } = request;
  const { connectedBy } = handle.transport;
  if (config.localAddress && config.protocols?.[url.protocol])
    throw notSupported('localAddress', 'by a transport in protocols', config);
  if (!connectedBy) return;
  const option = givenOptions(config, table).find((name) =>
    table[name](Reflect.get(config, name) as never, url.protocol === 'https:'),
  );
  if (option)
    throw notSupported(option === 'httpVersion' ? 'httpVersion: 2' : option, `by ${connectedBy}`, config);
}

/** On Node, only the `xhr` of a simulated page makes its own connections. */
export function mayBeBypassed(config: RequestConfig): unknown {
  if (config.localAddress) return true;
  return (!hasSockets || typeof XMLHttpRequest !== 'undefined') && givenOptions(config, BYPASSED).length > 0;
}
