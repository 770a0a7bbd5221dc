import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { notSupported } from '../../core/errors/failures';

const ROUTE_OPTIONS = ['proxy', 'socketPath', 'lookup', 'transport'] as const;
/** What shows that an agent picks a route or whom to trust, and does more than keep connections alive. */
const AGENT_GUARD = /^(ca|cert|pfx|checkServerIdentity|lookup|(getP|p)roxy(Uri|Env|ForUrl|Options)?)$/;

/** For a runtime that makes the connection itself: throws for an option that it would silently bypass. */
export function refuseConnectionOptions({ config, url }: HopRequest, where: string): void {
  const secure = url.protocol === 'https:';
  const agentName = secure ? 'httpsAgent' : 'httpAgent';
  const agent = config[agentName];
  const settings = Object.entries({ ...agent, ...agent?.options });
  const guard =
    ROUTE_OPTIONS.find((name) => config[name]) ||
    (settingsOf(config).lookup && 'dnsLookup') ||
    (Number(config.httpVersion) === 2 && 'httpVersion: 2') ||
    (secure && settingsOf(config).rejectUnauthorized === false && 'rejectUnauthorized') ||
    (settings.some(([name, value]) => value && AGENT_GUARD.test(name)) && agentName);
  if (guard) throw notSupported(guard, where, config);
}
